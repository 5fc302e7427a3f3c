package plane

import "slices"

// Interval is the set of points that are ≥ some birth and ≥ no death. Both
// lists are antichains sorted by x.
type Interval struct {
	Births []Grade
	Deaths []Grade
}

// Contains reports whether p lies in the interval.
func (i Interval) Contains(p Grade) bool {
	return Below(i.Births, p) >= 0 && Below(i.Deaths, p) < 0
}

// CompareIntervals orders intervals by their births, then by their deaths.
func CompareIntervals(a, b Interval) int {
	if c := slices.CompareFunc(a.Births, b.Births, Compare); c != 0 {
		return c
	}
	return slices.CompareFunc(a.Deaths, b.Deaths, Compare)
}

// Bar is an interval with a multiplicity.
type Bar struct {
	Interval
	Multiplicity int
}
