package present

import (
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/sparse"
)

// Bases are the bases of the cycles and of the top cells in which a
// presentation is written, with the trivial pairs that it leaves out.
type Bases struct {
	// Cycles holds the middle cells of each generator, and Chains the top
	// cells of each relation.
	Cycles, Chains [][]int32
	// Pairs lists top cells whose boundaries complete the basis of the cycles.
	Pairs []int32
}

const none = -1

// presenter holds the state of one call of Present.
type presenter struct {
	Implicit
	bases *Bases
	// partner is, for each middle cell, the top cell that it cancels, or none.
	partner []int32
	pairs   int
	// generator is, for each middle cell, the cycle in which it is last, or none.
	generator []int32
	cycles    []cycle
	flows     []flow
	flowOf    []int32 // by middle cell, one more than an index of flows
	// rank is the place of each unpaired middle cell in colexicographic order.
	// It is nil when every cell is a cycle.
	rank []int32

	arena         sparse.Arena
	sum, fill     sparse.Sum
	heap          sparse.Heap
	scratch, more []int32
}

// Present returns a presentation of the homology, small but not minimal. If
// bases is not nil it is filled in, and relations that are zero are kept.
func (c Implicit) Present(ctx context.Context, bases *Bases) (*module.Presentation, error) {
	p := &presenter{Implicit: c, bases: bases, flowOf: make([]int32, c.Middle.Len())}
	paired := p.pair()
	if err := p.kernel(ctx); err != nil {
		return nil, err
	}
	result := &module.Presentation{Generators: p.index(), Relations: make([]module.Relation, 0, min(c.Top.Len()-p.pairs, 4*len(p.cycles)))}
	p.flows = make([]flow, 0, p.pairs)
	for t := range c.Top.Len() {
		if t%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if paired[t] {
			continue
		}
		p.descend(int32(t), none)
		if terms := p.coordinates(); len(terms) > 0 || bases != nil {
			result.Relations = append(result.Relations, module.Relation{Grade: c.Top.Grade(t), Terms: terms})
		}
		if bases != nil {
			bases.Chains = append(bases.Chains, p.take(&p.fill))
		}
	}
	return result, nil
}

// pair matches middle cells with top cells of the same grade of which they are
// the last such face. The boundary of the top cell can take the middle cell's
// place in a basis, and the two cancel.
func (p *presenter) pair() (paired []bool) {
	p.partner = nones(p.Middle.Len())
	paired = make([]bool, p.Top.Len())
	for t := range paired {
		last, grade := int32(none), p.Top.Grade(t)
		for _, f := range p.Top.Faces(t) {
			if f > last && p.Middle.Grade(int(f)) == grade {
				last = f
			}
		}
		if last != none && p.partner[last] == none {
			p.partner[last], paired[t] = int32(t), true
			p.pairs++
			if p.bases != nil {
				p.bases.Pairs = append(p.bases.Pairs, int32(t))
			}
		}
	}
	return paired
}

func nones(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = none
	}
	return all
}

// index returns the grades of the cycles, and leaves in each just the cells
// that are last in another: the rest span no cycle, so these determine it.
func (p *presenter) index() []plane.Grade {
	grades := make([]plane.Grade, len(p.cycles))
	p.generator = nones(p.Middle.Len())
	for g, z := range p.cycles {
		grades[g], p.generator[z.last] = z.grade, int32(g)
	}
	for g, z := range p.cycles {
		if p.bases != nil {
			p.bases.Cycles = append(p.bases.Cycles, p.arena.Set(nil, z.cells))
		}
		p.cycles[g].cells = slices.DeleteFunc(z.cells, func(c int32) bool { return p.generator[c] == none || c == z.last })
	}
	return grades
}

// flow is what becomes of a paired middle cell when the pairs are cancelled:
// it is the sum of cells and the boundary of fill.
type flow struct{ cells, fill []int32 }

// descend puts in sum the unpaired cells that the boundary of top cell t flows
// to, leaving out its face skip, and in fill the top cells passed on the way.
func (p *presenter) descend(t, skip int32) {
	faces := p.Top.Faces(int(t))
	for _, f := range faces {
		if f != skip && p.partner[f] != none && p.flowOf[f] == 0 {
			p.descend(p.partner[f], f)
			p.flows = append(p.flows, flow{p.take(&p.sum), p.take(&p.fill)})
			p.flowOf[f] = int32(len(p.flows))
		}
	}
	for _, f := range faces {
		switch {
		case f == skip:
		case p.partner[f] != none:
			p.sum.Add(p.flows[p.flowOf[f]-1].cells)
			p.fill.Add(p.flows[p.flowOf[f]-1].fill)
		case p.generator[f] != none:
			p.sum.Toggle(f)
		}
	}
	if p.bases != nil {
		p.fill.Toggle(t)
	}
}

func (p *presenter) take(sum *sparse.Sum) []int32 {
	p.scratch = sum.Take(p.scratch[:0])
	return p.arena.Set(nil, p.scratch)
}

// coordinates takes the cycle in sum and returns its generators. The cycles are
// triangular: each has its own last cell.
func (p *presenter) coordinates() []int32 {
	terms := p.more[:0]
	add := func(cells []int32) {
		for _, c := range cells {
			if p.sum.Toggle(c) {
				p.heap.Push(sparse.Entry{Rank: -int64(p.rank[c]), ID: uint64(c)})
			}
		}
	}
	p.scratch = p.sum.Take(p.scratch[:0])
	if p.rank == nil {
		for _, c := range p.scratch {
			terms = append(terms, p.generator[c])
		}
	} else {
		add(p.scratch)
	}
	for len(p.heap) > 0 {
		if c := int32(p.heap.Pop().ID); p.sum.Has(c) {
			p.sum.Toggle(c)
			terms = append(terms, p.generator[c])
			add(p.cycles[p.generator[c]].cells)
		}
	}
	p.scratch, p.more = p.sum.Take(p.scratch[:0]), terms
	slices.Sort(terms)
	return p.arena.Set(nil, terms)
}
