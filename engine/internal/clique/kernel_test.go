package clique

import (
	"math"
	"math/rand/v2"
	"testing"
)

// checkKernel compares a kernel with its portable twin, on rows of every
// length that are seldom violated.
func checkKernel[T uint16 | float64](t *testing.T, values []T, kernel, twin func(w, a, b []T, bound T) int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 6))
	draw := func() T { return values[rng.IntN(len(values))] }
	for trial := range 6000 {
		n, bound := trial%200, draw()
		w, a, b := make([]T, n), make([]T, n), make([]T, n)
		for z := range w {
			w[z], a[z], b[z] = draw(), draw(), draw()
			for twin(w[z:z+1], a[z:], b[z:], bound) == 0 && rng.IntN(n+1) > 1 {
				w[z] = draw()
			}
		}
		if got, want := kernel(w, a, b, bound), twin(w, a, b, bound); got != want {
			t.Fatalf("got %d, want %d for\n%v\n%v\n%v\n%v", got, want, w, a, b, bound)
		}
	}
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	checkKernel(t, []float64{math.Inf(-1), -1, 0, 1, math.Nextafter(1, 2), 7, math.Inf(1)}, firstAbove, firstAbovePortable)
	checkKernel(t, []uint16{0, 2, 3, 4, 32767, 32768, 40001, absent}, firstDoubt, firstDoubtPortable)
}

func TestCoarseCodesMissNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	for name, draw := range map[string]func() float64{
		"spread":   rng.NormFloat64,
		"tied":     func() float64 { return float64(rng.IntN(5)) / 10 },
		"equal":    func() float64 { return 3 },
		"close":    func() float64 { return float64(rng.IntN(3)) + rng.Float64()/1e6 },
		"huge":     func() float64 { return (2*rng.Float64() - 1) * math.MaxFloat64 },
		"denormal": func() float64 { return float64(rng.IntN(9)) * math.SmallestNonzeroFloat64 },
		"gaps":     func() float64 { return 1 / float64(rng.IntN(9)) },
	} {
		const n = 40
		var m matrix
		m.reset(&graph{}, n, n)
		rows := m.axes[0]
		for i := range n {
			for j := range i {
				rows[i][j] = draw()
			}
		}
		mirror(rows)
		c := newCoarse(rows)
		for range 3000 {
			v, w, a := rng.IntN(n), rng.Int32N(n), rng.Int32N(n)
			x := axis{centre: rows[v], rows: rows, coarse: c, codes: c.rows[v]}
			if got, want := x.firstMissed(w, a, 0), firstAbovePortable(rows[w], rows[a], rows[v], rows[v][a]); got != want {
				t.Fatalf("%s: got %d, want %d", name, got, want)
			}
		}
	}
}

func TestStaircasesMatchTheirPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 8))
	has := func(s staircase, x, y int) bool { return model{0: s}.has(0, gradeAt(x, y)) }
	for range 2000 {
		a, b := randomStaircase(rng, 6), randomStaircase(rng, 6)
		both, covers := checkAntichain(t, intersect(nil, a, b)), true
		for i := range side * side {
			x, y := i/side, i%side
			covers = covers && (has(a, x, y) || !has(b, x, y))
			m := marginOf(a, gradeAt(x, y))
			if has(both, x, y) != (has(a, x, y) && has(b, x, y)) ||
				(m&inside != 0) != has(a, x, y) || (m&roomLeft != 0) != has(a, x-1, y) || (m&roomBelow != 0) != has(a, x, y-1) {
				t.Fatalf("at (%d, %d): %v has margin %b, and with %v gives %v", x, y, a, m, b, both)
			}
		}
		if contains(a, b) != covers {
			t.Fatalf("contains(%v, %v) is not %v", a, b, covers)
		}
	}
}
