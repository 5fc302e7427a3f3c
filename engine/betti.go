package engine

import (
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// Betti holds the bigraded Betti numbers at one grade: how many generators,
// relations, and relations among relations a minimal free resolution has there.
type Betti struct {
	At         Grade
	B0, B1, B2 int
}

// Betti returns the Betti numbers wherever one is not zero, in lexicographic
// order of grades.
func (m *Module) Betti(ctx context.Context) ([]Betti, error) {
	ranked, counts := zigzag.New(m.whole()), map[zigzag.Point][3]int{}
	err := ranked.Betti(ctx, func(degree int, p zigzag.Point) {
		count := counts[p]
		count[degree]++
		counts[p] = count
	})
	if err != nil {
		return nil, err
	}
	numbers := make([]Betti, 0, len(counts))
	for p, count := range counts {
		numbers = append(numbers, Betti{ranked.Grade(p), count[0], count[1], count[2]})
	}
	slices.SortFunc(numbers, func(a, b Betti) int { return plane.Compare(a.At, b.At) })
	return numbers, nil
}
