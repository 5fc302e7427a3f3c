package clique

import (
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/parallel"
)

// collapse sets the kept edges of every vertex, from the last to the first.
//
// A star needs the outcome of a later one only if that keeps an edge to it,
// which is rare. So the stars of a batch are collapsed at once, and those that
// turn out to have needed another are redone. The result is that of one worker.
func (g *graph) collapse(ctx context.Context, o ordering, opts Options) error {
	n := len(o.order)
	for _, v := range o.order {
		g.vertices[v].kept, g.vertices[v].up = nil, nil
	}
	var t *table
	if g.dense(n) {
		t = newTable(g, o, opts)
	}
	workers, batch := opts.workers(g.edges), 1
	if workers > 1 {
		batch = min(max(4*workers, n/1024), 512)
	}
	stars := make([]star, workers)
	for i := range stars {
		stars[i] = star{g: g, table: t, degree: opts.Degree}
	}
	kept, seen := make([][]arc, batch), make([]int, batch)
	progress := opts.meter("collapsing edges", g.edges)
	// Most pairs of kept edges at a vertex end up as triangles. Once there are
	// far too many, the rest is left as it is, for the count to refuse.
	pairs := 0
	hopeless := func() bool { return pairs/8 > opts.limit() && opts.Degree > 0 }
	for end := n; end > 0; end -= batch {
		vertices := o.order[max(end-batch, 0):end]
		if !hopeless() {
			err := parallel.For(ctx, workers, len(vertices), func(worker, i int) error {
				kept[i], seen[i] = stars[worker].collapse(ctx, vertices[i]), len(g.vertices[vertices[i]].up)
				return nil
			})
			if err != nil {
				return err
			}
		}
		for i, v := range slices.Backward(vertices) {
			if hopeless() {
				kept[i], t = g.vertices[v].down, nil
			} else if len(g.vertices[v].up) != seen[i] && opts.Degree > 0 {
				kept[i] = stars[0].collapse(ctx, v)
			}
			g.keep(v, kept[i], t)
			pairs += len(kept[i]) * len(kept[i]) / 2
			progress.add(len(g.vertices[v].down))
		}
	}
	return ctx.Err()
}

// keep records the outcome of v's star.
func (g *graph) keep(v int32, kept []arc, t *table) {
	g.vertices[v].kept = kept
	for _, a := range kept {
		g.vertices[a.to].up = append(g.vertices[a.to].up, v)
	}
	if t != nil {
		t.write(g, v, kept)
	}
}
