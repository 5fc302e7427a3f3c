//go:build !purego

package gf2

import "golang.org/x/sys/cpu"

func xorLong(dst, src []uint64) {
	if cpu.X86.HasAVX2 {
		xorAVX2(dst, src)
		return
	}
	xorPortable(dst, src)
}

// xorAVX2 needs len(dst) ≥ len(src).
//
//go:noescape
func xorAVX2(dst, src []uint64)
