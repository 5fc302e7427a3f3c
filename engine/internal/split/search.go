package split

import (
	"context"
	"slices"
)

// firstLimit is more work than nearly all searches need. Tests lower it.
var firstLimit = 50_000

type answer int

const (
	undecided answer = iota
	solved
	refuted
)

// search runs solve, on the rows of a right-hand side, until it ends within
// its limit. A narrow search can get lost in a large source and a wide one in a
// large target, so they take turns with growing limits. After each, a rival
// has a turn, and ends the search by reporting true.
func (h *homSystem) search(ctx context.Context, rhs []uint64, solve func(), rival func(limit int) bool) {
	if len(h.met) < len(h.generators) {
		h.met = make([]uint32, cap(h.generators))
	}
	h.narrow = true
	for limit := firstLimit; ; limit, h.narrow = 2*limit, !h.narrow {
		h.attempt++
		for _, row := range rhs {
			h.met[int32(row)] = h.attempt
		}
		h.solver.Reset(ctx, h, 0)
		h.solver.Limit(limit)
		solve()
		h.spent += h.solver.Work()
		h.loseAt(h.spent, h.Patience.Run)
		if !h.solver.Exhausted() || ctx.Err() != nil || rival(limit) {
			return
		}
	}
}

// solve reports whether h.rhs, the target's part in open relations, has a
// solution, and leaves it in h.solution. A long search asks the shadows, and
// then races the same system in fibres.
func (h *homSystem) solve(ctx context.Context, target int32, relations []int32) (ok bool) {
	var fibres *fibreSystem
	h.search(ctx, h.rhs, func() { h.solution, ok = h.solver.Solve(h.solution[:0], h.rhs, columnRHS) }, func(limit int) bool {
		if b := &h.blocks[target]; b.state == frozen || b.tie != none {
			return false // it has relations that the sweep does not know
		}
		if fibres == nil {
			h.listElders(target)
			if slices.ContainsFunc(relations, func(r int32) bool { return h.shadowRefutes(ctx, target, r) }) {
				return true
			}
			fibres = h.inFibres(ctx, target, relations)
		}
		var result answer
		// As much work as all the turns so far keeps the two in step.
		h.solution, result = fibres.resume(ctx, h.solution[:0], 2*limit)
		if ok = result == solved; ok && h.observer != nil {
			h.solution = fibres.complete(h.solution, h.rhs)
		}
		if result == undecided {
			h.loseAt(6*limit, h.Patience.Search) // all the turns of both
		}
		return result != undecided
	})
	return ok
}
