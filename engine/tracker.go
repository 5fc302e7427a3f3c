package engine

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/zigbar/zigbar/engine/internal/clique"
	"github.com/zigbar/zigbar/engine/internal/evolve"
	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/parallel"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/simplicial"
	"github.com/zigbar/zigbar/engine/internal/split"
)

// tracker is the state from which an Evolving follows small changes. All of it
// derives from the table, so after an error it is dropped.
type tracker struct {
	table *simplicial.Table
	// complex is the table itself, or the collapsed clique complex of its graph.
	complex *simplicial.Table
	cliques *clique.Tracker
	degrees []*trackedDegree
	// patience is how long a repair may take before it is given up as costlier
	// than starting afresh. Results do not depend on it.
	patience time.Duration
}

type trackedDegree struct {
	homology *evolve.Homology
	byBlock  map[int32]*summand
	sorted   []*summand
}

var errCostly = errors.New("the change is cheaper to compute afresh")

func newTracker(ctx context.Context, table *simplicial.Table, opts Options) (*tracker, results, error) {
	start := time.Now()
	t := &tracker{table: table, complex: table, degrees: make([]*trackedDegree, len(opts.Degrees))}
	table.StartEditing()
	if table.IsGraph() {
		t.complex, t.cliques = &simplicial.Table{}, clique.NewTracker(opts.clique())
		changes, err := t.cliques.Apply(ctx, table.Contents())
		if err != nil {
			return nil, results{}, cliqueError(err)
		}
		t.complex.Set(changes)
		t.complex.StartEditing()
	}
	c := t.complex.Complex(slices.Max(opts.Degrees)+1, plane.Grid{})
	err := parallel.For(ctx, opts.Workers, len(t.degrees), func(_, i int) (err error) {
		t.degrees[i] = &trackedDegree{byBlock: map[int32]*summand{}}
		t.degrees[i].homology, err = evolve.New(ctx, t.complex, c, opts.Degrees[i])
		return err
	})
	if err != nil {
		return nil, results{}, err
	}
	r, err := t.decompose(ctx, opts)
	if err != nil {
		return nil, results{}, err
	}
	// The floor keeps a pause of the scheduler from counting as work.
	t.patience = max(time.Since(start)/2, 5*time.Millisecond)
	return t, r, nil
}

// update follows the table's edits, or returns errCostly.
func (t *tracker) update(ctx context.Context, edits []simplicial.Edit, opts Options) (results, error) {
	patient, cancel := context.WithTimeout(ctx, t.patience)
	defer cancel()
	if err := t.repair(patient, edits, opts); err != nil {
		if patient.Err() != nil && ctx.Err() == nil {
			err = errCostly
		}
		return results{}, err
	}
	return t.decompose(ctx, opts)
}

func (t *tracker) repair(ctx context.Context, edits []simplicial.Edit, opts Options) error {
	if t.cliques != nil {
		changes, err := t.cliques.Apply(ctx, t.table.Changes(edits))
		if err != nil {
			return cliqueError(err)
		}
		defer t.complex.Commit()
		t.complex.Set(changes)
		edits = t.complex.Edits(math.MaxInt)
	}
	return parallel.For(ctx, opts.Workers, len(t.degrees), func(_, i int) error {
		return t.degrees[i].homology.Repair(ctx, edits)
	})
}

// decompose splits and covers what has changed.
func (t *tracker) decompose(ctx context.Context, opts Options) (results, error) {
	modules := make([]*Module, len(t.degrees))
	err := parallel.For(ctx, opts.Workers, len(modules), func(_, i int) error {
		d := t.degrees[i]
		changes, err := d.homology.Split(ctx, opts.progress("splitting", opts.Degrees[i]))
		d.exchange(changes)
		modules[i] = splitModule(opts.Degrees[i], d.sorted)
		return err
	})
	if err != nil {
		return results{}, err
	}
	return decomposeModules(ctx, modules, opts)
}

// exchange replaces the summands of changed blocks. A block that was taken
// apart and came out the same keeps its summand, and with it its cover.
func (d *trackedDegree) exchange(changes []split.Change) {
	var retired []*summand
	var parts []*module.Presentation
	var blocks []int32
	for _, c := range changes {
		if old := d.byBlock[c.Block]; old != nil {
			retired = append(retired, old)
			delete(d.byBlock, c.Block)
		}
		if c.Presentation != nil {
			parts, blocks = append(parts, c.Presentation), append(blocks, c.Block)
		}
	}
	retired = sortSummands(retired)
	var fresh []*summand
	for i, s := range newSummands(parts) {
		if at := findSummand(retired, s, s.sameAs); at >= 0 {
			s = retired[at]
			retired = slices.Delete(retired, at, at+1)
		} else {
			fresh = append(fresh, s)
		}
		d.byBlock[blocks[i]] = s
	}
	d.sorted = spliceSummands(d.sorted, retired, sortSummands(fresh))
}

func (t *tracker) worn() bool {
	return slices.ContainsFunc(t.degrees, func(d *trackedDegree) bool { return d.homology.Worn() })
}

func (t *tracker) bytes() (n int) {
	if t.cliques != nil {
		n = t.cliques.Bytes() + t.complex.Bytes()
	}
	for _, d := range t.degrees {
		n += d.homology.Bytes()
	}
	return n
}
