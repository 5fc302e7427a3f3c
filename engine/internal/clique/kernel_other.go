//go:build !amd64 || purego

package clique

func firstAbove(w, a, b []float64, bound float64) int { return firstAbovePortable(w, a, b, bound) }

func firstDoubt(w, a, b []uint16, bound uint16) int { return firstDoubtPortable(w, a, b, bound) }
