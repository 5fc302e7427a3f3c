package feature

import "slices"

// Total is a sum of shares. It depends on which shares it holds, and not on how
// they came and went.
type Total struct {
	grid *Grid
	dims []int32
	// squares and worms hold the ranks at each centre.
	squares, worms []rank
}

// rank is a sum of steps.
type rank struct {
	// sorted has distinct half-sides and no zero weight.
	sorted, pending []step
}

// NewTotal returns the empty sum.
func NewTotal(g *Grid) *Total {
	n := g.X * g.Y
	return &Total{g, make([]int32, n), make([]rank, n), make([]rank, n)}
}

// Add adds a share so many times; a negative number takes it out.
func (t *Total) Add(s *Share, times int) {
	for _, term := range s.terms {
		term.weight *= int32(times)
		switch term.shape {
		case point:
			t.dims[term.centre] += term.weight
		case square:
			t.squares[term.centre].add(term.step)
		case worm:
			t.worms[term.centre].add(term.step)
		}
	}
}

// keptRoom is the most room for pending steps that outlasts a merge.
const keptRoom = 64

func (r *rank) add(s step) { r.pending = append(r.pending, s) }

// steps merges the pending steps into the sorted ones, and returns them. The
// runs in between are copied whole, so that a small change costs little.
func (r *rank) steps() []step {
	if len(r.pending) == 0 {
		return r.sorted
	}
	slices.SortFunc(r.pending, descending)
	// The old steps move up to make room, and then down as the merge reaches them.
	room := len(r.pending)
	all := slices.Insert(r.sorted, 0, r.pending...)
	merged, old := all[:0], all[room:]
	for _, s := range r.pending {
		run, found := slices.BinarySearchFunc(old, s, descending)
		if found {
			run++
		}
		merged, old = append(merged, old[:run]...), old[run:]
		if last := len(merged) - 1; last >= 0 && merged[last].d == s.d {
			merged, s.weight = merged[:last], s.weight+merged[last].weight
		}
		if s.weight != 0 {
			merged = append(merged, s)
		}
	}
	r.sorted, r.pending = append(merged, old...), r.pending[:0]
	if cap(r.pending) > keptRoom {
		r.pending = nil
	}
	return r.sorted
}

// Vectors returns the dimensions, and the landscape and GRIL level by level.
func (t *Total) Vectors() (hilbert, landscape, gril []float32) {
	hilbert = make([]float32, len(t.dims))
	for centre, dim := range t.dims {
		hilbert[centre] = float32(dim)
	}
	if t.grid.Levels > 0 {
		landscape = t.levels(t.squares)
		if t.grid.Worm > 0 {
			gril = t.levels(t.worms)
		}
	}
	return hilbert, landscape, gril
}

// levels returns, for each k and each centre, the largest d with rank ≥ k.
func (t *Total) levels(ranks []rank) []float32 {
	values := make([]float32, t.grid.Levels*len(ranks))
	for centre := range ranks {
		steps := ranks[centre].steps()
		for i, sum, k := 0, 0, 0; i < len(steps) && k < t.grid.Levels; i++ {
			for sum += int(steps[i].weight); k < min(sum, t.grid.Levels); k++ {
				values[k*len(ranks)+centre] = steps[i].d
			}
		}
	}
	return values
}
