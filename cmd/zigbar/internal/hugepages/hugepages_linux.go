package hugepages

import (
	"runtime"
	"syscall"
)

// size is what a short job allocates before its first garbage collection.
const size = 24 << 20

func init() {
	// The advice stays with the memory when the collector frees it for reuse.
	// It costs nothing until the memory is touched, and may be ignored.
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE)
	runtime.GC()
}
