package present

import (
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/sparse"
)

// cycle is an element of a basis of the kernel.
type cycle struct {
	grade plane.Grade
	cells []int32
	last  int32 // of its cells, in colexicographic order
}

// reducer keeps the lowest independent set among the middle cells inserted so far.
type reducer interface {
	// insert returns the cycle that cell c closes, if any, with the last cell
	// of it, which leaves the set. The cycle is valid until the next call.
	insert(c int32) (cells []int32, last int32)
}

// kernel finds a basis of the cycles of the unpaired middle cells by sweeping
// from left to right (Lesnick and Wright). A cycle is born at the x of the cell
// that closes it and the y of its last cell.
func (p *presenter) kernel(ctx context.Context) error {
	order := make([]int32, 0, len(p.partner)-p.pairs)
	p.cycles = make([]cycle, 0, cap(order))
	bottom, graph := int32(0), true
	for c, partner := range p.partner {
		if partner == none {
			order = append(order, int32(c))
			faces := p.Middle.Faces(c)
			graph = graph && len(faces) == 2
			for _, f := range faces {
				bottom = max(bottom, f+1)
			}
		}
	}
	grade := func(c int32) plane.Grade { return p.Middle.Grade(int(c)) }
	if bottom == 0 {
		// Every cell is a cycle, as in degree 0.
		plane.SortBy(order, grade)
		for i, c := range order {
			p.cycles = append(p.cycles, cycle{grade(c), order[i : i+1 : i+1], c})
		}
		return nil
	}
	plane.SortBy(order, func(c int32) plane.Grade { return plane.Transpose(grade(c)) })
	p.rank = make([]int32, len(p.partner))
	for i, c := range order {
		p.rank[c] = int32(i)
	}
	var r reducer
	if graph {
		r = newForest(p, int(bottom))
	} else {
		r = newEchelon(p, int(bottom), order)
	}
	plane.SortBy(order, grade)
	for i, c := range order {
		if i%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if cells, last := r.insert(c); last != none {
			p.cycles = append(p.cycles, cycle{plane.Grade{X: grade(c).X, Y: grade(last).Y}, p.arena.Set(nil, cells), last})
		}
	}
	return nil
}

// echelon is the reducer for any matrix: the reduced matrix of ordinary persistence.
type echelon struct {
	*presenter
	// age orders the bottom cells by their first use from below, so that
	// reducing a column leads to cells that were there before it.
	age     []int32
	columns []column // by the age of their pivot
	work    column
}

type column struct {
	rows  []int32 // ages, ascending
	cells []int32 // whose boundaries add up to rows, ascending
	last  int32
}

func newEchelon(p *presenter, bottom int, colex []int32) *echelon {
	e := &echelon{presenter: p, age: nones(bottom)}
	var seen int32
	for _, c := range colex {
		for _, f := range p.Middle.Faces(int(c)) {
			if e.age[f] == none {
				e.age[f] = seen
				seen++
			}
		}
	}
	e.columns = make([]column, seen)
	return e
}

func (e *echelon) insert(c int32) ([]int32, int32) {
	w := &e.work
	*w = column{w.rows[:0], append(w.cells[:0], c), c}
	for _, f := range e.Middle.Faces(int(c)) {
		w.rows = append(w.rows, e.age[f])
	}
	slices.Sort(w.rows)
	for len(w.rows) > 0 {
		owner := &e.columns[w.rows[len(w.rows)-1]]
		if owner.rows == nil {
			*owner = column{e.arena.Set(nil, w.rows), e.arena.Set(nil, w.cells), w.last}
			return nil, none
		}
		if e.rank[owner.last] > e.rank[w.last] {
			*owner, *w = *w, *owner
		}
		e.scratch = sparse.Xor(e.scratch[:0], w.rows, owner.rows)
		w.rows = append(w.rows[:0], e.scratch...)
		e.scratch = sparse.Xor(e.scratch[:0], w.cells, owner.cells)
		w.cells = append(w.cells[:0], e.scratch...)
	}
	return w.cells, w.last
}
