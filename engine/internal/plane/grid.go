package plane

import (
	"math"
	"sort"
)

// Grid rounds grades up to evenly spaced lines. The zero value rounds nothing.
type Grid struct {
	// Min and Max are the first and last lines.
	Min, Max Grade
	// X and Y count the lines on each axis; 0 leaves the axis alone, and a
	// single line is Max.
	X, Y int
}

// Up returns the least point of the grid that is ≥ g, for Min ≤ g ≤ Max.
func (r Grid) Up(g Grade) Grade {
	return Grade{X: roundUp(g.X, r.Min.X, r.Max.X, r.X), Y: roundUp(g.Y, r.Min.Y, r.Max.Y, r.Y)}
}

// UpAll rounds an antichain into the empty slice dst, as an antichain.
func (r Grid) UpAll(dst, antichain []Grade) []Grade {
	if r.X <= 0 && r.Y <= 0 {
		return append(dst, antichain...)
	}
	for _, g := range antichain {
		dst = append(dst, r.Up(g))
	}
	return Minimal(dst)
}

// Spanning returns the grid of x by y lines over the bounding box of grades.
func Spanning(grades []Grade, x, y int) Grid {
	r := Grid{Min: Grade{X: math.Inf(1), Y: math.Inf(1)}, Max: Grade{X: math.Inf(-1), Y: math.Inf(-1)}, X: x, Y: y}
	r.Span(grades...)
	return r
}

// Span stretches the grid over grades.
func (r *Grid) Span(grades ...Grade) {
	for _, g := range grades {
		r.Min = Grade{X: min(r.Min.X, g.X), Y: min(r.Min.Y, g.Y)}
		r.Max = Join(r.Max, g)
	}
}

func roundUp(v, lo, hi float64, lines int) float64 {
	if lines <= 0 {
		return v
	}
	line := func(i int) float64 {
		if i == lines-1 {
			return hi
		}
		// Multiplying first keeps lines such as 3/10 of 0..10 exact.
		if offset := (hi - lo) * float64(i); !math.IsInf(offset, 0) && !math.IsNaN(offset) {
			return min(lo+offset/float64(lines-1), hi)
		}
		t := float64(i) / float64(lines-1)
		return float64(lo*(1-t)) + float64(hi*t)
	}
	return line(sort.Search(lines-1, func(i int) bool { return line(i) >= v })) + 0
}
