package paper

import (
	"cmp"
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// staircase returns the cells of m's grid that a canonical interval meets. It
// fails if the interval starts outside the grid, where the module is zero.
func staircase(m *zigzag.Module, i plane.Interval) (zigzag.Staircase, bool) {
	var highs []plane.Grade
	for _, q := range maxima(i) {
		highs = append(highs, q.Point())
	}
	return m.Staircase(i.Births, highs, nil)
}

// Ranks returns the generalized rank over each of some canonical intervals: the
// number of full bars along its boundary cap.
func Ranks(ctx context.Context, m *zigzag.Module, intervals []plane.Interval) ([]int, error) {
	order := make([]int, len(intervals))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(intervals[a].Births[0].X, intervals[b].Births[0].X) })
	ranks, engine := make([]int, len(intervals)), zigzag.NewCap(m)
	for _, k := range order {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if s, ok := staircase(m, intervals[k]); ok {
			ranks[k] = engine.Over(s)
		}
	}
	return ranks, nil
}

// IsInterval returns n if the restriction of m to a canonical interval is n
// copies of that interval's module, and otherwise 0.
func IsInterval(ctx context.Context, m *zigzag.Module, i plane.Interval) (int, error) {
	s, ok := staircase(m, i)
	if !ok {
		return 0, ctx.Err()
	}
	n := zigzag.NewCap(m).Over(s) // Step 1
	dim, err := Dim(ctx, m)       // Step 2
	if err != nil {
		return 0, err
	}
	// Step 3. No dimension is less than n, so n+1 − dim must be positive.
	for _, column := range dim {
		for k := range column {
			column[k].Weight *= -1
		}
	}
	dim.add(zigzag.Point{}, n+1)
	slack := newProfile(len(m.Ys))
	for x, column := range dim[:s.X+len(s.Spans)] {
		slack.add(column, zigzag.Never)
		if x < s.X {
			continue
		}
		span := s.Spans[x-s.X]
		if top, least := slack.positive(span.Lo, span.Hi); top < span.Hi || least <= 0 {
			return 0, nil
		}
	}
	return n, nil
}
