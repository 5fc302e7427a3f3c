package feature

import (
	"cmp"
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/paper"
	"github.com/zigbar/zigbar/engine/internal/parallel"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// Share is what one summand adds to the features.
type Share struct {
	// Area is the integral of its dimension over the box; see [Grid.Area].
	Area int64
	// Outside says that it has a grade outside the box.
	Outside bool

	terms []term
}

// term is a step of the rank over one shape at one centre.
type term struct {
	shape  uint8
	centre int32
	step
}

// The shapes. The rank over a point is the dimension, and has no half-side.
const (
	point = iota
	square
	worm
)

// step is a term of the rank as a function of a shape's half-side d: it adds
// its weight wherever d is less than its own. Lists of steps descend in d.
type step struct {
	d      float32
	weight int32
}

func descending(a, b step) int { return cmp.Compare(b.d, a.d) }

// Measure returns the share of a summand with minimal presentation p. If it is
// an interval module, i may say so, which saves finding its dimensions.
func (g *Grid) Measure(ctx context.Context, p *module.Presentation, i *plane.Interval) (share *Share, err error) {
	if i != nil {
		g.signed = paper.Indicator(g.signed[:0], *i)
	} else if g.signed, err = paper.SignedDim(ctx, zigzag.New(p)); err != nil {
		return nil, err
	}
	outside := func(at plane.Grade) bool { return !plane.Leq(g.Min, at) || !plane.Leq(at, g.Max) }
	share = &Share{
		Area:    g.area(g.signed),
		Outside: slices.ContainsFunc(p.Generators, outside) || slices.ContainsFunc(p.Relations, func(r module.Relation) bool { return outside(r.Grade) }),
	}
	paper.Sample(g.signed, g.xs, g.ys, g.dims)
	g.support = g.support[:0]
	for centre, dim := range g.dims {
		if dim > 0 {
			g.support = append(g.support, int32(centre))
		}
	}
	if len(g.support) > 0 {
		share.terms, err = g.terms(ctx, p)
	}
	return share, err
}

// worker is what one goroutine needs to measure centres.
type worker struct {
	nested zigzag.Centred
	long   *longWorm
	terms  []term
}

// sharedWork is the number of relations from which a summand's centres are
// worth sharing among the cores.
const sharedWork = 500

// terms returns a summand's ranks at the centres in its support, as far as they
// matter to the first levels.
func (g *Grid) terms(ctx context.Context, p *module.Presentation) (terms []term, err error) {
	workers := g.workers
	if len(p.Relations) < sharedWork {
		workers = workers[:1]
	}
	err = parallel.For(ctx, len(workers), len(g.support), func(w, k int) error {
		g.measureCentre(ctx, &workers[w], p, g.support[k])
		return ctx.Err()
	})
	for i := range workers {
		w := &workers[i]
		terms, w.terms, w.long = append(terms, w.terms...), w.terms[:0], nil
	}
	return terms, err
}

func (g *Grid) measureCentre(ctx context.Context, w *worker, p *module.Presentation, centre int32) {
	add := func(shape uint8, halfSides []float32) {
		for _, d := range halfSides[:min(len(halfSides), g.Levels)] {
			w.terms = append(w.terms, term{shape, centre, step{d, 1}})
		}
	}
	w.terms = append(w.terms, term{point, centre, step{weight: int32(g.dims[centre])}})
	if g.Levels == 0 {
		return
	}
	at := plane.Grade{X: g.xs[int(centre)/g.Y], Y: g.ys[int(centre)%g.Y]}
	w.nested.Centre(p, at, g.unit)
	squares := w.nested.HalfSides(1)
	add(square, squares)
	switch {
	case g.Worm == 0 || len(squares) == 0:
	case g.Worm <= zigzag.NestedWorms:
		add(worm, w.nested.HalfSides(g.Worm))
	default:
		if w.long == nil {
			w.long = newLongWorm(p, g.unit, g.Worm)
		}
		// A worm holds its middle square, whose ranks bound its own.
		for _, s := range w.long.steps(ctx, at, min(len(squares), g.Levels), squares[0]) {
			w.terms = append(w.terms, term{worm, centre, s})
		}
	}
}
