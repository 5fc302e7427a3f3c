// Package hugepages asks Linux, when it is imported, to back the start of the
// heap with huge pages. In a virtual machine a page fault can take 15 µs, and
// faults are then a third of a short job.
//
// It imports next to nothing, so that it runs before the other packages'
// initialisers allocate.
package hugepages
