package feature

import (
	"context"
	"math"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// longWorm measures a summand with worms of any length. Past
// [zigzag.NestedWorms] a thinner worm sticks out of a wider one, so the rank
// may rise with the half-side, and a plain bisection would miss that.
type longWorm struct {
	m      *zigzag.Module
	cap    *zigzag.Cap
	unit   plane.Grade
	length int

	centre      plane.Grade
	lows, highs []plane.Grade
	spans       []zigzag.Span
}

func newLongWorm(p *module.Presentation, unit plane.Grade, length int) *longWorm {
	m := zigzag.New(p)
	return &longWorm{m: m, cap: zigzag.NewCap(m), unit: unit, length: length}
}

// steps returns the rank around a centre as a function of the half-side, given
// that it is 0 past limit. Ranks above most count as most.
func (w *longWorm) steps(ctx context.Context, centre plane.Grade, most int, limit float32) (steps []step) {
	w.centre = centre
	ds, after := w.crossings(float64(limit)), 0
	// search takes the stretches from ds[lo] to ds[hi], the widest first. It
	// halves them until the ranks over the worms' hull and core agree.
	var search func(lo, hi int)
	search = func(lo, hi int) {
		thin, wide := (ds[lo]+ds[lo+1])/2, (ds[hi-1]+ds[hi])/2
		rank := min(w.rank(thin, wide, math.Min, math.Max), most)
		// The core is connected only if the half-sides are close.
		near := wide*float64(w.length) <= thin*float64(w.length+1)
		switch {
		case ctx.Err() != nil:
		case lo+1 < hi && rank < most && (!near || rank < w.rank(thin, wide, math.Max, math.Min)):
			search((lo+hi)/2, hi)
			search(lo, (lo+hi)/2)
		case rank != after:
			steps, after = append(steps, step{float32(ds[hi]), int32(rank - after)}), rank
		}
	}
	search(0, len(ds)-1)
	return steps
}

// crossings returns, ascending, 0, limit and the half-sides between them at
// which a corner crosses one of the module's lines. The rank is constant from
// one to the next.
func (w *longWorm) crossings(limit float64) []float64 {
	ds := []float64{0, limit}
	add := func(lines []float64, centre, unit float64) {
		for _, line := range lines {
			for speed := 1; speed <= w.length; speed++ {
				if d := math.Abs(line-centre) / unit / float64(speed); d < limit {
					ds = append(ds, d)
				}
			}
		}
	}
	add(w.m.Xs, w.centre.X, w.unit.X)
	add(w.m.Ys, w.centre.Y, w.unit.Y)
	slices.Sort(ds)
	return slices.Compact(ds)
}

// rank returns the rank over the interval whose lower and upper corners are
// picked, coordinate by coordinate, from those of two worms.
func (w *longWorm) rank(thin, wide float64, lower, upper func(a, b float64) float64) int {
	corner := func(i, j float64, pick func(a, b float64) float64) plane.Grade {
		return plane.Grade{X: w.centre.X + float64(pick(i*thin, i*wide)*w.unit.X), Y: w.centre.Y + float64(pick(j*thin, j*wide)*w.unit.Y)}
	}
	w.lows, w.highs = w.lows[:0], w.highs[:0]
	for j := float64(1 - w.length); j < float64(w.length); j++ {
		w.lows, w.highs = append(w.lows, corner(j-1, -j-1, lower)), append(w.highs, corner(j+1, 1-j, upper))
	}
	s, ok := w.m.Staircase(w.lows, w.highs, w.spans)
	if !ok {
		return 0
	}
	w.spans = s.Spans
	return w.cap.Over(s)
}
