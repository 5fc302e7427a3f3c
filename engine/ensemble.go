package engine

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/paper"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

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
