package paper

import (
	"context"
	"errors"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// The limits of the jobs whose cost is exponential.
const (
	// MaxNeighbours limits the neighbours of an interval that leave its rank
	// positive, whose subsets [DiagramAt] sums over.
	MaxNeighbours = 20
	// MaxIntervals limits the intervals within a module's support for [Diagram].
	MaxIntervals = 1 << 20
)

// ErrTooLarge says that a job is past its limit.
var ErrTooLarge = errors.New("the job is past its limit")

// DiagramAt returns the generalized persistence diagram at a canonical interval
// I: the sum of (−1)^|A| times the rank over the hull of I ∪ A, over the subsets
// A of its neighbourhood.
func DiagramAt(ctx context.Context, m *zigzag.Module, i plane.Interval) (int, error) {
	// An interval that ends within a cell can grow without changing any rank.
	s, ok := staircase(m, i)
	if !ok || plane.CompareIntervals(m.Interval(m.Corners(s, nil, nil)), i) != 0 {
		return 0, ctx.Err()
	}
	engine := zigzag.NewCap(m)
	nbd := slices.DeleteFunc(m.Neighbourhood(s), func(q zigzag.Neighbour) bool { return ctx.Err() != nil || engine.Over(s.With(q.Point)) == 0 })
	if len(nbd) > MaxNeighbours {
		return 0, ErrTooLarge
	}
	var sum func(s zigzag.Staircase, rest []zigzag.Neighbour) int
	sum = func(s zigzag.Staircase, rest []zigzag.Neighbour) int {
		rank := engine.Over(s)
		if rank == 0 || ctx.Err() != nil {
			return 0
		}
		for k, q := range rest {
			rank -= sum(s.With(q.Point), rest[k+1:])
		}
		return rank
	}
	return sum(s, nbd), ctx.Err()
}

// Diagram returns the nonzero values of the generalized persistence diagram, by
// its definition: the rank over an interval is the sum of the values at the
// intervals that contain it.
func Diagram(ctx context.Context, m *zigzag.Module) ([]plane.Bar, error) {
	if err := checkDiagram(ctx, m); err != nil {
		return nil, err
	}
	var support []zigzag.Staircase
	var bars []plane.Bar
	engine := zigzag.NewCap(m)
	rank := func(s zigzag.Staircase) int {
		if ctx.Err() != nil {
			return 0
		}
		return engine.Over(s)
	}
	eachInterval(m, rank, func(s zigzag.Staircase, value int) {
		for k, larger := range support {
			if larger.Contains(s) {
				value -= bars[k].Multiplicity
			}
		}
		if value != 0 {
			support = append(support, zigzag.Staircase{X: s.X, Spans: slices.Clone(s.Spans)})
			bars = append(bars, plane.Bar{Interval: m.Interval(m.Corners(s, nil, nil)), Multiplicity: value})
		}
	})
	return Merge(bars), ctx.Err()
}

// checkDiagram counts the intervals within the support, which takes no ranks.
func checkDiagram(ctx context.Context, m *zigzag.Module) error {
	if len(m.Xs)*len(m.Ys) > MaxIntervals {
		return ErrTooLarge
	}
	dim, err := dimTable(ctx, m)
	if err != nil {
		return err
	}
	count := 0
	eachInterval(m, func(s zigzag.Staircase) int {
		last := len(s.Spans) - 1
		if count > MaxIntervals || slices.Contains(dim.over(s.X+last, s.Spans[last]), 0) {
			return 0
		}
		count++
		return 1
	}, func(zigzag.Staircase, int) {})
	if count > MaxIntervals {
		return ErrTooLarge
	}
	return nil
}

// eachInterval visits the intervals on which f is not zero, each after all that
// contain it. f is asked about an interval only if it is not zero without the
// last column. Where it is zero, it must be on all larger intervals.
func eachInterval(m *zigzag.Module, f func(zigzag.Staircase) int, visit func(s zigzag.Staircase, value int)) {
	var extend func(s zigzag.Staircase, before zigzag.Span, reach int)
	extend = func(s zigzag.Staircase, before zigzag.Span, reach int) {
		if s.X+len(s.Spans) == len(m.Xs) {
			return
		}
		type option struct {
			span  zigzag.Span
			value int
		}
		var options []option // from the smallest on
		s.Spans = append(s.Spans, zigzag.Span{})
		last := &s.Spans[len(s.Spans)-1]
		for last.Lo = before.Lo; last.Lo >= 0; last.Lo-- {
			found := len(options)
			for last.Hi = max(last.Lo, reach); last.Hi <= before.Hi; last.Hi++ {
				value := f(s)
				if value == 0 {
					break
				}
				options = append(options, option{*last, value})
			}
			if len(options) == found && len(s.Spans) > 1 {
				break // a lower foot only adds to a span that failed
			}
		}
		for _, o := range slices.Backward(options) {
			*last = o.span
			extend(s, o.span, o.span.Lo)
			visit(s, o.value)
		}
	}
	top := len(m.Ys) - 1
	for x := range m.Xs {
		extend(zigzag.Staircase{X: x, Spans: make([]zigzag.Span, 0, len(m.Xs))}, zigzag.Span{Lo: top, Hi: top}, 0)
	}
}
