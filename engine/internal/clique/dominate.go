package clique

import (
	"math"
	"slices"
)

// dominated reports whether one of the candidates dominates the edge from the
// centre to column a: wherever the edge is present, the candidate is joined to
// its ends and to all their common neighbours. Dropping such an edge changes
// the homotopy type at no grade.
func (s *star) dominated(a int32, candidates []int32) bool {
	s.bounds, s.grades = s.bounds[:0], nil
	for k := range s.axes {
		x := &s.axes[k]
		edge := x.centre[a]
		s.bounds = append(s.bounds, bound{x.rows[a], edge}, bound{x.centre, edge})
		for _, z := range x.later {
			if z.row[a] <= math.MaxFloat64 {
				s.bounds = append(s.bounds, bound{z.row, max(edge, z.limit, z.row[a])})
			}
		}
	}
	// A few vertices dominate most of a star's edges, so they are tried first.
	for k, i := range s.recent {
		if int(i) < len(candidates) && s.within(candidates[i]) && s.dominates(candidates[i], a) {
			copy(s.recent[1:], s.recent[:k])
			s.recent[0] = i
			return true
		}
	}
	for i, w := range candidates {
		if s.within(w) && s.dominates(w, a) {
			s.recent = slices.Insert(s.recent[:min(len(s.recent), recentDominators-1)], 0, int32(i))
			return true
		}
	}
	return false
}

const recentDominators = 24

// within reports whether no bound rules w out.
func (s *star) within(w int32) bool {
	for _, b := range s.bounds {
		if b.row[w] > b.limit {
			return false
		}
	}
	return true
}

// dominates finishes the test of a w that is within the bounds.
func (s *star) dominates(w, a int32) bool {
	return s.inTime(a, w) && s.reachesAll(a, w) && (s.g.tangled == 0 || s.confirm(a, w))
}

// inTime reports whether w is present wherever the edge to a is. The order of
// entry and the bounds see to that unless w is multi-critical.
func (s *star) inTime(a, w int32) bool {
	grades := s.g.vertices[s.columns[w]].grades
	return len(grades) == 1 || contains(grades, s.edgeGrades(a))
}

// edgeGrades returns where the edge under test, to column a, is present.
func (s *star) edgeGrades(a int32) staircase {
	if s.grades == nil {
		s.edge.reset()
		spoke, _ := find(s.centre.down, s.columns[a])
		s.grades = s.g.edgeGrades(s.centre, spoke, &s.edge)
	}
	return s.grades
}

// reachesAll reports whether, on each axis, w is joined to every earlier vertex
// no later than the centre and a both are. A vertex that w misses tends to
// defeat other candidates too, so it becomes a bound.
func (s *star) reachesAll(a, w int32) bool {
	if s.connect {
		return true
	}
	for k := range s.axes {
		x := &s.axes[k]
		if z := x.firstMissed(w, a); z < len(s.columns) {
			s.bounds = append(s.bounds, bound{x.rows[z], max(x.centre[a], x.centre[z], x.rows[a][z])})
			return false
		}
	}
	return true
}

// firstMissed returns the first column that is joined to the centre and to a
// before it is joined to w, or the number of columns.
func (x *axis) firstMissed(w, a int32) int {
	const falseAlarms = 4 // more of them show that the codes are too coarse
	n, z := len(x.centre), 0
	for alarm := 0; x.coarse != nil && alarm < falseAlarms; alarm++ {
		z += firstDoubt(x.coarse.rows[w][z:n], x.coarse.rows[a][z:], x.codes[z:], x.codes[a])
		if z == n || x.rows[w][z] > max(x.centre[a], x.centre[z], x.rows[a][z]) {
			return z
		}
		z++
	}
	return z + firstAbove(x.rows[w][z:n], x.rows[a][z:], x.centre[z:], x.centre[a])
}

// confirm finishes the test for w's multi-critical bent edges, of which the
// axes hold only the least x and the least y.
func (s *star) confirm(a, w int32) bool {
	edge, end, apex := s.edgeGrades(a), s.columns[a], s.columns[w]
	centre := s.v
	if !s.joins(apex, centre, edge) || !s.joins(apex, end, edge) {
		return false
	}
	if s.connect {
		return true
	}
	reaches := func(z int32) bool {
		if v, arc := s.g.edge(apex, z); arc.bent == 0 || len(v.bentGrades(arc)) == 1 {
			return true
		}
		s.other.reset()
		common := s.other.intersect(s.between(centre, z), s.between(end, z))
		return contains(s.between(apex, z), s.other.intersect(common, edge))
	}
	y := &s.axes[0]
	for z, v := range s.columns {
		if v != end && v != apex && max(y.centre[z], y.rows[a][z]) <= math.MaxFloat64 && !reaches(v) {
			return false
		}
	}
	for i, z := range s.centre.up {
		if y.later[i].row[a] <= math.MaxFloat64 && !reaches(z) {
			return false
		}
	}
	return true
}

// joins reports whether the edge between u and v is present throughout grades.
func (s *star) joins(u, v int32, grades staircase) bool {
	s.other.reset()
	return contains(s.between(u, v), grades)
}

// between returns where the edge between u and v is present.
func (s *star) between(u, v int32) staircase {
	owner, a := s.g.edge(u, v)
	return s.g.edgeGrades(owner, a, &s.other)
}
