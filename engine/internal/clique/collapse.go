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
	outcomes := make([]outcome, batch)
	run := func(s *star, v int32) outcome {
		kept := s.collapse(ctx, v)
		return outcome{kept, len(g.vertices[v].up), s.spent}
	}
	progress := opts.meter("collapsing edges", g.edges)
	sight := g.outlook(opts)
	for end := n; end > 0; end -= batch {
		vertices := o.order[max(end-batch, 0):end]
		if !sight.hopeless {
			err := parallel.For(ctx, workers, len(vertices), func(worker, i int) error {
				outcomes[i] = run(&stars[worker], vertices[i])
				return nil
			})
			if err != nil {
				return err
			}
		}
		for i, v := range slices.Backward(vertices) {
			centre, result := &g.vertices[v], outcomes[i]
			if sight.hopeless {
				result, t = outcome{kept: centre.down}, nil
			} else if len(centre.up) != result.later && opts.Degree > 0 {
				result = run(&stars[0], v)
			}
			g.keep(v, result.kept, t)
			sight.add(len(centre.down), result)
			progress.add(len(centre.down))
		}
	}
	return ctx.Err()
}

// An outcome is what the collapse of a star gave.
type outcome struct {
	kept   []arc
	later  int // how many later neighbours it saw
	effort int
}

// An outlook decides when to leave the rest of a graph as it is, for the count
// of its cliques to refuse or admit.
type outlook struct {
	opts          Options
	usual, done   int // the usual effort of all the stars, and of those so far
	effort, pairs int
	trial         float64 // the share of the allowance after which the pace is judged
	hopeless      bool
}

// A whole collapse may take its usual effort, and this much more for each
// simplex of the limit.
const effortPerSimplex = 64

// usualEffort is over twice what a star of so many edges takes in a noisy point cloud.
func usualEffort(edges int) int { return edges * (512 + edges/2) }

func (g *graph) outlook(opts Options) outlook {
	o := outlook{opts: opts, trial: 1.0 / 32}
	if g.bent > 0 {
		o.trial /= 4 // effort on two axes takes about that much longer
	}
	for v := range g.vertices {
		o.usual += usualEffort(len(g.vertices[v].down))
	}
	return o
}

func (o *outlook) add(edges int, star outcome) {
	o.done += usualEffort(edges)
	o.effort += star.effort
	// Most pairs of kept edges at a vertex end up as triangles.
	o.pairs += len(star.kept) * len(star.kept) / 2
	tooLarge := o.pairs/8 > o.opts.limit()
	effort, allowed := float64(o.effort), float64(o.usual+effortPerSimplex*o.opts.limit())
	tooSlow := effort > allowed*o.trial && effort*float64(o.usual) > allowed*float64(o.done)
	o.hopeless = o.hopeless || o.opts.Degree > 0 && (tooLarge || tooSlow)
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
