package clique

import (
	"math/rand/v2"
	"testing"
)

func TestExpandKeepsHomology(t *testing.T) {
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n, degree := rng.IntN(12), rng.IntN(4)
		m := randomStyle(rng).model(rng, n)
		g := m.graph(rng, n)
		if seed%2 == 0 { // isolated vertices make the graph sparse
			for v := n; v < 60; v++ {
				m[1<<v] = staircase{{}}
				g.Vertices.Add(nil, m[1<<v]...)
			}
		}
		c, err := Expand(t.Context(), g, Options{Degree: degree})
		if err != nil {
			t.Fatal(err)
		}
		_, o := newGraph(&g.Vertices)
		checkEquivalent(t, m, modelOf(t, c, o.order), degree)
	}
}
