package clique

import "github.com/zigbar/zigbar/engine/internal/plane"

// A staircase is the set of grades at which a simplex is present, given by its
// corners: an antichain sorted by x. It is never empty.
type staircase = []plane.Grade

// intersect appends the corners of a ∩ b to dst.
func intersect(dst, a, b staircase) staircase {
	if len(a) == 1 && len(b) == 1 {
		return append(dst, plane.Join(a[0], b[0]))
	}
	for len(a) > 0 && len(b) > 0 {
		for len(a) > 1 && a[1].X <= b[0].X {
			a = a[1:]
		}
		for len(b) > 1 && b[1].X <= a[0].X {
			b = b[1:]
		}
		corner := plane.Join(a[0], b[0])
		dst = append(dst, corner)
		if a[0].Y == corner.Y {
			a = a[1:]
		}
		if b[0].Y == corner.Y {
			b = b[1:]
		}
	}
	return dst
}

// contains reports whether a ⊇ b.
func contains(a, b staircase) bool {
	for _, corner := range b {
		for len(a) > 1 && a[1].X <= corner.X {
			a = a[1:]
		}
		if !plane.Leq(a[0], corner) {
			return false
		}
	}
	return true
}

// floor returns the least y of a staircase.
func floor(s staircase) float64 { return s[len(s)-1].Y }

// A margin says how a grade lies in a staircase. The margin in an intersection
// is the AND of the margins.
type margin uint8

const (
	inside    margin = 1 << iota // the grade is in the staircase
	roomLeft                     // so is a grade to its left
	roomBelow                    // so is a grade below it
)

func marginOf(s staircase, p plane.Grade) margin {
	i := 0
	if len(s) > 1 {
		i = max(plane.Below(s, p), 0)
	}
	if !plane.Leq(s[i], p) {
		return 0
	}
	m := inside
	if s[i].X < p.X || i > 0 && s[i-1].Y <= p.Y {
		m |= roomLeft
	}
	if s[i].Y < p.Y {
		m |= roomBelow
	}
	return m
}

// An arena holds many short staircases in a few allocations.
type arena struct{ corners []plane.Grade }

// intersect returns a ∩ b, which lasts until the arena is reset.
func (r *arena) intersect(a, b staircase) staircase {
	if need := len(a) + len(b); cap(r.corners)-len(r.corners) < need {
		r.corners = make(staircase, 0, 2*cap(r.corners)+need)
	}
	start := len(r.corners)
	r.corners = intersect(r.corners, a, b)
	return r.corners[start:len(r.corners):len(r.corners)]
}

func (r *arena) reset() { r.corners = r.corners[:0] }
