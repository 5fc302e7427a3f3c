package split

import (
	"context"
	"math/bits"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/sparse"
)

// fibreSystem is [homSystem] in the bases that the sweep gives the target's
// fibres, so that it has no P. Its unknown Q[t,g] exists if t is alive at g,
// and its row (t, r) if t is alive at r.
//
// A large target has thousands of generators alive at a grade, but a
// homomorphism mostly needs just the oldest. So it offers each source generator
// only so many, and doubles that breadth until there is a solution or it offers all.
type fibreSystem struct {
	*Splitter
	solver sparse.Solver

	// grade is that of the open relations, and rhs their parts in normal form.
	grade   plane.Grade
	rhs     []uint64
	breadth int
	offers  map[int32]*offer
	// partial says that an offer has left a generator out.
	partial bool
	// leads says whether a generator's normal form at grade may meet rhs.
	leads map[int32]bool
}

// offer is what one source generator may be sent to.
type offer struct {
	// alive are all the generators alive at its grade among the first scanned elders.
	alive   []int32
	scanned int
	chosen  []int32
	breadth int
}

// inFibres returns the system that clears open relations from the target whose elders are listed.
func (s *Splitter) inFibres(ctx context.Context, target int32, relations []int32) *fibreSystem {
	f := &fibreSystem{Splitter: s, grade: s.relations[relations[0]].grade, offers: map[int32]*offer{}, leads: map[int32]bool{}}
	for _, r := range relations {
		for _, t := range f.normalForm(f.grade, f.partIn(target, r)...) {
			f.rhs, f.leads[t] = append(f.rhs, key(t, r)), true
		}
	}
	f.widen(ctx, 1)
	return f
}

func (f *fibreSystem) widen(ctx context.Context, breadth int) {
	f.breadth, f.partial = breadth, false
	f.solver.Reset(ctx, f, 0)
}

// resume searches for about so much work more. It appends a solution's Q to dst.
func (f *fibreSystem) resume(ctx context.Context, dst []uint64, work int) (_ []uint64, result answer) {
	for {
		before := f.solver.Work()
		f.solver.Limit(before + work)
		solution, ok := f.solver.Solve(dst, f.rhs, columnRHS)
		switch {
		case ok:
			return solution, solved
		case ctx.Err() != nil:
			return dst, refuted
		case f.solver.Exhausted():
			return dst, undecided
		case !f.partial:
			return dst, refuted
		}
		work -= f.solver.Work() - before
		f.widen(ctx, 2*f.breadth)
	}
}

// offered returns the oldest generators alive at source generator g, and as
// many more that lead to the part to be cleared.
func (f *fibreSystem) offered(g int32) []int32 {
	o := f.offers[g]
	if o == nil {
		o = &offer{}
		f.offers[g] = o
	}
	if o.breadth == f.breadth {
		return o.chosen
	}
	o.breadth, o.chosen = f.breadth, o.chosen[:0]
	for i := 0; i < len(o.alive) || f.scan(o, f.generators[g].grade); i++ {
		if len(o.chosen) == 2*f.breadth {
			f.partial = true
			break
		}
		if t := o.alive[i]; i < f.breadth || f.leadsToPart(t) {
			o.chosen = append(o.chosen, t)
		} else {
			f.partial = true
		}
	}
	return o.chosen
}

// scan adds the next generator that is alive at a grade, or reports that there is none.
func (f *fibreSystem) scan(o *offer, at plane.Grade) (found bool) {
	from := o.scanned
	for ; !found; o.scanned++ {
		t := f.elder(o.scanned)
		if t == nil || t.grade.Y > at.Y {
			break
		}
		if found = t.grade.X <= at.X && f.sweep.pivotAt(t.generator, at) == nil; found {
			o.alive = append(o.alive, t.generator)
		}
	}
	f.solver.Charge((o.scanned - from) / 16)
	return found
}

func (f *fibreSystem) leadsToPart(t int32) bool {
	leads, known := f.leads[t]
	if !known {
		p := f.sweep.pivotAt(t, f.grade)
		leads = p != nil && slices.ContainsFunc(p.older, f.leadsToPart)
		f.leads[t] = leads
	}
	return leads
}

// Columns leaves out columns that are not offered, but for the one of the row's own generator.
func (f *fibreSystem) Columns(dst []sparse.Column, row uint64, _ bool) []sparse.Column {
	t, r := unkey(row)
	rel := &f.relations[r]
	for _, g := range rel.terms {
		gen := &f.generators[g]
		if !f.blocks[f.clusterOf(g)].source {
			continue
		}
		if plane.Leq(f.generators[t].grade, gen.grade) {
			dst = append(dst, sparse.Column{ID: key(t, g), Size: len(gen.uses)})
		}
		for n, u := range f.offered(g) {
			if u != t && slices.Contains(f.form(rel.grade, u), t) {
				// Its normal form may have several rows, even at a single relation.
				dst = append(dst, sparse.Column{ID: key(u, g), Size: max(2, len(gen.uses)), Rank: uint8(1 + bits.Len(uint(n)))})
			}
		}
	}
	return dst
}

func (f *fibreSystem) Rows(dst []uint64, column uint64) []uint64 {
	t, g := unkey(column)
	for _, r := range f.generators[g].uses {
		for _, u := range f.form(f.relations[r].grade, t) {
			dst = append(dst, key(u, r))
		}
	}
	return dst
}

// form is the normal form of one generator, which counts as the solver's work.
func (f *fibreSystem) form(at plane.Grade, t int32) []int32 {
	steps := f.sweep.steps
	form := f.normalForm(at, t)
	f.solver.Charge((f.sweep.steps - steps + 1) / 2)
	return form
}

// complete appends the P that goes with a solution's Q.
func (f *fibreSystem) complete(solution, rhs []uint64) []uint64 {
	images := map[int32][]int32{}
	for _, row := range rhs {
		t, r := unkey(row)
		images[r] = append(images[r], t)
	}
	for _, column := range solution {
		t, g := unkey(column)
		for _, r := range f.generators[g].uses {
			images[r] = append(images[r], t)
		}
	}
	for r, image := range images { // apply sorts them
		for _, p := range f.relationsFor(f.relations[r].grade, image) {
			solution = append(solution, columnP|key(p, r))
		}
	}
	return solution
}
