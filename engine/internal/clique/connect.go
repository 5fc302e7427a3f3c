package clique

import (
	"math"
)

// Dropping an edge changes H₀ and H₁ nowhere if its link, the graph on the
// common neighbours of its ends, is connected at every grade. That holds far
// more often than domination: on a clean circle, a third of the edges have
// links that are circles.

// A stray is a vertex of an edge's link that is not yet known to be connected.
type stray struct {
	z     int        // a column, or after them a later vertex
	joins [2]float64 // by axis, the grade at which it joins the link
}

// row returns the edges of z to the columns.
func (x *axis) row(z int) []float64 {
	if later := z - len(x.centre); later >= 0 {
		return x.later[later].row
	}
	return x.rows[z]
}

// between returns the edge from column u to z, from u's row if it is there.
func (x *axis) between(u int32, z int) float64 {
	if later := z - len(x.centre); later >= 0 {
		return x.later[later].row[u]
	}
	return x.rows[u][z]
}

// reaches reports whether column u is joined to z as soon as z is in the link.
func (s *star) reaches(u int32, z stray) bool {
	return s.axes[0].between(u, z.z) <= z.joins[0] &&
		(len(s.axes) == 1 || s.axes[1].between(u, z.z) <= z.joins[1] && s.reachesExactly(u, z.z))
}

// The states of a column in a search of a link.
const (
	outside  = iota // not in the link as soon as the edge enters
	waiting         // in it then, and a stray
	attached        // in it then, and connected to the root
)

// linkConnected reports whether the vertices that are in the link of the edge
// to a from the start are connected, and each other vertex is joined to one of
// them when it comes.
func (s *star) linkConnected(a int32) bool {
	root := s.findCore(a)
	if root < 0 {
		return false
	}
	s.findStrays(root, a)
	if len(s.strays) == 0 {
		s.remember(root)
	}
	for _, z := range s.strays {
		if s.states[z.z] == attached {
			s.states[z.z] = waiting
		}
	}
	stop := s.effort - baseEffort/16 - effortPerLink*len(s.centre.down)
	for progress := true; progress && len(s.strays) > 0; {
		progress = false
		for i := 0; i < len(s.strays) && s.effort > stop; i++ {
			if u := s.helper(s.strays[i]); u >= 0 {
				s.attachTo(u, i)
				progress = true
				i--
			}
		}
	}
	return len(s.strays) == 0
}

// findCore lists the columns that are in the link from the start, and returns
// the one that is nearest to both ends, or -1.
func (s *star) findCore(a int32) (root int32) {
	y, x := &s.axes[0], &s.axes[len(s.axes)-1]
	s.states = resize(s.states, len(y.centre)+len(y.later))
	clear(s.states)
	s.effort -= len(s.centre.down)
	near := withinBoth(resize(s.core, len(y.centre)), y.centre, y.rows[a], y.centre[a])
	s.core, root = near[:0], -1
	nearest := math.Inf(1)
	for _, w := range near {
		if w == a || x != y && max(x.centre[w], x.rows[a][w]) > x.centre[a] || !s.inTime(w) {
			continue
		}
		s.core, s.states[w] = append(s.core, w), attached
		if reach := max(y.centre[w], y.rows[a][w]); reach < nearest {
			root, nearest = w, reach
		}
	}
	return root
}

// withinBoth overwrites dst, which has room for all, with the places at which
// a and b are at most limit. It has no branch to mispredict.
func withinBoth(dst []int32, a, b []float64, limit float64) []int32 {
	count := 0
	for i, value := range a {
		dst[count] = int32(i)
		count += bit(value <= limit) & bit(b[i] <= limit)
	}
	return dst[:count]
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// findStrays lists the vertices of the link that root does not reach in time.
func (s *star) findStrays(root, a int32) {
	s.strays = s.strays[:0]
	y := &s.axes[0]
	if s.g.tangled > 0 {
		for z := range s.columns {
			if z != int(a) && max(y.centre[z], y.rows[a][z]) <= math.MaxFloat64 {
				s.addStray(root, a, z)
			}
		}
	} else {
		for k := range s.axes {
			x := &s.axes[k]
			for z := x.firstMissed(root, a, 0); z < len(s.columns); z = x.firstMissed(root, a, z+1) {
				if x == y || !y.misses(root, a, z) {
					s.addStray(root, a, z)
				}
			}
		}
	}
	for i, z := range y.later {
		if z.row[a] <= math.MaxFloat64 {
			s.addStray(root, a, len(s.columns)+i)
		}
	}
	s.effort -= 8 * len(s.strays)
}

// addStray lists a vertex of the link, unless root reaches it.
func (s *star) addStray(root, a int32, z int) {
	found := stray{z: z}
	for k := range s.axes {
		if x := &s.axes[k]; z < len(x.centre) {
			found.joins[k] = max(x.centre[a], x.centre[z], x.rows[a][z])
		} else {
			found.joins[k] = x.joining(x.later[z-len(x.centre)], a).limit
		}
	}
	if !s.reaches(root, found) {
		s.strays = append(s.strays, found)
	}
}

// helper returns an attached column that reaches z, or -1.
func (s *star) helper(z stray) int32 {
	row := s.axes[0].row(z.z)
	for i, u := range s.core {
		if row[u] <= z.joins[0] && s.states[u] == attached && s.reaches(u, z) {
			s.effort -= i
			return u
		}
	}
	s.effort -= len(s.core)
	return -1
}

// attachTo takes off the list the strays from the first on that u reaches.
func (s *star) attachTo(u int32, first int) {
	s.effort -= len(s.strays) - first
	left := s.strays[:first]
	for _, z := range s.strays[first:] {
		if !s.reaches(u, z) {
			left = append(left, z)
		} else if s.states[z.z] == waiting {
			s.states[z.z] = attached
		}
	}
	s.strays = left
}
