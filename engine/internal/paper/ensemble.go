package paper

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// MaxExplored limits the points of a module's grid for [Explore].
const MaxExplored = 1 << 18

// Explore is [Interval] with every choice made at random: the point to start
// from and the neighbour to try next. Its outputs form the barcode ensemble.
func Explore(ctx context.Context, m *zigzag.Module, rng *rand.Rand) ([]plane.Bar, error) {
	if len(m.Xs)*len(m.Ys) > MaxExplored {
		return nil, ErrTooLarge
	}
	d, err := dimTable(ctx, m) // Step 1
	if err != nil {
		return nil, err
	}
	e := explorer{m: m, cap: zigzag.NewCap(m), rng: rng, d: d}
	var bars []plane.Bar
	for points := rng.Perm(len(d.values)); len(points) > 0; { // Step 2
		k := rng.IntN(len(points))
		if d.values[points[k]] == 0 {
			points[k], points = points[len(points)-1], points[:len(points)-1]
			continue
		}
		i := e.maximal(ctx, zigzag.Point{X: points[k] / d.height, Y: points[k] % d.height})
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		multiplicity := e.cap.Over(i) - count(e.list) // Step 2.3
		for k, span := range i.Spans {
			multiplicity = min(multiplicity, slices.Min(d.over(i.X+k, span)))
		}
		bars = append(bars, plane.Bar{Interval: m.Interval(m.Corners(i, nil, nil)), Multiplicity: multiplicity})
		e.peel(i, multiplicity) // Step 2.4
	}
	return Merge(bars), nil
}

type explorer struct {
	m   *zigzag.Module
	cap *zigzag.Cap
	rng *rand.Rand
	d   table
	// list holds the outputs that contain the growing interval.
	outputs, list []peeled
}

type peeled struct {
	zigzag.Staircase
	multiplicity int
}

func count(list []peeled) (c int) {
	for _, o := range list {
		c += o.multiplicity
	}
	return c
}

func containing(list []peeled, s zigzag.Staircase) []peeled {
	return slices.DeleteFunc(slices.Clone(list), func(o peeled) bool { return !o.Contains(s) })
}

// maximal grows an interval from p until every neighbour is marked.
func (e *explorer) maximal(ctx context.Context, p zigzag.Point) zigzag.Staircase {
	i := zigzag.Staircase{X: p.X, Spans: []zigzag.Span{{Lo: p.Y, Hi: p.Y}}} // Step 2.1
	e.list = containing(e.outputs, i)
	marked := map[zigzag.Point]bool{}
	for ctx.Err() == nil { // Step 2.2
		nbd := slices.DeleteFunc(e.m.Neighbourhood(i), func(q zigzag.Neighbour) bool { return marked[q.Point] })
		if len(nbd) == 0 {
			break
		}
		q := nbd[e.rng.IntN(len(nbd))]
		marked[q.Point] = true
		grown := i.With(q.Point)
		if list := containing(e.list, grown); e.admits(i, grown, count(list)) {
			i = e.gallop(grown, q, count(list))
			e.list = containing(list, i)
		}
	}
	return i
}

// gallop goes on past q in ever longer strides, for a random while. The count
// is at most c on the way, so each stride could be taken point by point.
func (e *explorer) gallop(i zigzag.Staircase, q zigzag.Neighbour, c int) zigzag.Staircase {
	for stride := 1; e.rng.IntN(4) > 0; stride *= 2 {
		q.Point = zigzag.Point{X: q.Point.X + stride*q.Step.X, Y: q.Point.Y + stride*q.Step.Y}
		if !e.m.Holds(q.Point) {
			break
		}
		grown := i.With(q.Point)
		if !e.admits(i, grown, c) {
			break
		}
		i = grown
	}
	return i
}

// admits reports whether d is positive on what grown adds to i, and its rank is above c.
func (e *explorer) admits(i, grown zigzag.Staircase, c int) bool {
	for k, span := range grown.Spans {
		if old, ok := i.Span(grown.X + k); (!ok || old != span) && slices.Contains(e.d.over(grown.X+k, span), 0) {
			return false
		}
	}
	return e.cap.Over(grown) > c
}

func (e *explorer) peel(i zigzag.Staircase, multiplicity int) {
	for k, span := range i.Spans {
		values := e.d.over(i.X+k, span)
		for y := range values {
			values[y] -= multiplicity
		}
	}
	e.outputs = append(e.outputs, peeled{i, multiplicity})
}
