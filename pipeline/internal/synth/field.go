// Package synth makes seeded inputs for the demo, the tests and the benchmarks.
package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/zigbar/zigbar/engine"
)

// The grades of a field are whole numbers: its values times fieldScale.
const fieldScale, fieldNoise = 1e6, 0.3

// Field is a pair of functions on the vertices of a complex. A simplex enters
// when its last vertex does.
type Field struct {
	simplices [][]uint64
	vertices  []uint64
	grades    map[uint64]engine.Grade
	// rest holds the grades that nudges start from, so that a long run of them
	// does not drown the field in noise.
	rest  map[uint64]engine.Grade
	stars map[uint64][]int
}

// NewField returns two noisy waves on a triangulated square of side² vertices.
func NewField(side int, seed uint64) *Field {
	rng := rand.New(rand.NewPCG(seed, 0))
	first, second := wave(rng), wave(rng)
	var b engine.Bifiltration
	for i := range side {
		for j := range side {
			u, v := float64(i)/float64(side), float64(j)/float64(side)
			smooth := engine.Grade{X: first(u, v) * fieldScale, Y: second(u, v) * fieldScale}
			b.Add([]uint64{uint64(i*side + j)}, noisy(smooth, rng))
		}
	}
	n := uint64(side)
	for v := range n * n {
		right, down := v%n+1 < n, v/n+1 < n
		if right {
			b.Add([]uint64{v, v + 1}, engine.Grade{})
		}
		if down {
			b.Add([]uint64{v, v + n}, engine.Grade{})
		}
		if right && down {
			b.Add([]uint64{v, v + n + 1}, engine.Grade{})
			b.Add([]uint64{v, v + 1, v + n + 1}, engine.Grade{})
			b.Add([]uint64{v, v + n, v + n + 1}, engine.Grade{})
		}
	}
	return FieldOf(&b)
}

func wave(rng *rand.Rand) func(u, v float64) float64 {
	var terms [4]struct{ ku, kv, phase float64 }
	for i := range terms {
		terms[i].ku, terms[i].kv, terms[i].phase = 24*rng.Float64()-12, 24*rng.Float64()-12, 2*math.Pi*rng.Float64()
	}
	return func(u, v float64) (sum float64) {
		for _, t := range terms {
			sum += math.Sin(t.ku*u + t.kv*v + t.phase)
		}
		return sum
	}
}

func noisy(g engine.Grade, rng *rand.Rand) engine.Grade {
	const sigma = fieldNoise * fieldScale
	return engine.Grade{X: math.Round(g.X + sigma*rng.NormFloat64()), Y: math.Round(g.Y + sigma*rng.NormFloat64())}
}

// FieldOf returns the field with the simplices of b and the grades of its vertices.
func FieldOf(b *engine.Bifiltration) *Field {
	f := &Field{grades: map[uint64]engine.Grade{}, rest: map[uint64]engine.Grade{}, stars: map[uint64][]int{}}
	for i := range b.Len() {
		simplex, g := b.Row(i)
		f.simplices = append(f.simplices, slices.Clone(simplex))
		for _, v := range simplex {
			f.stars[v] = append(f.stars[v], i)
		}
		if v := simplex[0]; len(simplex) == 1 {
			f.vertices = append(f.vertices, v)
			f.grades[v], f.rest[v] = g, g
		}
	}
	return f
}

func (f *Field) grade(simplex []uint64) engine.Grade {
	g := f.grades[simplex[0]]
	for _, v := range simplex[1:] {
		g = engine.Grade{X: max(g.X, f.grades[v].X), Y: max(g.Y, f.grades[v].Y)}
	}
	return g
}

// Snapshot returns the field as it is now.
func (f *Field) Snapshot() *engine.Bifiltration {
	var b engine.Bifiltration
	for _, simplex := range f.simplices {
		b.Add(simplex, f.grade(simplex))
	}
	return &b
}

// Nudge moves one vertex by about its noise, and returns its regraded star.
func (f *Field) Nudge(rng *rand.Rand) *engine.Delta { return f.NudgeMany(rng, 1) }

// NudgeMany is like Nudge for n different vertices.
func (f *Field) NudgeMany(rng *rand.Rand, n int) *engine.Delta {
	moved := f.Choose(rng, n)
	for _, v := range moved {
		f.grades[v] = noisy(f.rest[v], rng)
	}
	return f.Stars(moved)
}

// Choose returns n different vertices, or all of them if there are fewer.
func (f *Field) Choose(rng *rand.Rand, n int) []uint64 {
	n = min(n, len(f.vertices))
	for i := range n {
		j := i + rng.IntN(len(f.vertices)-i)
		f.vertices[i], f.vertices[j] = f.vertices[j], f.vertices[i]
	}
	return slices.Clone(f.vertices[:n])
}

// Stars returns the rows of every simplex that has one of the vertices.
func (f *Field) Stars(vertices []uint64) *engine.Delta {
	var rows []int
	for _, v := range vertices {
		rows = append(rows, f.stars[v]...)
	}
	slices.Sort(rows)
	var d engine.Delta
	for _, i := range slices.Compact(rows) {
		d.Add(f.simplices[i], f.grade(f.simplices[i]))
	}
	return &d
}
