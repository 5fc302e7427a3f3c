package feature

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/paper"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// Share is what one summand adds to the features.
type Share struct {
	// Area is the integral of its dimension over the box; see [Grid.Area].
	Area int64
	// Outside says that it has a grade outside the box.
	Outside bool

	samples []sample
}

// sample is a summand's part at a centre where it is not zero.
type sample struct {
	centre, dim   int
	square, worms []step
}

// step is a term of the rank as a function of a shape's half-side d: it adds
// its weight wherever d is less than its own. Lists of steps descend in d.
type step struct {
	d      float32
	weight int32
}

func descending(a, b step) int { return cmp.Compare(b.d, a.d) }

// summand is a direct summand as the features see it.
type summand interface {
	// line returns its barcode along a line.
	line(context.Context, zigzag.Line) ([]zigzag.Lifetime, error)
	// rank returns its rank over the interval with these extreme points.
	rank(lows, highs []plane.Grade) int
	// lines returns the coordinates at which it changes.
	lines() (xs, ys []float64)
}

// Measure returns the share of a summand with minimal presentation p. If it is
// an interval module, i may say so, which saves all linear algebra.
func (g *Grid) Measure(ctx context.Context, p *module.Presentation, i *plane.Interval) (*Share, error) {
	var s summand
	if i != nil {
		s, g.signed = &interval{Interval: *i, p: p}, paper.Indicator(g.signed[:0], *i)
	} else {
		ranked := zigzag.New(p)
		var err error
		if g.signed, err = paper.SignedDim(ctx, ranked); err != nil {
			return nil, err
		}
		s = &block{p: p, m: ranked}
	}
	outside := func(at plane.Grade) bool { return !plane.Leq(g.Min, at) || !plane.Leq(at, g.Max) }
	share := &Share{
		Area:    g.area(g.signed),
		Outside: slices.ContainsFunc(p.Generators, outside) || slices.ContainsFunc(p.Relations, func(r module.Relation) bool { return outside(r.Grade) }),
	}
	paper.Sample(g.signed, g.xs, g.ys, g.dims)
	for centre, dim := range g.dims {
		if dim == 0 {
			continue
		}
		square, worms, err := g.stepsAt(ctx, s, plane.Grade{X: g.xs[centre/g.Y], Y: g.ys[centre%g.Y]})
		if err != nil {
			return nil, err
		}
		share.samples = append(share.samples, sample{centre, dim, square, worms})
	}
	return share, ctx.Err()
}

// stepsAt returns a summand's ranks over the squares and the worms around a
// centre, as far as they matter to the first levels.
func (g *Grid) stepsAt(ctx context.Context, s summand, centre plane.Grade) (square, worms []step, err error) {
	if g.Levels == 0 {
		return nil, nil, nil
	}
	// The rank over a square counts the bars that span its diagonal.
	bars, err := s.line(ctx, zigzag.Line{Origin: centre, Direction: g.unit})
	if err != nil {
		return nil, nil, err
	}
	widest := 0.0
	for _, bar := range bars {
		if d := min(-bar.Birth, bar.Death, math.MaxFloat32); d > 0 {
			square, widest = append(square, step{float32(d), 1}), max(widest, d)
		}
	}
	slices.SortFunc(square, descending)
	square = slices.Clone(square[:min(len(square), g.Levels)])
	if g.Worm <= 1 || len(square) == 0 {
		return square, square[:min(g.Worm, 1)*len(square)], nil
	}
	w := worm{summand: s, centre: centre, unit: g.unit, length: g.Worm, levels: g.Levels}
	worms = w.steps(ctx, widest)
	return square, worms, ctx.Err()
}

type interval struct {
	plane.Interval
	p *module.Presentation
}

func (i *interval) line(_ context.Context, l zigzag.Line) ([]zigzag.Lifetime, error) {
	return []zigzag.Lifetime{l.Through(i.Interval)}, nil
}

func (i *interval) rank(lows, highs []plane.Grade) int {
	missing := func(p plane.Grade) bool { return !i.Contains(p) }
	if slices.ContainsFunc(lows, missing) || slices.ContainsFunc(highs, missing) {
		return 0
	}
	return 1
}

func (i *interval) lines() (xs, ys []float64) { return zigzag.Lines(i.p) }

type block struct {
	p     *module.Presentation
	m     *zigzag.Module
	cap   *zigzag.Cap
	spans []zigzag.Span
}

func (b *block) line(ctx context.Context, l zigzag.Line) ([]zigzag.Lifetime, error) {
	return l.Barcode(ctx, b.p)
}

func (b *block) rank(lows, highs []plane.Grade) int {
	s, ok := b.m.Staircase(lows, highs, b.spans)
	if !ok {
		return 0
	}
	if b.spans = s.Spans; b.cap == nil {
		b.cap = zigzag.NewCap(b.m)
	}
	return b.cap.Over(s)
}

func (b *block) lines() (xs, ys []float64) { return b.m.Xs, b.m.Ys }
