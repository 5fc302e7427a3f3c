package paper

import (
	"context"
	"slices"
	"sort"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/split"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// Cover returns the sorted output of [Interval] on a block, which is given by a
// minimal presentation. If coverGrid is positive, an axis with more grades than
// that is first rounded up to so many of them, and the block is snapped. It
// then falls apart into much smaller summands, which are covered one by one.
func Cover(ctx context.Context, block *module.Presentation, coverGrid int) (bars []plane.Bar, snapped bool, err error) {
	xs, ys := zigzag.Lines(block)
	if coverGrid <= 0 || max(len(xs), len(ys)) <= coverGrid {
		bars, err = Interval(ctx, zigzag.OnGrid(block, xs, ys), nil)
		return bars, false, err
	}
	parts, err := split.Indecomposables(ctx, snap(block, quantiles(xs, coverGrid), quantiles(ys, coverGrid)), nil)
	if err != nil {
		return nil, true, err
	}
	for _, part := range parts {
		if interval, ok := part.AsInterval(); ok {
			bars = append(bars, plane.Bar{Interval: interval, Multiplicity: 1})
			continue
		}
		own, err := Interval(ctx, zigzag.New(part), nil)
		if err != nil {
			return nil, true, err
		}
		bars = append(bars, own...)
	}
	return Merge(bars), true, nil
}

// snap rounds a presentation's grades up to lines.
func snap(p *module.Presentation, xs, ys []float64) *module.Presentation {
	up := func(g plane.Grade) plane.Grade {
		return plane.Grade{X: xs[sort.SearchFloat64s(xs, g.X)], Y: ys[sort.SearchFloat64s(ys, g.Y)]}
	}
	snapped := &module.Presentation{Generators: slices.Clone(p.Generators), Relations: slices.Clone(p.Relations)}
	for i, g := range p.Generators {
		snapped.Generators[i] = up(g)
	}
	for i, r := range p.Relations {
		snapped.Relations[i].Grade = up(r.Grade)
	}
	return snapped
}

// quantiles picks n of the lines, evenly by rank. It keeps the last, and the
// first too if n > 1.
func quantiles(lines []float64, n int) []float64 {
	if len(lines) <= n {
		return lines
	}
	picked := make([]float64, n)
	for i := range n - 1 {
		picked[i] = lines[i*(len(lines)-1)/(n-1)]
	}
	picked[n-1] = lines[len(lines)-1]
	return picked
}
