package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/simplicial"
	"github.com/zigbar/zigbar/engine/internal/split"
)

// Evolving holds one bifiltration and keeps its decomposition up to date
// under deltas, with work in proportion to what they touch. It starts afresh by
// itself when that is cheaper, and always does with a grid or the [Zigzag]
// method. Either way its results are those of [Decompose] on the same complex.
// It is not safe for concurrent use.
type Evolving struct {
	opts Options
	// now has the edits of the last step uncommitted, so that Undo can take them back.
	now, before evolvingState
	// tracker is nil when the last step did without it.
	tracker *tracker
	// untracked counts the steps to go before a tracker that got lost is tried again.
	untracked int
}

type evolvingState struct {
	table *simplicial.Table
	results
}

const (
	// largeChange is the share of the simplices past which a change starts afresh.
	largeChange = 8
	// smallComplex is a number of simplices that no change is too large for.
	smallComplex = 256
	// largestTracked is the most rows for which a first snapshot prepares for deltas.
	largestTracked = 2_000_000
	// afterLost is so many steps that losing a tracker each time would add little to them.
	afterLost = 16
)

// NewEvolving decomposes a snapshot, which it does not keep.
func NewEvolving(ctx context.Context, b *Bifiltration, opts Options) (*Evolving, error) {
	opts, err := opts.complete()
	if err != nil {
		return nil, err
	}
	e := &Evolving{opts: opts}
	if e.now.table, err = b.table(ctx); err != nil {
		return nil, err
	}
	if e.now.results, err = e.afresh(ctx, e.now.table, b.Len() <= largestTracked); err != nil {
		return nil, err
	}
	return e, nil
}

// Apply applies a delta whole or, if it returns an error, not at all.
func (e *Evolving) Apply(ctx context.Context, d *Delta) error {
	e.commit()
	if err := e.now.table.Apply(ctx, d); err != nil {
		e.now.table.Rollback()
		return rowError(err)
	}
	return e.follow(ctx)
}

// Replace takes a new snapshot or, if it returns an error, changes nothing. A
// snapshot that is close to the current complex is applied as a delta.
func (e *Evolving) Replace(ctx context.Context, b *Bifiltration) error {
	e.commit()
	table, err := b.table(ctx)
	if err != nil {
		return err
	}
	if changes, ok := e.now.table.Diff(table, table.Len()/largeChange); ok {
		e.now.table.StartEditing()
		e.now.table.Set(changes)
		return e.follow(ctx)
	}
	r, err := e.afresh(ctx, table, false)
	if err == nil {
		e.before, e.now = e.now, evolvingState{table, r}
	}
	return err
}

// Undo reverts the last call of Apply or Replace, if it succeeded.
func (e *Evolving) Undo() {
	if e.before.table != nil {
		e.now, e.before, e.tracker = e.before, evolvingState{}, nil
		e.now.table.Rollback()
	}
}

func (e *Evolving) commit() {
	e.now.table.Commit()
	e.before = evolvingState{}
}

// follow updates the results for the table's edits, or takes the edits back.
func (e *Evolving) follow(ctx context.Context) error {
	r, err := e.update(ctx)
	if err != nil {
		e.now.table.Rollback()
		e.tracker = nil
		return err
	}
	e.before, e.now.results = e.now, r
	return nil
}

func (e *Evolving) update(ctx context.Context) (results, error) {
	limit := smallComplex + e.now.table.Len()/largeChange
	edits := e.now.table.Edits(limit)
	small := len(edits) <= limit
	switch {
	case len(edits) == 0:
		return e.now.results, nil
	case !small || e.tracker == nil || e.tracker.worn():
		return e.afresh(ctx, e.now.table, small)
	}
	r, err := e.tracker.update(ctx, edits, e.opts)
	if errors.Is(err, errCostly) || e.lost(err) {
		return e.afresh(ctx, e.now.table, false)
	}
	return r, err
}

// afresh decomposes a table from nothing, preparing for deltas if track is set.
func (e *Evolving) afresh(ctx context.Context, table *simplicial.Table, track bool) (r results, err error) {
	e.tracker = nil
	if e.untracked > 0 {
		e.untracked--
	} else if track && e.opts.Method == Auto && e.opts.GridX == 0 && e.opts.GridY == 0 {
		if e.tracker, r, err = newTracker(ctx, table, e.opts); !e.lost(err) {
			return r, err
		}
	}
	c, err := tableComplex(ctx, table, e.opts)
	if err != nil {
		return r, err
	}
	return decomposeComplex(ctx, c, e.opts)
}

// lost reports whether a tracker gave up, and then does without one for a while.
func (e *Evolving) lost(err error) bool {
	if !errors.Is(err, split.ErrLost) {
		return false
	}
	e.untracked = afterLost
	return true
}

// Decompositions returns the current bars in each degree. Later steps do not change them.
func (e *Evolving) Decompositions() []Decomposition { return slices.Clone(e.now.decompositions) }

// Modules returns the current module in each degree.
func (e *Evolving) Modules() []*Module { return slices.Clone(e.now.modules) }

// Snapshot returns the current bifiltration.
func (e *Evolving) Snapshot() *Bifiltration {
	t := e.now.table
	b := &Bifiltration{Flag: t.IsGraph()}
	b.Grow(t.Len(), 2*t.Len())
	var simplex []uint64
	for k, s := range t.All {
		simplex = t.Vertices(simplex[:0], k, s)
		for _, g := range t.Grades(k, s) {
			b.Add(simplex, g)
		}
	}
	return b
}

// Bytes estimates the memory that e holds.
func (e *Evolving) Bytes() int {
	const perBar = 400 // with its summand and presentation
	n := e.now.table.Bytes()
	if e.before.table != nil && e.before.table != e.now.table {
		n += e.before.table.Bytes()
	}
	for _, d := range slices.Concat(e.now.decompositions, e.before.decompositions) {
		n += perBar * len(d.Bars)
	}
	if e.tracker != nil {
		n += e.tracker.bytes()
	}
	return n
}
