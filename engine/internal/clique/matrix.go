package clique

import "math"

// A matrix holds, for each axis, the least grade of the edge between a row's
// vertex and a column's: +Inf if there is none, and -Inf on the diagonal. The
// first axis is y. If every edge is plain there is no other, since x then
// follows from the vertices.
type matrix struct {
	axes    [][][]float64
	backing []float64
}

// reset makes a matrix without edges for g. It has at least as many rows as columns.
func (m *matrix) reset(g *graph, rows, columns int) {
	axes := 1
	if g.bent > 0 {
		axes = 2
	}
	m.axes, m.backing = resize(m.axes, axes), resize(m.backing, axes*rows*columns)
	fill(m.backing, math.Inf(1))
	rest := m.backing
	for k := range m.axes {
		axis := resize(m.axes[k], rows)
		for i := range axis {
			axis[i], rest = rest[:columns], rest[columns:]
			if i < columns {
				axis[i][i] = math.Inf(-1)
			}
		}
		m.axes[k] = axis
	}
}

// set records the arc a of v in row i and column j.
func (m *matrix) set(i, j int32, v *vertex, a arc) {
	m.axes[0][i][j] = a.length
	if len(m.axes) > 1 {
		m.axes[1][i][j] = v.leastX(a)
	}
}

// A table is the matrix of a whole graph, in order of entry. It spares a dense
// graph the copying of nearly the same matrix for each star.
type table struct {
	matrix
	ordering
	coarse []*coarse // by axis; nil while the matrix fits the cache
}

const coarseVertices = 400

// dense reports whether a graph of n vertices is collapsed faster on a table.
func (g *graph) dense(n int) bool { return 24*g.edges > n*n }

func newTable(g *graph, o ordering, opts Options) *table {
	t := &table{ordering: o}
	t.reset(g, len(o.order), len(o.order))
	for _, v := range o.order {
		t.write(g, v, g.vertices[v].down)
	}
	for _, axis := range t.axes {
		mirror(axis)
		if len(axis) >= coarseVertices && opts.Degree > 0 {
			t.coarse = append(t.coarse, newCoarse(axis))
		}
	}
	return t
}

// write replaces the edges to earlier vertices in v's row.
func (t *table) write(g *graph, v int32, arcs []arc) {
	i := t.position[v]
	for _, axis := range t.axes {
		fill(axis[i][:i], math.Inf(1))
	}
	for _, a := range arcs {
		t.set(i, t.position[a.to], &g.vertices[v], a)
	}
}

// mirror copies the lower triangle to the upper, in bands that fit the cache.
func mirror(rows [][]float64) {
	const band = 32
	for top := 0; top < len(rows); top += band {
		bottom := min(top+band, len(rows))
		for j, row := range rows[:bottom] {
			for i := max(top, j+1); i < bottom; i++ {
				row[i] = rows[i][j]
			}
		}
	}
}

func fill(s []float64, value float64) {
	if len(s) == 0 {
		return
	}
	s[0] = value
	for done := 1; done < len(s); done *= 2 {
		copy(s[done:], s[:done])
	}
}

// resize returns n elements, in s's memory if they fit.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}
