package clique

import (
	"cmp"
	"math"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/chain"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// An arc is an edge, stored at its later end.
//
// An edge is plain if it is present wherever its ends are and y is at least its
// length, as in every Rips complex. Any other edge is bent.
type arc struct {
	to     int32
	bent   int32   // 0 if the edge is plain, else 1 + its index in vertex.bent
	length float64 // the least y at which the edge is present
}

type vertex struct {
	grades staircase
	down   []arc        // the edges to earlier vertices, sorted by to
	bent   *chain.Cells // where the bent ones are present; nil if there are none
	kept   []arc        // those of down that the collapse left
	up     []int32      // the later vertices that keep an edge to this one
}

type graph struct {
	vertices []vertex
	// The counts of all edges, of the bent ones, and of the bent ones that are
	// multi-critical. The last two decide what a test of domination must check.
	edges, bent, tangled int
}

// An entry places a vertex in the order of entry. Any order by least x is
// sound. Ties go to the vertex that is lower on average, which is the more
// likely to be present wherever the other is.
type entry struct {
	x, y float64
	v    int32
}

func (g *graph) entry(v int32) entry {
	grades := g.vertices[v].grades
	y := 0.0
	for _, corner := range grades {
		y += corner.Y / float64(len(grades))
	}
	return entry{grades[0].X, y, v}
}

func (a entry) compare(b entry) int {
	if c := plane.Compare(plane.Grade{X: a.x, Y: a.y}, plane.Grade{X: b.x, Y: b.y}); c != 0 {
		return c
	}
	return cmp.Compare(a.v, b.v)
}

// An ordering lists the vertices in order of entry.
type ordering struct {
	order    []int32
	position []int32 // the inverse of order
}

// ordering passes over the vertices without grades, which are unused.
func (g *graph) ordering() ordering {
	entries := make([]entry, 0, len(g.vertices))
	for v := range g.vertices {
		if len(g.vertices[v].grades) > 0 {
			entries = append(entries, g.entry(int32(v)))
		}
	}
	slices.SortFunc(entries, entry.compare)
	o := ordering{make([]int32, len(entries)), make([]int32, len(g.vertices))}
	for i, e := range entries {
		o.order[i], o.position[e.v] = e.v, int32(i)
	}
	return o
}

// attach appends to v.down an edge to a vertex with the given grades.
func (v *vertex) attach(to int32, end, own staircase, scratch *arena) {
	a := arc{to: to, length: max(floor(own), floor(end), floor(v.grades))}
	if len(own) > 1 || own[0].X > v.grades[0].X {
		scratch.reset()
		ends := scratch.intersect(v.grades, end)
		if !contains(own, scratch.intersect(ends, from(a.length))) {
			if v.bent == nil {
				v.bent = &chain.Cells{}
			}
			v.bent.Add(nil, scratch.intersect(ends, own)...)
			a.bent = int32(v.bent.Len())
		}
	}
	v.down = append(v.down, a)
}

// from returns the half plane above a length.
func from(length float64) staircase { return staircase{{X: math.Inf(-1), Y: length}} }

// count adds v's edges to the graph's counts, or with sign -1 takes them off.
func (g *graph) count(v *vertex, sign int) {
	g.edges += sign * len(v.down)
	if v.bent == nil {
		return
	}
	g.bent += sign * v.bent.Len()
	for i := range v.bent.Len() {
		if len(v.bent.Grades(i)) > 1 {
			g.tangled += sign
		}
	}
}

// bentGrades returns where a bent arc of v is present.
func (v *vertex) bentGrades(a arc) staircase { return v.bent.Grades(int(a.bent - 1)) }

// restrict returns the part of s in which v's arc a is present, given that its
// ends are present throughout s.
func (v *vertex) restrict(s staircase, a arc, r *arena) staircase {
	if a.bent != 0 {
		return r.intersect(s, v.bentGrades(a))
	}
	return r.intersect(s, from(a.length))
}

// edgeGrades returns where the arc a of v is present.
func (g *graph) edgeGrades(v *vertex, a arc, r *arena) staircase {
	return v.restrict(r.intersect(v.grades, g.vertices[a.to].grades), a, r)
}

// leastX returns the least x at which the arc a of v is present.
func (v *vertex) leastX(a arc) float64 {
	if a.bent != 0 {
		return v.bentGrades(a)[0].X
	}
	return v.grades[0].X
}

// find returns the arc that leads to a vertex, in a list sorted by to.
func find(arcs []arc, to int32) (arc, bool) {
	lo, hi := 0, len(arcs)
	for lo < hi {
		if mid := (lo + hi) / 2; arcs[mid].to < to {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	if lo < len(arcs) && arcs[lo].to == to {
		return arcs[lo], true
	}
	return arc{}, false
}

// edge returns the edge between u and v, which must exist, with its later end.
func (g *graph) edge(u, v int32) (*vertex, arc) {
	if a, ok := find(g.vertices[u].down, v); ok {
		return &g.vertices[u], a
	}
	a, _ := find(g.vertices[v].down, u)
	return &g.vertices[v], a
}

func byEnd(a, b arc) int { return cmp.Compare(a.to, b.to) }

// An index numbers a few of the graph's vertices.
type index struct {
	members []int32
	numbers []int32 // by vertex: 1 + its place in members, or 0
}

// reset empties the index, for a graph of n vertices.
func (x *index) reset(n int) {
	for _, v := range x.members {
		x.numbers[v] = 0
	}
	x.members = x.members[:0]
	if len(x.numbers) < n {
		x.numbers = make([]int32, n+n/8)
	}
}

func (x *index) add(v int32) {
	x.members = append(x.members, v)
	x.numbers[v] = int32(len(x.members))
}

// A hit is an arc that leads to the member with the given number.
type hit struct {
	arc
	member int32
}

// hits overwrites dst with the arcs that lead to members. A hub's long list is
// searched and not read, so that it does not slow all its neighbours.
func (x *index) hits(dst []hit, arcs []arc) []hit {
	dst = dst[:0]
	if len(arcs) > hubRatio*len(x.members) {
		for i, v := range x.members {
			if a, ok := find(arcs, v); ok {
				dst = append(dst, hit{a, int32(i)})
			}
		}
		return dst
	}
	for _, a := range arcs {
		if i := x.numbers[a.to]; i != 0 {
			dst = append(dst, hit{a, i - 1})
		}
	}
	return dst
}

// hubRatio is about the cost of a binary search, in steps along a list.
const hubRatio = 16
