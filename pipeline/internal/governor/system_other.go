//go:build !linux

package governor

// systemMemory assumes a modest machine where the system is not asked.
func systemMemory() int64 { return 8 << 30 }
