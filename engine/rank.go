package engine

import (
	"context"
	"fmt"

	"github.com/zigbar/zigbar/engine/internal/paper"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// Cap chooses one of the two paths around an interval. Both give the same ranks.
type Cap int

const (
	// BoundaryCap runs along the births from right to left, up to the leftmost
	// maximal point, and along the maximal points from left to right.
	BoundaryCap Cap = iota
	// LowerCap runs along the births from left to right, and back along the
	// maximal points.
	LowerCap
)

func (c Cap) check() error {
	if c != BoundaryCap && c != LowerCap {
		return fmt.Errorf("unknown cap %d", c)
	}
	return nil
}

// canonical returns a queried interval by its fewest corners.
func (i Interval) canonical() (plane.Interval, error) {
	canonical, err := paper.Canonical(plane.Interval(i))
	if err != nil {
		err = fmt.Errorf("not an interval: %w", err)
	}
	return canonical, err
}

// Ranks returns the generalized rank over each interval: the rank of the map
// from the module's limit over it to its colimit, found as the number of full
// bars along a cap.
//
// Here and in every query, an interval's corners may be any finite points, in
// any order, and redundant. A set that is empty or not connected is an error.
func (m *Module) Ranks(ctx context.Context, intervals []Interval, along Cap) ([]int, error) {
	if err := along.check(); err != nil {
		return nil, err
	}
	canonical := make([]plane.Interval, len(intervals))
	for k, i := range intervals {
		var err error
		if canonical[k], err = i.canonical(); err != nil {
			return nil, fmt.Errorf("interval %d: %w", k, err)
		}
	}
	whole := m.whole()
	if along == LowerCap {
		whole, canonical = paper.Transpose(whole, canonical)
	}
	return paper.Ranks(ctx, zigzag.New(whole), canonical)
}

// IsInterval returns n if the module, restricted to the interval, is n copies of
// the interval's module and nothing else. Otherwise it returns 0.
func (m *Module) IsInterval(ctx context.Context, i Interval) (copies int, err error) {
	canonical, err := i.canonical()
	if err != nil {
		return 0, err
	}
	return paper.IsInterval(ctx, zigzag.New(m.whole()), canonical)
}

// Multiplicity returns how many times the interval is a direct summand of the
// module. It is the paper's TestInterval.
func (m *Module) Multiplicity(ctx context.Context, i Interval) (int, error) {
	canonical, err := i.canonical()
	if err != nil {
		return 0, err
	}
	return paper.TestInterval(ctx, paper.NewParts(m.whole()).Around(canonical), canonical)
}
