package clique

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zigbar/zigbar/engine/internal/chain"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// A model is a graph as a user gives it, on vertex ids below 64. A simplex is
// the mask of its vertices.
type model map[uint64]staircase

// side is the number of grades on each axis of a model.
const side = 5

func gradeAt(x, y int) plane.Grade { return plane.Grade{X: float64(x), Y: float64(y)} }

func randomStaircase(rng *rand.Rand, corners int) staircase {
	s := make(staircase, 1+rng.IntN(corners))
	for i := range s {
		// A product favours early grades, at which the graph is not yet full.
		s[i] = gradeAt(rng.IntN(side), rng.IntN(side)*rng.IntN(side+1)/side)
	}
	return plane.Minimal(s)
}

// A style is a kind of graph. Between them the styles reach every branch of
// the test of domination.
type style struct {
	vertexCorners, edgeCorners int
	bent, density              float64
}

func randomStyle(rng *rand.Rand) style {
	return style{1 + 3*rng.IntN(2), 1 + 3*rng.IntN(2), []float64{0, 0, 0.05, 1}[rng.IntN(4)], []float64{0.4, 0.7, 0.9, 1}[rng.IntN(4)]}
}

func (s style) vertex(rng *rand.Rand) staircase { return randomStaircase(rng, s.vertexCorners) }

func (s style) edge(rng *rand.Rand) staircase {
	if rng.Float64() < s.bent {
		return randomStaircase(rng, s.edgeCorners)
	}
	return staircase{{Y: float64(rng.IntN(side))}}
}

func (s style) model(rng *rand.Rand, n int) model {
	m := model{}
	for v := range n {
		m[1<<v] = s.vertex(rng)
		for u := range v {
			if rng.Float64() < s.density {
				m[1<<u|1<<v] = s.edge(rng)
			}
		}
	}
	return m
}

func verticesOf(mask uint64) (ids []uint64) {
	for v := uint64(0); mask>>v != 0; v++ {
		if mask>>v&1 != 0 {
			ids = append(ids, v)
		}
	}
	return ids
}

func maskOf(ids []uint64) (mask uint64) {
	for _, v := range ids {
		mask |= 1 << v
	}
	return mask
}

// graph returns a model on the vertices 0..n-1, with its edges shuffled.
func (m model) graph(rng *rand.Rand, n int) *Graph {
	g := &Graph{}
	for v := range n {
		g.Vertices.Add(nil, m[1<<v]...)
	}
	for _, pair := range rng.Perm(n * n) {
		u, v := pair/n, pair%n
		if grades := m[1<<u|1<<v]; u < v && grades != nil {
			ends := []int32{int32(u), int32(v)}
			rng.Shuffle(2, func(i, j int) { ends[i], ends[j] = ends[j], ends[i] })
			g.Edges.Add(ends, grades...)
		}
	}
	return g
}

// simplices is a simplicial complex, by dimension.
type simplices [][]uint64

// cliques returns the plain clique complex at p, up to a dimension.
func (m model) cliques(p plane.Grade, top int) simplices {
	c := make(simplices, top+1)
	var grow func(mask uint64, members []int, next int)
	grow = func(mask uint64, members []int, next int) {
		for v := next; v < 64 && len(members) <= top; v++ {
			if m.has(1<<v, p) && !slices.ContainsFunc(members, func(u int) bool { return !m.has(1<<u|1<<v, p) }) {
				c[len(members)] = append(c[len(members)], mask|1<<v)
				grow(mask|1<<v, append(members, v), v+1)
			}
		}
	}
	grow(0, nil, 0)
	return c
}

func (m model) has(mask uint64, p plane.Grade) bool { return plane.Below(m[mask], p) >= 0 }

// rank returns the rank of the boundaries of cells, counting only the faces
// for which keep holds.
func rank(cells []uint64, keep func(face uint64) bool) int {
	rows, pivots := map[uint64]int{}, map[int]*big.Int{}
	for _, cell := range cells {
		column := new(big.Int)
		for _, v := range verticesOf(cell) {
			if face := cell &^ (1 << v); face != 0 && keep(face) {
				if _, ok := rows[face]; !ok {
					rows[face] = len(rows)
				}
				column.SetBit(column, rows[face], 1)
			}
		}
		for pivots[column.BitLen()] != nil {
			column.Xor(column, pivots[column.BitLen()])
		}
		if column.BitLen() > 0 {
			pivots[column.BitLen()] = column
		}
	}
	return len(pivots)
}

// checkEquivalent fails unless sub is a bifiltration within the clique complex
// of m whose inclusion is an isomorphism on homology up to degree, at every
// grade. That makes their modules isomorphic.
func checkEquivalent(t *testing.T, m, sub model, degree int) {
	t.Helper()
	for i := range side * side {
		p := gradeAt(i/side, i%side)
		if err := equivalentAt(m.cliques(p, degree+1), sub, p); err != nil {
			t.Fatalf("at %v, up to degree %d: %v\ngraph %v\ncomplex %v", p, degree, err, m, sub)
		}
	}
}

func equivalentAt(full simplices, sub model, p plane.Grade) error {
	part := make(simplices, len(full))
	for mask := range sub {
		if !sub.has(mask, p) {
			continue
		}
		ids := verticesOf(mask)
		k := len(ids) - 1
		if k >= len(full) || !slices.Contains(full[k], mask) {
			return fmt.Errorf("%v is not a wanted clique", ids)
		}
		if k > 0 && slices.ContainsFunc(ids, func(v uint64) bool { return !sub.has(mask&^(1<<v), p) }) {
			return fmt.Errorf("%v lacks a face", ids)
		}
		part[k] = append(part[k], mask)
	}
	all := func(uint64) bool { return true }
	for k := range len(full) - 1 {
		fills := rank(full[k+1], all)
		want := len(full[k]) - rank(full[k], all) - fills
		cycles := len(part[k]) - rank(part[k], all)
		filledInPart := fills - rank(full[k+1], func(face uint64) bool { return !sub.has(face, p) })
		if got, image := cycles-rank(part[k+1], all), cycles-filledInPart; got != want || image != want {
			return fmt.Errorf("H%d has dimension %d and an image of %d, want %d", k, got, image, want)
		}
	}
	return nil
}

// modelOf reads a chain complex whose i-th vertex is order[i] as simplices.
func modelOf(t *testing.T, c chain.Complex, order []int32) model {
	t.Helper()
	m := model{}
	var below []uint64
	for k := range c {
		masks := make([]uint64, c[k].Len())
		for i := range masks {
			if k == 0 {
				masks[i] = 1 << order[i]
			}
			faces := c[k].Faces(i)
			for _, face := range faces {
				masks[i] |= below[face]
			}
			distinct := len(slices.Compact(slices.Clone(faces)))
			if len(verticesOf(masks[i])) != k+1 || k > 0 && distinct != k+1 || m[masks[i]] != nil {
				t.Fatalf("cell %d of dimension %d, with faces %v, is not a new simplex", i, k, faces)
			}
			m[masks[i]] = checkAntichain(t, c[k].Grades(i))
		}
		below = masks
	}
	return m
}

func checkAntichain(t *testing.T, grades staircase) staircase {
	t.Helper()
	if len(grades) == 0 || !slices.Equal(grades, plane.Minimal(slices.Clone(grades))) {
		t.Fatalf("%v is not a sorted antichain", grades)
	}
	return grades
}
