package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/chain"
)

// Grade is a point of the parameter plane. The grades of an input are finite,
// and −0 is read as 0.
type Grade = struct{ X, Y float64 }

// Input is a bigraded complex: a *[Bifiltration], a *[ChainComplex] or a *[Rips].
type Input interface {
	// complex checks the input, rounds it to the options' grid and returns a
	// complex with its homology in opts.Degrees, which is not empty.
	complex(ctx context.Context, opts Options) (chain.Complex, error)
}

// rows stores simplices and their grades without an allocation for each.
type rows struct {
	vertices []uint64
	ends     []int
	grades   []Grade
}

func (r *rows) add(simplex []uint64, g Grade) {
	r.vertices = append(r.vertices, simplex...)
	r.ends = append(r.ends, len(r.vertices))
	r.grades = append(r.grades, g)
}

func (r *rows) grow(rows, vertices int) {
	r.vertices = slices.Grow(r.vertices, vertices)
	r.ends = slices.Grow(r.ends, rows)
	r.grades = slices.Grow(r.grades, rows)
}

func (r *rows) simplex(i int) []uint64 {
	start := 0
	if i > 0 {
		start = r.ends[i-1]
	}
	return r.vertices[start:r.ends[i]:r.ends[i]]
}

// Bifiltration is a simplicial complex with a row for each grade at which a
// simplex enters. Several rows for one simplex make it multi-critical. Rows and
// vertices may come in any order. The zero value is the empty complex.
type Bifiltration struct {
	// Flag says that the rows are vertices and edges and that the complex is
	// their clique complex. An edge then waits for its ends: it is present
	// where it and both of them are.
	Flag bool

	rows rows
}

func (*Bifiltration) complex(context.Context, Options) (chain.Complex, error) {
	return nil, errors.ErrUnsupported
}

// Add appends a row, copying simplex. Rows are checked when they are used.
func (b *Bifiltration) Add(simplex []uint64, g Grade) { b.rows.add(simplex, g) }

// Grow makes room for more rows with so many vertices in all.
func (b *Bifiltration) Grow(rows, vertices int) { b.rows.grow(rows, vertices) }

// Len returns the number of rows.
func (b *Bifiltration) Len() int { return len(b.rows.grades) }

// Row returns row i. The caller must not change the slice.
func (b *Bifiltration) Row(i int) (simplex []uint64, g Grade) {
	return b.rows.simplex(i), b.rows.grades[i]
}

// Delta is a change to a [Bifiltration]. The zero value changes nothing.
type Delta struct {
	rows    rows
	removes []bool
}

// Add appends a row. The rows of a simplex replace all its grades, or add it.
func (d *Delta) Add(simplex []uint64, g Grade) {
	d.rows.add(simplex, g)
	d.removes = append(d.removes, false)
}

// Remove appends a row that removes a simplex with its cofaces. Removals take
// effect before the other rows, whatever their order.
func (d *Delta) Remove(simplex []uint64) {
	d.rows.add(simplex, Grade{})
	d.removes = append(d.removes, true)
}

// Grow makes room for more rows with so many vertices in all.
func (d *Delta) Grow(rows, vertices int) {
	d.rows.grow(rows, vertices)
	d.removes = slices.Grow(d.removes, rows)
}

// Len returns the number of rows.
func (d *Delta) Len() int { return len(d.removes) }

// Row returns row i. The caller must not change the slice.
func (d *Delta) Row(i int) (simplex []uint64, g Grade, remove bool) {
	return d.rows.simplex(i), d.rows.grades[i], d.removes[i]
}

// ChainComplex is a bigraded chain complex over GF(2). A presentation is the
// case of two dimensions, and its module is the homology in degree 0.
type ChainComplex struct {
	// Cells[k] lists the cells of dimension k.
	Cells [][]Cell
}

func (*ChainComplex) complex(context.Context, Options) (chain.Complex, error) {
	return nil, errors.ErrUnsupported
}

// Cell is a basis element of a [ChainComplex].
type Cell struct {
	// Grades are the points at which the cell enters; there is at least one.
	Grades []Grade
	// Boundary indexes cells one dimension lower. Repeats cancel in pairs.
	Boundary []int
}
