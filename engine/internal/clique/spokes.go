package clique

import (
	"math"
	"slices"
)

// A sorter orders the edges of a star. It keeps its memory between stars.
type sorter struct {
	heights []float64
	ends    []int32
	keys    []uint64
}

// A key holds an edge's index in its low bits.
const indexMask = 1<<24 - 1

// sort returns a key for each of v's edges, in order of how far above the least
// grade they enter. Any order is sound, so the heights are cut short to share a
// word with the index.
func (s *sorter) sort(v *vertex) []uint64 {
	n, greatest := len(v.down), s.measure(v)
	s.keys, s.ends = resize(s.keys, n), resize(s.ends, n+1)
	// Heights tend to be spread evenly, so n buckets leave little to compare.
	scale := float64(n-1) / greatest
	bucket := func(height float64) int {
		if b := height * scale; b < float64(n) {
			return int(b)
		}
		return 0 // the range is empty or overflows
	}
	clear(s.ends)
	for _, height := range s.heights {
		s.ends[bucket(height)+1]++
	}
	for b := range n {
		s.ends[b+1] += s.ends[b]
	}
	for i, height := range s.heights {
		b := bucket(height)
		s.keys[s.ends[b]] = math.Float64bits(height)&^indexMask | uint64(i)
		s.ends[b]++
	}
	start := int32(0)
	for _, end := range s.ends[:n] {
		if end-start > 1 {
			slices.Sort(s.keys[start:end])
		}
		start = end
	}
	return s.keys
}

// measure sets the heights and returns the greatest.
func (s *sorter) measure(v *vertex) (greatest float64) {
	leastX, leastY := math.Inf(1), math.Inf(1)
	for _, a := range v.down {
		if x := v.leastX(a); x < leastX {
			leastX = x
		}
		if a.length < leastY {
			leastY = a.length
		}
	}
	s.heights = resize(s.heights, len(v.down))
	for i, a := range v.down {
		s.heights[i] = (a.length - leastY) + (v.leastX(a) - leastX)
		if s.heights[i] > greatest {
			greatest = s.heights[i]
		}
	}
	return greatest
}
