//go:build !amd64 || purego

package gf2

func xorLong(dst, src []uint64) { xorPortable(dst, src) }
