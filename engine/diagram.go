package engine

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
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

// Outcome is one output of the paper's Interval.
type Outcome struct {
	// Bars add up to the module's dimension at every point. They are in
	// lexicographic order of births and then deaths.
	Bars []WeightedInterval
	// Orders counts the orders of exploration that gave them.
	Orders int
}

// maxOrders limits the orders of exploration in an ensemble.
const maxOrders = 10_000

// Ensemble samples the barcode ensemble: it runs the paper's Interval on the
// whole module in so many seeded random orders, and returns the distinct
// outputs, the most frequent first. Two outputs prove that the module is not
// interval decomposable; a single one proves nothing.
//
// It returns a *[LimitError] for over 10,000 orders, or if the module's own grid
// has over 2¹⁸ points; see [Options].GridX.
func (m *Module) Ensemble(ctx context.Context, orders int, seed uint64) ([]Outcome, error) {
	if orders < 1 {
		return nil, fmt.Errorf("an ensemble needs at least 1 order of exploration, not %d", orders)
	}
	if orders > maxOrders {
		return nil, &LimitError{What: "orders of exploration", Limit: maxOrders}
	}
	ranked := zigzag.New(m.whole())
	var outcomes []Outcome
	for order := range uint64(orders) {
		found, err := paper.Explore(ctx, ranked, rand.New(rand.NewPCG(seed, order)))
		if err != nil {
			return nil, limited(err, paper.MaxExplored, "grid points for an ensemble")
		}
		bars := weighted(found)
		k := slices.IndexFunc(outcomes, func(o Outcome) bool { return slices.EqualFunc(o.Bars, bars, WeightedInterval.equal) })
		if k < 0 {
			k, outcomes = len(outcomes), append(outcomes, Outcome{Bars: bars})
		}
		outcomes[k].Orders++
	}
	slices.SortStableFunc(outcomes, func(a, b Outcome) int { return b.Orders - a.Orders })
	return outcomes, nil
}

func (w WeightedInterval) equal(v WeightedInterval) bool {
	return w.Multiplicity == v.Multiplicity && slices.Equal(w.Births, v.Births) && slices.Equal(w.Deaths, v.Deaths)
}
