// Package shape measures bars for tables and pictures.
package shape

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/zigbar/zigbar/engine"
)

// Edge is where a window ends, in its own units. It lies past the last corner,
// at 1, so that a bar that is born there has room to show.
const Edge = 1.1

// Window is the box around a set of corners. The zero value holds none.
type Window struct {
	Min, Max engine.Grade
	filled   bool
}

// Add widens the window to hold the corners.
func (w *Window) Add(corners ...engine.Grade) {
	for _, g := range corners {
		if !w.filled {
			*w = Window{g, g, true}
		}
		w.Min = engine.Grade{X: min(w.Min.X, g.X), Y: min(w.Min.Y, g.Y)}
		w.Max = engine.Grade{X: max(w.Max.X, g.X), Y: max(w.Max.Y, g.Y)}
	}
}

// AddBars widens the window to hold the bars' corners.
func (w *Window) AddBars(bars []engine.Bar) {
	for i := range bars {
		w.Add(bars[i].Births...)
		w.Add(bars[i].Deaths...)
	}
}

// Unit maps the window's corners into the unit square.
func (w *Window) Unit(g engine.Grade) engine.Grade {
	return engine.Grade{X: Unit(g.X, w.Min.X, w.Max.X), Y: Unit(g.Y, w.Min.Y, w.Max.Y)}
}

// Unit maps [lo, hi] to [0, 1], and what lies far beyond it to Edge.
func Unit(v, lo, hi float64) float64 {
	if v <= lo {
		return 0
	}
	// Halves keep the differences of the largest floats finite.
	if u := (v/2 - lo/2) / (hi/2 - lo/2); u < Edge {
		return u
	}
	return Edge
}

// Strip is the rectangle [Min.X, Max.X) × [Min.Y, Max.Y); Max may be infinite.
type Strip struct{ Min, Max engine.Grade }

// Strips cuts an interval into upright strips, from left to right.
func Strips(interval engine.Interval) iter.Seq[Strip] {
	return func(yield func(Strip) bool) {
		births, deaths := interval.Births, interval.Deaths
		bottom, top := math.Inf(1), math.Inf(1)
		for x := nextX(births, deaths); len(births)+len(deaths) > 0; {
			if len(births) > 0 && births[0].X <= x {
				bottom, births = births[0].Y, births[1:]
			} else {
				top, deaths = deaths[0].Y, deaths[1:]
			}
			next := nextX(births, deaths)
			if x < next && bottom < top && !yield(Strip{engine.Grade{X: x, Y: bottom}, engine.Grade{X: next, Y: top}}) {
				return
			}
			x = next
		}
	}
}

func nextX(births, deaths []engine.Grade) float64 {
	x := math.Inf(1)
	if len(births) > 0 {
		x = births[0].X
	}
	if len(deaths) > 0 {
		x = min(x, deaths[0].X)
	}
	return x
}

// Extent returns the least rectangle around an interval.
func Extent(interval engine.Interval) Strip {
	var box Window
	for s := range Strips(interval) {
		box.Add(s.Min, s.Max)
	}
	return Strip{box.Min, box.Max}
}

// Share returns the part of the window that an interval takes, from 0 to 1.
func (w *Window) Share(interval engine.Interval) float64 {
	area := 0.0
	for s := range Strips(interval) {
		lo, hi := w.Unit(s.Min), w.Unit(s.Max)
		area += (hi.X - lo.X) * (hi.Y - lo.Y)
	}
	return area / (Edge * Edge)
}

// Ranked is the index of a bar with its share of a window.
type Ranked struct {
	Index int
	Share float64
}

// Largest lists the bars from the largest to the smallest.
func (w *Window) Largest(bars []engine.Bar) []Ranked {
	ranked := make([]Ranked, len(bars))
	for i := range bars {
		ranked[i] = Ranked{i, w.Share(bars[i].Interval)}
	}
	slices.SortFunc(ranked, func(a, b Ranked) int {
		if a.Share != b.Share {
			return cmp.Compare(b.Share, a.Share)
		}
		return a.Index - b.Index
	})
	return ranked
}
