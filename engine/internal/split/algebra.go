package split

import (
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/sparse"
)

// largeBlock is the number of generators from which a block's own endomorphisms
// are worth avoiding. Tests lower it.
var largeBlock int32 = 32

// endomorphisms returns a basis of the algebra, or of a subalgebra with the
// idempotents that matter. Entry j·k+i of an element is 1 when relation i is a
// term of the image of relation j. The largest block comes last.
func (s *Splitter) endomorphisms(ctx context.Context, blocks, relations []int32) [][]int32 {
	k := int32(len(relations))
	all := make([][]int32, k*k)
	for i := range k * k {
		all[i] = []int32{i}
	}
	if s.blocks[blocks[len(blocks)-1]].size < largeBlock {
		span, _ := s.restrict(ctx, all, relations, blocks, blocks)
		return span
	}
	// In all summands but one, the largest block's part of u·h is an image of the
	// small blocks' part. So those are sources enough, with a copy for each h
	// whose small part they do not reach by themselves.
	small, largest := blocks[:len(blocks)-1], blocks[len(blocks)-1:]
	span, _ := s.restrict(ctx, all, relations, blocks, small)
	_, unreached := s.restrict(ctx, span, relations, small, small)
	copies, remove := s.copyParts(relations, largest[0], unreached)
	defer remove()
	span, _ = s.restrict(ctx, span, relations, slices.Concat(small, copies), largest)
	return span
}

// restrict parts a span into a basis of the matrices that are realizable in
// every target, and a complement.
func (s *Splitter) restrict(ctx context.Context, span [][]int32, relations, sources, targets []int32) (basis, complement [][]int32) {
	defer s.opened(relations, sources)()
	for _, target := range targets {
		if len(span) > 1 { // or else only the identity is left
			var rejected [][]int32
			span, rejected = s.hom.realizable(ctx, target, relations, span)
			complement = append(complement, rejected...)
		}
	}
	return span, complement
}

// copyParts extends the relations u, for each matrix h, by the parts of u·h in
// new copies of their blocks, but for one block. The copies last until remove.
func (s *Splitter) copyParts(relations []int32, except int32, matrices [][]int32) (copies []int32, remove func()) {
	generators, count, k := len(s.generators), len(s.relations), len(relations)
	own := make([][]int32, k)
	for i, r := range relations {
		own[i] = s.relations[r].terms
		s.relations[r].terms = slices.Clone(own[i])
	}
	for _, matrix := range matrices {
		copyOf := map[int32]int32{}
		for _, entry := range matrix {
			for _, g := range own[int(entry)%k] {
				b := s.generators[g].block
				if b == except {
					continue
				}
				if _, ok := copyOf[g]; !ok {
					copies = append(copies, s.copyBlock(b, copyOf))
				}
				rel := &s.relations[relations[int(entry)/k]]
				if slices.Contains(rel.terms, copyOf[g]) {
					rel.terms = sparse.Without(rel.terms, copyOf[g])
				} else {
					rel.terms = append(rel.terms, copyOf[g])
				}
			}
		}
	}
	return copies, func() {
		s.generators, s.blocks, s.relations = s.generators[:generators], s.blocks[:generators], s.relations[:count]
		for i, r := range relations {
			s.relations[r].terms = own[i]
		}
	}
}

// copyBlock appends a copy of block b that can serve as a source, and notes its generators.
func (s *Splitter) copyBlock(b int32, copyOf map[int32]int32) int32 {
	first := int32(len(s.generators))
	for g := b; g != none; g = s.generators[g].next {
		copyOf[g] = int32(len(s.generators))
		s.generators = append(s.generators, generator{grade: s.generators[g].grade, block: first})
		s.blocks = append(s.blocks, block{cluster: first})
	}
	for _, r := range s.appendRelations(nil, b) {
		terms := slices.Clone(s.relations[r].terms)
		for i, g := range terms {
			terms[i] = copyOf[g]
		}
		s.relations = append(s.relations, relation{grade: s.relations[r].grade, terms: terms})
		s.link(int32(len(s.relations)-1), placed)
	}
	return first
}

// realizable returns a basis of the matrices h in a span for which the
// target's part of u·h is the image of u under a homomorphism, and a complement.
func (h *homSystem) realizable(ctx context.Context, target int32, relations []int32, span [][]int32) (basis, complement [][]int32) {
	k := len(relations)
	parts := make([][]uint64, k)
	var identity []uint64
	for i, r := range relations {
		parts[i] = h.part(nil, target, r, 0)
		identity = h.part(identity, target, r, r)
	}
	h.search(ctx, identity, func() {
		// The target's identity is given as one column. Otherwise the solver
		// would rebuild it, generator by generator, across the whole block.
		h.solution, _ = h.solver.Solve(h.solution[:0], identity, columnRHS|uint64(len(span)))
		basis, complement = h.solvable(parts, relations, span)
	}, func(int) bool { return false })
	return basis, complement
}

// solvable returns a basis of the matrices h in a span for which the solver can
// write the parts of u·h as a sum of columns, and a complement.
func (h *homSystem) solvable(parts [][]uint64, relations []int32, span [][]int32) (basis, complement [][]int32) {
	k := len(relations)
	for n, matrix := range span {
		if h.solver.Exhausted() {
			break
		}
		h.rhs = h.rhs[:0]
		for _, entry := range matrix {
			for _, t := range parts[int(entry)%k] {
				h.rhs = append(h.rhs, t|key(0, relations[int(entry)/k]))
			}
		}
		var ok bool
		if h.solution, ok = h.solver.Solve(h.solution[:0], h.rhs, columnRHS|uint64(n)); !ok {
			complement = append(complement, matrix)
			continue
		}
		h.sum.Add(matrix)
		for _, column := range h.solution {
			if m := column ^ columnRHS; m < uint64(n) {
				h.sum.Add(span[m])
			}
		}
		basis = append(basis, h.sum.Take(nil))
	}
	return basis, complement
}

// census counts the generators of blocks by grade. Blocks only grow at their
// ends during a run, so counting goes on from where it stopped.
type census struct {
	counted map[int32]int32 // the last generator counted, by block
	counts  map[blockGrade]int32
}

type blockGrade struct {
	block int32
	grade plane.Grade
}

// isAlone reports whether g is its block's only generator of that grade. An
// endomorphism of an indecomposable is then nilpotent unless Q[g,g] = 1.
func (s *Splitter) isAlone(g int32) bool {
	b, c := s.generators[g].block, &s.census
	if s.blocks[b].size == 1 {
		return true
	}
	if c.counts == nil {
		*c = census{map[int32]int32{}, map[blockGrade]int32{}}
	}
	next := b
	if last, ok := c.counted[b]; ok {
		next = s.generators[last].next
	}
	for ; next != none; next = s.generators[next].next {
		c.counts[blockGrade{b, s.generators[next].grade}]++
		c.counted[b] = next
	}
	return c.counts[blockGrade{b, s.generators[g].grade}] == 1
}
