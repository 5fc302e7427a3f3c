package clique

// The axes hold only the least x and the least y of an edge, which say all
// about a 1-critical one. This file checks the rest on whole staircases.

// inTime reports whether column w, which is within the bounds of the edge under
// test, is in its link wherever that edge is present.
func (s *star) inTime(w int32) bool {
	apex := s.columns[w]
	if s.g.tangled == 0 {
		grades := s.g.vertices[apex].grades
		return len(grades) == 1 || contains(grades, s.edgeGrades())
	}
	s.other.reset()
	return contains(s.between(apex, s.v), s.edgeGrades()) && contains(s.between(apex, s.end), s.edgeGrades())
}

// reachesExactly reports whether column w, which is in time and reaches a
// stray on both axes, is joined to it wherever it is in the link.
func (s *star) reachesExactly(w int32, stray int) bool {
	if s.g.tangled == 0 || int(w) == stray {
		return true
	}
	apex, z := s.columns[w], int32(0)
	if later := stray - len(s.columns); later >= 0 {
		z = s.centre.up[later]
	} else {
		z = s.columns[stray]
	}
	if v, a := s.g.edge(apex, z); a.bent == 0 || len(v.bentGrades(a)) == 1 {
		return true
	}
	s.other.reset()
	common := s.other.intersect(s.between(s.v, z), s.between(s.end, z))
	return contains(s.between(apex, z), s.other.intersect(common, s.edgeGrades()))
}

// edgeGrades returns where the edge under test is present.
func (s *star) edgeGrades() staircase {
	if s.grades == nil {
		s.edge.reset()
		spoke, _ := find(s.centre.down, s.end)
		s.grades = s.g.edgeGrades(s.centre, spoke, &s.edge)
	}
	return s.grades
}

// between returns where the edge between u and v is present.
func (s *star) between(u, v int32) staircase {
	owner, a := s.g.edge(u, v)
	return s.g.edgeGrades(owner, a, &s.other)
}
