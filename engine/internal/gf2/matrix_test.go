package gf2

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomMatrix(rng *rand.Rand, rows, width int) Matrix {
	m := Matrix{Rows(rows, width), width}
	for _, r := range m.Rows {
		for j := range width {
			if rng.IntN(2) == 0 {
				r.Flip(j)
			}
		}
	}
	return m
}

func rankOf(width int, rows ...[]Row) int {
	return Matrix{slices.Concat(rows...), width}.Then(Identity(width)).Eliminate()
}

func TestPreimage(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, size := range []int{1, 2, 5, 5, 5, 70, 70, 300} {
		n, inner, width := rng.IntN(2*size), rng.IntN(size), rng.IntN(2*size)
		a := randomMatrix(rng, n, inner).Then(randomMatrix(rng, inner, width))
		targets := randomMatrix(rng, rng.IntN(width+1), width).Rows
		basis, source := a.Preimage(targets)
		want := n - rankOf(width, a.Rows, targets) + rankOf(width, targets)
		if len(basis.Rows) != want || rankOf(n, basis.Rows) != want {
			t.Fatalf("%d vectors of rank %d, want %d", len(basis.Rows), rankOf(n, basis.Rows), want)
		}
		for k, image := range basis.Then(a).Rows {
			if source[k] >= 0 {
				Xor(image, targets[source[k]])
			}
			if earlier := targets[:max(source[k], 0)]; rankOf(width, earlier, []Row{image}) != rankOf(width, earlier) {
				t.Fatalf("vector %d does not map to target %d and earlier ones", k, source[k])
			}
		}
	}
}
