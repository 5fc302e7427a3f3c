package governor

import (
	"cmp"

	"github.com/zigbar/zigbar/config"
)

const (
	leastMemory = 128 * config.MiB
	// An input is held as it came, decoded, and as the engine's rows, in single
	// allocations that no watch on the heap could stop in time.
	memoryPerInputByte = 2
	memoryPerSimplex   = 32
)

// Budget fills in the limits that follow from the memory at hand, and lowers
// those that it could not honour.
func Budget(l config.Limits) config.Limits {
	l.Memory = cmp.Or(l.Memory, max(leastMemory, config.Size(systemMemory())/config.MiB*config.MiB))
	l.InputMemory = cmp.Or(l.InputMemory, l.Memory/2)
	l.SeriesMemory = cmp.Or(l.SeriesMemory, l.Memory/8)
	l.InputBytes = min(l.InputBytes, l.InputMemory/memoryPerInputByte)
	l.Simplices = min(l.Simplices, int(l.InputMemory/memoryPerSimplex))
	return l
}
