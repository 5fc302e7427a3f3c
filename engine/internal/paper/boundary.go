package paper

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// Canonical returns the set of points that are ≥ some birth and ≥ no death by
// its fewest corners, or says why that set is not an interval. The corners may
// be in any order, and redundant.
func Canonical(i plane.Interval) (plane.Interval, error) {
	for _, g := range slices.Concat(i.Births, i.Deaths) {
		if !plane.IsFinite(g) {
			return i, fmt.Errorf("the corner %s is not finite", plane.Format(g))
		}
	}
	if len(i.Births) == 0 {
		return i, errors.New("the set is empty: it has no births")
	}
	deaths := plane.Minimal(slices.Clone(i.Deaths))
	births := slices.DeleteFunc(plane.Minimal(slices.Clone(i.Births)), func(b plane.Grade) bool { return plane.Below(deaths, b) >= 0 })
	if len(births) == 0 {
		return i, errors.New("the set is empty: every birth is at or above a death")
	}
	for k := range len(births) - 1 {
		if d := plane.Below(deaths, plane.Join(births[k], births[k+1])); d >= 0 {
			return i, fmt.Errorf("the set is not connected: the death %s parts the births %s and %s", plane.Format(deaths[d]), plane.Format(births[k]), plane.Format(births[k+1]))
		}
	}
	// In a connected set, a death above no birth lies left of or below them all.
	corner := plane.Grade{X: births[0].X, Y: births[len(births)-1].Y}
	for k, d := range deaths {
		deaths[k] = plane.Join(d, corner)
	}
	return plane.Interval{Births: births, Deaths: plane.Minimal(deaths)}, nil
}

// Stop is a point of a path: At or, if Below, just below it on both axes.
type Stop struct {
	At    plane.Grade
	Below bool
}

// Point returns a point at which every module is the same as at s.
func (s Stop) Point() plane.Grade {
	if !s.Below {
		return s.At
	}
	return plane.Grade{X: math.Nextafter(s.At.X, math.Inf(-1)), Y: math.Nextafter(s.At.Y, math.Inf(-1))}
}

// maxima returns the maximal points of a canonical interval, by x. It is open
// at the top, so they lie just below its deaths' coordinates, or infinity.
func maxima(i plane.Interval) (highs []Stop) {
	y := math.Inf(1)
	for _, d := range i.Deaths {
		if d.X > i.Births[0].X {
			highs = append(highs, Stop{plane.Grade{X: d.X, Y: y}, true})
		}
		y = d.Y
	}
	if y > i.Births[len(i.Births)-1].Y {
		highs = append(highs, Stop{plane.Grade{X: math.Inf(1), Y: y}, true})
	}
	return highs
}

// BoundaryCap returns the path along a canonical interval's lower zigzag from
// right to left, and back along its upper zigzag. The lower cap runs the other
// way along both.
func BoundaryCap(i plane.Interval, lower bool) []Stop {
	var under, over []Stop
	for k, p := range i.Births {
		if k > 0 {
			under = append(under, Stop{At: plane.Join(i.Births[k-1], p)})
		}
		under = append(under, Stop{At: p})
	}
	for k, q := range maxima(i) {
		if k > 0 {
			over = append(over, Stop{plane.Grade{X: over[len(over)-1].At.X, Y: q.At.Y}, true})
		}
		over = append(over, q)
	}
	if lower {
		slices.Reverse(over)
	} else {
		slices.Reverse(under)
	}
	return append(under, over...)
}

func transposeAll(grades []plane.Grade) []plane.Grade {
	swapped := make([]plane.Grade, len(grades))
	for k, g := range grades {
		swapped[k] = plane.Transpose(g)
	}
	return swapped
}

// Transpose swaps the axes of a module and of intervals, which turns their
// lower caps into boundary caps.
func Transpose(p *module.Presentation, intervals []plane.Interval) (*module.Presentation, []plane.Interval) {
	q := &module.Presentation{Generators: transposeAll(p.Generators), Relations: slices.Clone(p.Relations)}
	for k, r := range q.Relations {
		q.Relations[k].Grade = plane.Transpose(r.Grade)
	}
	swapped := make([]plane.Interval, len(intervals))
	for k, i := range intervals {
		swapped[k] = plane.Interval{Births: plane.Minimal(transposeAll(i.Births)), Deaths: plane.Minimal(transposeAll(i.Deaths))}
	}
	return q, swapped
}
