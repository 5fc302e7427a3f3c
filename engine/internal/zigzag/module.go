package zigzag

import (
	"cmp"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// Point is a point of a module's grid: a column and a height.
type Point struct{ X, Y int }

// Module is a presentation whose grades are ranked on a grid.
type Module struct {
	// Xs and Ys are the grid's lines, ascending.
	Xs, Ys []float64

	// generators are numbered by height, so that the last term of a vector
	// tells from which height on it exists.
	generators []Point
	columns    []contents
}

// contents is what enters in one column, each list by height.
type contents struct {
	generators []int32
	relations  []relation
}

type relation struct {
	y     int
	terms vector
}

// Lines returns the distinct coordinates of p's grades, ascending.
func Lines(p *module.Presentation) (xs, ys []float64) {
	n := len(p.Generators) + len(p.Relations)
	both := make([]float64, 2*n)
	xs, ys = both[:0:n], both[n:n]
	for _, g := range p.Generators {
		xs, ys = append(xs, g.X), append(ys, g.Y)
	}
	for _, r := range p.Relations {
		xs, ys = append(xs, r.Grade.X), append(ys, r.Grade.Y)
	}
	slices.Sort(xs)
	slices.Sort(ys)
	return slices.Compact(xs), slices.Compact(ys)
}

// New returns p on the grid of its own grades, which loses nothing.
func New(p *module.Presentation) *Module {
	xs, ys := Lines(p)
	return OnGrid(p, xs, ys)
}

// OnGrid returns the restriction of p to a grid whose last lines are at least
// its greatest grades. That rounds every grade up.
func OnGrid(p *module.Presentation, xs, ys []float64) *Module {
	m := &Module{Xs: xs, Ys: ys, columns: make([]contents, len(xs))}
	number := m.placeGenerators(p.Generators)
	m.placeRelations(p.Relations, number)
	return m
}

// placed is a generator or a relation of a presentation with its grid point.
type placed struct {
	Point
	index int
}

func (m *Module) place(g plane.Grade, index int) placed {
	return placed{Point{countBelow(m.Xs, g.X), countBelow(m.Ys, g.Y)}, index}
}

// placeGenerators returns the new number of each generator.
func (m *Module) placeGenerators(grades []plane.Grade) []int32 {
	order := make([]placed, len(grades))
	for i, g := range grades {
		order[i] = m.place(g, i)
	}
	slices.SortFunc(order, func(a, b placed) int { return cmp.Or(a.Y-b.Y, a.X-b.X) })
	number := make([]int32, len(grades))
	m.generators = make([]Point, len(grades))
	for g, o := range order {
		m.generators[g], number[o.index] = o.Point, int32(g)
		m.columns[o.X].generators = append(m.columns[o.X].generators, int32(g))
	}
	return number
}

func (m *Module) placeRelations(relations []module.Relation, number []int32) {
	order, size := make([]placed, len(relations)), 0
	for i, r := range relations {
		order[i] = m.place(r.Grade, i)
		size += len(r.Terms)
	}
	slices.SortFunc(order, func(a, b placed) int { return cmp.Or(a.X-b.X, a.Y-b.Y) })
	all, terms := make([]relation, len(order)), make(vector, 0, size)
	for i, o := range order {
		start := len(terms)
		for _, g := range relations[o.index].Terms {
			terms = append(terms, number[g])
		}
		slices.Sort(terms[start:])
		all[i] = relation{o.Y, terms[start:]}
		column := &m.columns[o.X]
		column.relations = all[i-len(column.relations) : i+1]
	}
}

// Grade returns the point of the plane at which p's cell begins.
func (m *Module) Grade(p Point) plane.Grade { return plane.Grade{X: m.Xs[p.X], Y: m.Ys[p.Y]} }

// Cell returns the greatest grid point that is ≤ g, where the module is the
// same as at g. A coordinate below the first line gives -1.
func (m *Module) Cell(g plane.Grade) Point { return Point{floor(m.Xs, g.X), floor(m.Ys, g.Y)} }

func floor(lines []float64, v float64) int {
	i := countBelow(lines, v)
	if i < len(lines) && lines[i] == v {
		return i
	}
	return i - 1
}

// countBelow is slices.BinarySearch without its cost of ordering NaN.
func countBelow(lines []float64, v float64) int {
	lo, hi := 0, len(lines)
	for lo < hi {
		if mid := (lo + hi) / 2; lines[mid] < v {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}
