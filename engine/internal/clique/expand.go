package clique

import (
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/chain"
	"github.com/zigbar/zigbar/engine/internal/parallel"
)

// Graph is a bifiltered graph. An edge's faces are its two ends, no pair of
// ends comes twice, and an edge is present where it and both its ends are.
type Graph struct {
	Vertices, Edges chain.Cells
}

// Expand returns a complex with the homology of the graph's clique complex in
// the degrees up to opts.Degree.
func Expand(ctx context.Context, input *Graph, opts Options) (chain.Complex, error) {
	g, o := newGraph(&input.Vertices)
	ends := func(i int) (later, earlier int32) {
		faces := input.Edges.Faces(i)
		if o.position[faces[0]] < o.position[faces[1]] {
			return faces[1], faces[0]
		}
		return faces[0], faces[1]
	}
	counts := make([]int32, len(g.vertices))
	for i := range input.Edges.Len() {
		v, _ := ends(i)
		counts[v]++
	}
	arcs := make([]arc, input.Edges.Len())
	for v, n := range counts {
		g.vertices[v].down, arcs = arcs[:0:n], arcs[n:]
	}
	var scratch arena
	for i := range input.Edges.Len() {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		v, to := ends(i)
		g.vertices[v].attach(to, g.vertices[to].grades, input.Edges.Grades(i), &scratch)
	}
	return g.expand(ctx, o, opts)
}

// Neighbour is the far end of an edge of a Rips graph.
type Neighbour = struct {
	Point  int32
	Length float64
}

// ExpandRips is Expand for a graph in which an edge is present where its ends
// are and y is at least its length. The edges count towards the limit.
//
// neighbours appends all the edges of a vertex to dst. It is called from several goroutines.
func ExpandRips(ctx context.Context, vertices *chain.Cells, neighbours func(dst []Neighbour, v int) []Neighbour, opts Options) (chain.Complex, error) {
	g, o := newGraph(vertices)
	n := len(g.vertices)
	found := make([][]Neighbour, opts.workers(n*8))
	edges := newBudget(opts.limit(), n)
	err := parallel.For(ctx, len(found), n, func(worker, i int) error {
		found[worker] = neighbours(found[worker][:0], i)
		earlier := slices.DeleteFunc(found[worker], func(u Neighbour) bool { return o.position[u.Point] > o.position[i] })
		v := &g.vertices[i]
		v.down = make([]arc, len(earlier))
		for j, u := range earlier {
			v.down[j] = arc{to: u.Point, length: max(u.Length, floor(v.grades), floor(g.vertices[u.Point].grades))}
		}
		return edges.spend(ctx, len(earlier))
	})
	if err != nil {
		return nil, err
	}
	return g.expand(ctx, o, opts)
}

func newGraph(vertices *chain.Cells) (*graph, ordering) {
	g := &graph{vertices: make([]vertex, vertices.Len())}
	for v := range g.vertices {
		g.vertices[v].grades = vertices.Grades(v)
	}
	return g, g.ordering()
}

// expand collapses and lists a graph whose edges have just been attached.
func (g *graph) expand(ctx context.Context, o ordering, opts Options) (chain.Complex, error) {
	for i := range g.vertices {
		v := &g.vertices[i]
		if !slices.IsSortedFunc(v.down, byEnd) {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			slices.SortFunc(v.down, byEnd)
		}
		g.count(v, 1)
	}
	if err := g.collapse(ctx, o, opts); err != nil {
		return nil, err
	}
	for i := range g.vertices {
		g.vertices[i].down, g.vertices[i].up = nil, nil
	}
	b := assembler{ordering: o, degree: opts.Degree}
	if err := g.list(ctx, o.order, 0, opts, make([]lister, opts.workers(g.edges)), b.add); err != nil {
		return nil, err
	}
	return b.complex, nil
}
