// Package plane holds the geometry of the parameter plane: grades, antichains
// and intervals.
package plane

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Grade is a point of the plane. It is an unnamed type so that the engine's
// public Grade is the same type without exposing this package.
type Grade = struct{ X, Y float64 }

// Leq reports whether a ≤ b in the product order.
func Leq(a, b Grade) bool { return a.X <= b.X && a.Y <= b.Y }

// Join returns the least upper bound of a and b.
func Join(a, b Grade) Grade {
	// The built-in max pays for NaN and signed zero, which grades never are.
	if b.X > a.X {
		a.X = b.X
	}
	if b.Y > a.Y {
		a.Y = b.Y
	}
	return a
}

// Compare orders grades lexicographically: by x, then by y.
func Compare(a, b Grade) int {
	switch {
	case a.X < b.X:
		return -1
	case a.X > b.X:
		return 1
	case a.Y < b.Y:
		return -1
	case a.Y > b.Y:
		return 1
	}
	return 0
}

// Minimal reduces grades, in place, to its minimal elements sorted by x.
func Minimal(grades []Grade) []Grade {
	if len(grades) < 2 {
		return grades
	}
	slices.SortFunc(grades, Compare)
	kept := grades[:1]
	for _, g := range grades[1:] {
		if g.Y < kept[len(kept)-1].Y {
			kept = append(kept, g)
		}
	}
	return kept
}

// Below returns the index of the last corner of an antichain, sorted by x,
// that is ≤ p, or -1 if there is none.
func Below(antichain []Grade, p Grade) int {
	lo, hi := 0, len(antichain)
	for lo < hi {
		if mid := (lo + hi) / 2; antichain[mid].X <= p.X {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	if lo > 0 && antichain[lo-1].Y <= p.Y {
		return lo - 1
	}
	return -1
}

// IsFinite reports whether neither coordinate is infinite or NaN.
func IsFinite(g Grade) bool {
	return math.Abs(g.X) <= math.MaxFloat64 && math.Abs(g.Y) <= math.MaxFloat64
}

// Canonical turns −0 into 0, so that equal grades are the same bits.
func Canonical(g Grade) Grade { return Grade{X: g.X + 0, Y: g.Y + 0} }

// Format writes the first few grades for an error message.
func Format(grades ...Grade) string {
	var parts []string
	for i, g := range grades {
		if i == 4 {
			parts = append(parts, "…")
			break
		}
		parts = append(parts, fmt.Sprintf("(%v, %v)", g.X, g.Y))
	}
	return strings.Join(parts, " or ")
}
