// Package hugepages asks Linux to back the heap with huge pages. In a virtual
// machine a page fault can take 15 µs, and faults are then a third of a job.
//
// Importing it reserves enough for a short job. It imports next to nothing, so
// that this comes before the other packages' initialisers allocate.
package hugepages

import "runtime"

const (
	// least is what a short job allocates before its first garbage collection.
	least = 24 << 20
	most  = 512 << 20
)

func init() { reserve(least) }

// Expect prepares for a job that will need about so many bytes.
func Expect(bytes int64) {
	if bytes > 4*least {
		reserve(int(min(bytes, most)))
	}
}

// reserve leaves advised memory in the heap, where the collector frees it for
// reuse. It costs nothing until it is touched.
func reserve(bytes int) {
	if advise(bytes) {
		runtime.GC()
	}
}
