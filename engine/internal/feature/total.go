package feature

import "slices"

// Total is a sum of shares. It depends on which shares it holds, and not on how
// they came and went.
type Total struct {
	grid          *Grid
	dims          []int
	square, worms [][]step
}

// NewTotal returns the empty sum.
func NewTotal(g *Grid) *Total {
	n := g.X * g.Y
	return &Total{g, make([]int, n), make([][]step, n), make([][]step, n)}
}

// Add adds a share so many times; a negative number takes it out.
func (t *Total) Add(s *Share, times int) {
	for _, at := range s.samples {
		t.dims[at.centre] += times * at.dim
		t.square[at.centre] = addSteps(t.square[at.centre], at.square, times)
		t.worms[at.centre] = addSteps(t.worms[at.centre], at.worms, times)
	}
}

func addSteps(sum, steps []step, times int) []step {
	for _, s := range steps {
		i, found := slices.BinarySearchFunc(sum, s, descending)
		if !found {
			sum = slices.Insert(sum, i, step{d: s.d})
		}
		if sum[i].weight += int32(times) * s.weight; sum[i].weight == 0 {
			sum = slices.Delete(sum, i, i+1)
		}
	}
	return sum
}

// Vectors returns the dimensions, and the landscape and GRIL level by level.
func (t *Total) Vectors() (hilbert, landscape, gril []float32) {
	hilbert = make([]float32, len(t.dims))
	for centre, dim := range t.dims {
		hilbert[centre] = float32(dim)
	}
	if t.grid.Levels > 0 {
		landscape = t.levels(t.square)
		if t.grid.Worm > 0 {
			gril = t.levels(t.worms)
		}
	}
	return hilbert, landscape, gril
}

// levels returns, for each k and each centre, the largest d with rank ≥ k.
func (t *Total) levels(ranks [][]step) []float32 {
	values := make([]float32, t.grid.Levels*len(ranks))
	for centre, steps := range ranks {
		for i, rank, k := 0, 0, 0; i < len(steps) && k < t.grid.Levels; i++ {
			for rank += int(steps[i].weight); k < min(rank, t.grid.Levels); k++ {
				values[k*len(ranks)+centre] = steps[i].d
			}
		}
	}
	return values
}
