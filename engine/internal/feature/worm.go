package feature

import (
	"context"
	"math"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
)

// worm is the shapes of GRIL around one centre p: for a half-side d, the union
// of the squares centred at p + j(d, −d) for |j| < length.
type worm struct {
	summand
	centre, unit   plane.Grade
	length, levels int

	lows, highs []plane.Grade
}

// rankAt returns the rank over the worm of half-side d, up to the last level.
func (w *worm) rankAt(d float64) int {
	corner := func(i, j int) plane.Grade {
		return plane.Grade{X: w.centre.X + float64(float64(i)*d*w.unit.X), Y: w.centre.Y + float64(float64(j)*d*w.unit.Y)}
	}
	w.lows, w.highs = w.lows[:0], w.highs[:0]
	for j := 1 - w.length; j < w.length; j++ {
		w.lows, w.highs = append(w.lows, corner(j-1, -j-1)), append(w.highs, corner(j+1, -j+1))
	}
	return min(w.rank(w.lows, w.highs), w.levels)
}

// crossings returns, ascending, 0, limit and the half-sides between them at
// which a corner crosses one of the summand's lines.
func (w *worm) crossings(limit float64) []float64 {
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
	xs, ys := w.lines()
	add(xs, w.centre.X, w.unit.X)
	add(ys, w.centre.Y, w.unit.Y)
	slices.Sort(ds)
	return slices.Compact(ds)
}

// steps returns the rank as a function of d, given that it is 0 past limit.
func (w *worm) steps(ctx context.Context, limit float64) (steps []step) {
	// The rank is constant from one crossing to the next. Worms of length 2 are
	// nested, so that equal ranks have no step between them. Longer ones are not.
	ds := w.crossings(limit)
	after := func(i int) int { return w.rankAt((ds[i] + ds[i+1]) / 2) }
	var search func(lo, hi, atLo, atHi int)
	search = func(lo, hi, atLo, atHi int) {
		switch mid := (lo + hi) / 2; {
		case atLo == atHi && (mid == lo || w.length <= 2) || ctx.Err() != nil:
		case mid == lo:
			steps = append(steps, step{float32(ds[hi]), int32(atLo - atHi)})
		default:
			atMid := after(mid)
			search(mid, hi, atMid, atHi)
			search(lo, mid, atLo, atMid)
		}
	}
	search(0, len(ds)-1, after(0), 0)
	return steps
}
