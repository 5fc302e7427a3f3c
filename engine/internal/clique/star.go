package clique

import (
	"context"
	"math"
)

// A star is the workspace in which the edges from one vertex, the centre, to
// earlier vertices are collapsed. At that point the later vertices have only
// their kept edges, and the earlier ones still have all of theirs.
type star struct {
	g     *graph
	table *table // nil if the graph is sparse
	// degree is the highest that must be right. For 0, an edge may go as soon as
	// there is a way round it.
	degree int

	v       int32
	centre  *vertex
	columns []int32 // the earlier vertices that the rows range over
	axes    []axis
	spokes  []int32 // the columns of the centre's edges, shortest first
	recent  []int32 // the columns of the latest dominators
	effort  int     // what is left of the allowance
	spent   int     // the effort that the last collapse took
	bounds  []bound
	end     int32     // the far end of the edge under test
	grades  staircase // where that edge is present; nil until needed

	// The search of a link.
	core   []int32
	states []uint8
	strays []stray

	local       matrix
	index       index
	hits        []hit
	sorter      sorter
	edge, other arena
}

// An axis holds one coordinate of the edges around the centre.
type axis struct {
	centre []float64   // from the centre; +Inf once an edge is dropped
	rows   [][]float64 // from each column
	later  []bound     // from each later neighbour, with its edge to the centre

	coarse *coarse  // the copy of rows, if there is one
	codes  []uint16 // and of centre
}

func (x *axis) drop(a int32) {
	x.centre[a] = math.Inf(1)
	if x.coarse != nil {
		x.codes[a] = absent
	}
}

// A bound rules out as a dominator each w with row[w] > limit.
type bound struct {
	row   []float64
	limit float64
}

// A star has an allowance of effort, counted in checks of a bound, which each
// dropped edge adds to. When it runs out the remaining edges are kept untested,
// or a graph that does not collapse would take quartic time to refuse.
const (
	baseEffort    = 1 << 16
	effortPerEdge = 1024
	effortPerDrop = 8  // for each edge of the star
	effortPerLink = 32 // likewise; the most that the search of one link may take
)

// collapse returns the edges of v that are not redundant. It changes nothing
// in the graph, and its result is void if ctx is cancelled.
func (s *star) collapse(ctx context.Context, v int32) []arc {
	s.v, s.centre, s.spent = v, &s.g.vertices[v], 0
	down := s.centre.down
	if len(down) < 2 || !s.load(v) {
		return down
	}
	s.spokes, s.recent = s.spokes[:0], s.recent[:0]
	for _, key := range s.sorter.sort(s.centre) {
		s.spokes = append(s.spokes, s.column(int(key&indexMask)))
	}
	s.effort = baseEffort + effortPerEdge*len(down)
	s.spent = s.effort
	dropped := 0
	for i := len(s.spokes) - 1; i > 0 && s.effort > 0; i-- {
		if i%256 == 0 && ctx.Err() != nil {
			break
		}
		if s.redundant(i) {
			for k := range s.axes {
				s.axes[k].drop(s.spokes[i])
			}
			dropped++
			s.effort += effortPerDrop * len(down)
		}
	}
	s.spent += dropped*effortPerDrop*len(down) - s.effort
	if dropped == 0 {
		return down
	}
	left := make([]arc, 0, len(down)-dropped)
	for i, a := range down {
		if !math.IsInf(s.axes[0].centre[s.column(i)], 1) {
			left = append(left, a)
		}
	}
	return left
}

// column returns the column of the centre's i-th arc.
func (s *star) column(i int) int32 {
	if s.table != nil {
		return s.table.position[s.centre.down[i].to]
	}
	return int32(i)
}

// load fills the axes for v. It returns false if that would not pay.
func (s *star) load(v int32) bool {
	m, up := &s.local, s.centre.up
	if s.degree == 0 {
		up = nil
	}
	if s.table != nil {
		m, s.columns = &s.table.matrix, s.table.order[:s.table.position[v]]
	} else if !s.gather(up) {
		return false
	}
	s.axes = resize(s.axes, len(m.axes))
	for k := range s.axes {
		x := &s.axes[k]
		x.rows, x.later = m.axes[k], x.later[:0]
		x.centre = resize(x.centre, len(s.columns))
		fill(x.centre, math.Inf(1))
		for i, a := range s.centre.down {
			x.centre[s.column(i)] = s.centre.least(a, k)
		}
		if s.table != nil && s.table.coarse != nil {
			x.coarse = s.table.coarse[k]
			x.codes = x.coarse.encode(x.codes, x.centre)
		}
		for i, z := range up {
			if s.table != nil {
				row := x.rows[s.table.position[z]]
				x.later = append(x.later, bound{row, row[len(s.columns)]})
			} else {
				a, _ := find(s.g.vertices[z].kept, v)
				x.later = append(x.later, bound{x.rows[len(s.columns)+i], s.g.vertices[z].least(a, k)})
			}
		}
	}
	return true
}

// least returns the least grade of v's arc a on an axis of a matrix.
func (v *vertex) least(a arc, axis int) float64 {
	if axis == 0 {
		return a.length
	}
	return v.leastX(a)
}

// gather copies the edges around the centre to the local matrix, unless the
// centre is a hub and the matrix would be both large and nearly empty.
func (s *star) gather(up []int32) bool {
	s.index.reset(len(s.g.vertices))
	for _, a := range s.centre.down {
		s.index.add(a.to)
	}
	s.columns = s.index.members
	n := len(s.columns)
	if size := (n + len(up)) * n; size > 1<<16 && size > 32*s.edgesAround(up) {
		return false
	}
	s.local.reset(s.g, n+len(up), n)
	for i, member := range s.columns {
		v := &s.g.vertices[member]
		s.hits = s.index.hits(s.hits, v.down)
		for _, h := range s.hits {
			s.local.set(int32(i), h.member, v, h.arc)
			s.local.set(h.member, int32(i), v, h.arc)
		}
	}
	for i, z := range up {
		v := &s.g.vertices[z]
		s.hits = s.index.hits(s.hits, v.kept)
		for _, h := range s.hits {
			s.local.set(int32(n+i), h.member, v, h.arc)
		}
	}
	return true
}

// edgesAround counts the edges that gather would copy.
func (s *star) edgesAround(up []int32) int {
	edges := 0
	for _, member := range s.columns {
		s.hits = s.index.hits(s.hits, s.g.vertices[member].down)
		edges += len(s.hits)
	}
	for _, z := range up {
		s.hits = s.index.hits(s.hits, s.g.vertices[z].kept)
		edges += len(s.hits)
	}
	return edges
}
