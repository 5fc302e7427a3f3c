package zigzag

import "github.com/zigbar/zigbar/engine/internal/plane"

// Span is the part of an interval in one column: the heights Lo to Hi.
type Span struct{ Lo, Hi int }

// Staircase is an interval of a grid, given by its span in each column from X
// on. Neither end of the spans rises, and each span reaches the foot of the
// one before.
type Staircase struct {
	X     int
	Spans []Span
}

// Over makes the interval s and returns the rank. It stops growing at rank 0.
func (c *Cap) Over(s Staircase) int {
	c.Start(Point{s.X, s.Spans[0].Lo})
	for i, span := range s.Spans {
		if i > 0 && !c.Right(0) || !c.Up(span.Hi, 0) {
			return 0
		}
		for c.lo > span.Lo {
			c.Down()
		}
	}
	return c.rank
}

// Staircase returns the cells that an interval of the plane meets, given its
// minimal and maximal points by x. It reuses the spans of into. It fails if
// the interval starts outside the grid, where the module is zero.
func (m *Module) Staircase(lows, highs []plane.Grade, into []Span) (s Staircase, ok bool) {
	s = Staircase{floor(m.Xs, lows[0].X), into[:0]}
	if s.X < 0 || floor(m.Ys, lows[len(lows)-1].Y) < 0 {
		return s, false
	}
	lo := 0
	for _, high := range highs {
		top := m.Cell(high)
		for x := s.X + len(s.Spans); x <= top.X; x++ {
			for ; len(lows) > 0 && (x+1 == len(m.Xs) || lows[0].X < m.Xs[x+1]); lows = lows[1:] {
				lo = floor(m.Ys, lows[0].Y)
			}
			s.Spans = append(s.Spans, Span{lo, top.Y})
		}
	}
	return s, true
}

// Corners appends the births and the deaths of s, which are its minimal points
// and the minimal points above it that it lacks, to two lists.
func (m *Module) Corners(s Staircase, births, deaths []Point) (_, _ []Point) {
	last := Span{Never, len(m.Ys) - 1}
	for i, span := range s.Spans {
		if span.Lo < last.Lo {
			births = append(births, Point{s.X + i, span.Lo})
		}
		if span.Hi < last.Hi {
			deaths = append(deaths, Point{s.X + i, span.Hi + 1})
		}
		last = span
	}
	if end := s.X + len(s.Spans); end < len(m.Xs) {
		deaths = append(deaths, Point{end, last.Lo})
	}
	return births, deaths
}

// Interval returns the interval of the plane that has the given corners.
func (m *Module) Interval(births, deaths []Point) plane.Interval {
	grades := make([]plane.Grade, 0, len(births)+len(deaths))
	for _, corners := range [][]Point{births, deaths} {
		for _, p := range corners {
			grades = append(grades, m.Grade(p))
		}
	}
	i := plane.Interval{Births: grades[:len(births):len(births)]}
	if len(deaths) > 0 {
		i.Deaths = grades[len(births):]
	}
	return i
}

// Span returns the span in column x, if s reaches it.
func (s Staircase) Span(x int) (Span, bool) {
	if x < s.X || x >= s.X+len(s.Spans) {
		return Span{}, false
	}
	return s.Spans[x-s.X], true
}

// Contains reports whether t is a subset of s.
func (s Staircase) Contains(t Staircase) bool {
	if t.X < s.X || t.X+len(t.Spans) > s.X+len(s.Spans) {
		return false
	}
	for i, inner := range t.Spans {
		if outer := s.Spans[t.X-s.X+i]; inner.Lo < outer.Lo || inner.Hi > outer.Hi {
			return false
		}
	}
	return true
}

// Neighbour is a point outside an interval, with the step that leads out to it.
type Neighbour struct{ Point, Step Point }

// Neighbourhood returns the points q of the grid for which s ∪ {q} is an interval.
func (m *Module) Neighbourhood(s Staircase) (nbd []Neighbour) {
	add := func(x, y int, step Point) {
		if q := (Point{x + step.X, y + step.Y}); m.Holds(q) {
			nbd = append(nbd, Neighbour{q, step})
		}
	}
	last := len(s.Spans) - 1
	add(s.X, s.Spans[0].Hi, Point{X: -1})
	add(s.X+last, s.Spans[last].Lo, Point{X: 1})
	for i, span := range s.Spans {
		if i == 0 || s.Spans[i-1].Hi > span.Hi {
			add(s.X+i, span.Hi, Point{Y: 1})
		}
		if i == last || s.Spans[i+1].Lo < span.Lo {
			add(s.X+i, span.Lo, Point{Y: -1})
		}
	}
	return nbd
}

// Holds reports whether p lies on the grid.
func (m *Module) Holds(p Point) bool {
	return 0 <= p.X && p.X < len(m.Xs) && 0 <= p.Y && p.Y < len(m.Ys)
}

// With returns the least interval that holds s and q, a point that is
// comparable to one of s.
func (s Staircase) With(q Point) Staircase {
	first, end := min(s.X, q.X), max(s.X+len(s.Spans), q.X+1)
	hull := Staircase{first, make([]Span, end-first)}
	for x := first; x < end; x++ {
		span, ok := s.Span(x)
		switch {
		case ok:
		case x < s.X:
			span = Span{Never, s.Spans[0].Hi}
		default:
			span = Span{s.Spans[len(s.Spans)-1].Lo, 0}
		}
		if x >= q.X {
			span.Lo = min(span.Lo, q.Y)
		}
		if x <= q.X {
			span.Hi = max(span.Hi, q.Y)
		}
		hull.Spans[x-first] = span
	}
	return hull
}
