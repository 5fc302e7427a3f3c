//go:build !purego

package clique

import "golang.org/x/sys/cpu"

// firstAbove is firstAbovePortable, with vector instructions if there are any.
func firstAbove(w, a, b []float64, bound float64) int {
	z := 0
	if cpu.X86.HasAVX2 {
		z = skipAVX2(w, a[:len(w)], b[:len(w)], bound)
	}
	return z + firstAbovePortable(w[z:], a[z:], b[z:], bound)
}

// skipAVX2 returns the start of the first group of four that is incomplete or
// in which w exceeds a, b and bound.
//
//go:noescape
func skipAVX2(w, a, b []float64, bound float64) int

// firstDoubt is firstDoubtPortable, with vector instructions if there are any.
func firstDoubt(w, a, b []uint16, bound uint16) int {
	if cpu.X86.HasAVX2 && len(w) >= 16 {
		return firstDoubtAVX2(w, a[:len(w)], b[:len(w)], bound)
	}
	return firstDoubtPortable(w, a, b, bound)
}

// firstDoubtAVX2 needs at least 16 codes.
//
//go:noescape
func firstDoubtAVX2(w, a, b []uint16, bound uint16) int
