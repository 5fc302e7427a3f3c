package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/paper"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// WeightedInterval is an interval with a multiplicity, which in a diagram may
// be negative.
type WeightedInterval struct {
	Interval
	Multiplicity int
}

func weighted(bars []plane.Bar) []WeightedInterval {
	list := make([]WeightedInterval, len(bars))
	for k, bar := range bars {
		list[k] = WeightedInterval{Interval(bar.Interval), bar.Multiplicity}
	}
	return list
}

// limited names the limit behind paper.ErrTooLarge.
func limited(err error, limit int, what string) error {
	if errors.Is(err, paper.ErrTooLarge) {
		return &LimitError{What: what, Limit: limit}
	}
	return err
}

// DiagramAt returns the value of the generalized persistence diagram at an
// interval, by the paper's neighbourhood formula. That is a sum over subsets,
// so it returns a *[LimitError] if over 20 neighbours of the interval leave the
// rank of one block positive.
func (m *Module) DiagramAt(ctx context.Context, i Interval) (int, error) {
	canonical, err := i.canonical()
	if err != nil {
		return 0, err
	}
	summands, err := m.split(ctx)
	if err != nil {
		return 0, err
	}
	total := 0
	for _, s := range summands {
		if s.interval == nil {
			value, err := paper.DiagramAt(ctx, zigzag.New(s.Presentation), canonical)
			if err != nil {
				return 0, limited(err, paper.MaxNeighbours, "neighbours of an interval in the diagram's formula")
			}
			total += value
		} else if plane.CompareIntervals(plane.Interval(*s.interval), canonical) == 0 {
			total++
		}
	}
	return total, ctx.Err()
}

// Diagram returns the nonzero values of the generalized persistence diagram, in
// lexicographic order of births and then deaths. The rank over any interval is
// the sum of the values at the intervals that contain it. The diagram of an
// interval decomposable module is its barcode.
//
// It returns a *[LimitError] if over 2²⁰ intervals of a block's own grid lie in
// its support. That never happens on a grid of 7 by 7; see [Options].GridX.
func (m *Module) Diagram(ctx context.Context) ([]WeightedInterval, error) {
	summands, err := m.split(ctx)
	if err != nil {
		return nil, err
	}
	// The largest blocks go first, as they are the likeliest to be refused.
	summands = slices.Clone(summands)
	slices.SortFunc(summands, func(a, b *summand) int { return len(b.Relations) - len(a.Relations) })
	var bars []plane.Bar
	for _, s := range summands {
		if s.interval != nil {
			bars = append(bars, plane.Bar{Interval: plane.Interval(*s.interval), Multiplicity: 1})
			continue
		}
		values, err := paper.Diagram(ctx, zigzag.New(s.Presentation))
		if err != nil {
			return nil, limited(err, paper.MaxIntervals, "intervals in a block for the whole diagram")
		}
		bars = append(bars, values...)
	}
	return weighted(paper.Merge(bars)), ctx.Err()
}
