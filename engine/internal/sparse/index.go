package sparse

import "math/bits"

// Index maps keys to non-negative numbers. It does the job of a built-in map
// about twice as fast, which shows where a job is mostly look-ups.
type Index struct {
	slots []slot
	shift uint8
	used  int
	spare [17][]slot // empty, by the logarithm of their number
}

type slot struct {
	key   uint64
	value int32 // one more than the number, so that 0 marks an empty slot
}

func (x *Index) home(key uint64) int {
	key ^= key >> 29
	return int(key * 0x9E3779B97F4A7C15 >> x.shift)
}

// seek returns the slot that holds key, or the empty one where it would go.
func (x *Index) seek(key uint64) int {
	i := x.home(key)
	for x.slots[i].value != 0 && x.slots[i].key != key {
		i = (i + 1) & (len(x.slots) - 1)
	}
	return i
}

// Find returns the number of key, or -1.
func (x *Index) Find(key uint64) int32 {
	if x.used == 0 {
		return -1
	}
	return x.slots[x.seek(key)].value - 1
}

// Intern returns the number of key, first giving it next if it has none.
func (x *Index) Intern(key uint64, next int32) (number int32, added bool) {
	if 2*x.used >= len(x.slots) {
		x.Reserve(x.used + 1)
	}
	s := &x.slots[x.seek(key)]
	if s.value != 0 {
		return s.value - 1, false
	}
	*s = slot{key, next + 1}
	x.used++
	return next, true
}

// Reserve makes room for n keys in all.
func (x *Index) Reserve(n int) {
	size := bits.Len(uint(max(2*n, 16) - 1))
	old := x.slots
	if 1<<size <= len(old) {
		return
	}
	if x.shift = uint8(64 - size); size < len(x.spare) && x.spare[size] != nil {
		x.slots = x.spare[size]
	} else {
		x.slots = make([]slot, 1<<size)
	}
	for _, s := range old {
		if s.value != 0 {
			x.slots[x.seek(s.key)] = s
		}
	}
	x.shelve(old)
}

// Delete removes key, which is present.
func (x *Index) Delete(key uint64) {
	mask := len(x.slots) - 1
	hole := x.seek(key)
	// Later keys of the run move back, so that no search stops short of them.
	for i := (hole + 1) & mask; x.slots[i].value != 0; i = (i + 1) & mask {
		if (i-x.home(x.slots[i].key))&mask >= (i-hole)&mask {
			x.slots[hole], hole = x.slots[i], i
		}
	}
	x.slots[hole] = slot{}
	x.used--
}

// Clear removes every key. The index starts small again, and so in the cache.
func (x *Index) Clear() {
	if x.used > 0 {
		x.used = 0
		x.shelve(x.slots)
		x.slots = nil
	}
}

// shelve keeps slots for the next time that the index has their size.
func (x *Index) shelve(slots []slot) {
	if size := bits.Len(uint(len(slots))) - 1; size >= 0 && size < len(x.spare) {
		clear(slots)
		x.spare[size] = slots
	}
}

// Bytes returns the memory that the index holds.
func (x *Index) Bytes() int { return 16 * len(x.slots) }
