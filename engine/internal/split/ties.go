package split

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/sparse"
)

// A cluster is a sum M of indecomposables with k relations u of one grade.
// Clearing them one at a time can miss a splitting that needs another basis of
// their span. The k×k matrices h for which u·h = f(u), for an endomorphism f of
// M, form an algebra. It is the endomorphism ring of M/u up to nilpotent parts
// and summands that u misses, so its idempotents give the basis: it sorts the
// relations into groups, one for each summand, which clearing then separates.

// untie replaces tie i by indecomposable ones.
func (s *Splitter) untie(ctx context.Context, i int) error {
	blocks, relations := s.release(i)
	slices.SortStableFunc(blocks, func(a, b int32) int { return cmp.Compare(s.blocks[a].size, s.blocks[b].size) })
	if s.batch.random == nil {
		s.batch.random = rand.New(rand.NewPCG(2, 2)) // seeded, for results that repeat
	}
	algebra := s.endomorphisms(ctx, blocks, relations)
	groups := s.rebase(relations, primitiveImages(ctx, algebra, len(relations), s.batch.random))
	for len(groups) > 0 {
		var own []int32
		rest := slices.Concat(groups[1:]...)
		own, blocks = s.confine(ctx, groups[0], rest, blocks)
		if len(own) == 0 || !s.evict(ctx, rest, own, blocks) {
			return cmp.Or(ctx.Err(), errors.New("internal error: a summand did not separate"))
		}
		t := s.newTie(own[0])
		for _, b := range own[1:] {
			s.absorb(t, b)
		}
		t.relations = append(t.relations, groups[0]...)
		t.known = len(t.relations)
		for _, r := range t.relations {
			s.link(r, placed)
		}
		groups = groups[1:]
	}
	return nil
}

// opened links relations as open ones and makes blocks sources, until the
// function that it returns is called.
func (s *Splitter) opened(relations, sources []int32) (undo func()) {
	for _, r := range relations {
		s.link(r, open)
	}
	for _, b := range sources {
		s.blocks[b].source = true
	}
	return func() {
		for _, r := range relations {
			s.unlink(r)
		}
		for _, b := range sources {
			s.blocks[b].source = false
		}
	}
}

// rebase replaces relations by the sums of them that the groups list, and
// returns the groups as relations.
func (s *Splitter) rebase(relations []int32, groups [][][]int32) [][]int32 {
	if len(groups) == 1 {
		return [][]int32{relations}
	}
	sums := slices.Concat(groups...)
	replaced := make([]bool, len(relations))
	var order []int32
	for n, sum := range sums {
		i := sum[slices.IndexFunc(sum, func(i int32) bool { return !replaced[i] })]
		replaced[i] = true
		rest := sparse.Without(sum, i)
		for m := n + 1; m < len(sums); m++ {
			if slices.Contains(sums[m], i) {
				s.sum.Add(sums[m])
				s.sum.Add(rest)
				sums[m] = s.sum.Take(nil)
			}
		}
		rel := &s.relations[relations[i]]
		s.sum.Add(rel.terms)
		for at, j := range rest {
			rest[at] = relations[j]
			s.sum.Add(s.relations[rest[at]].terms)
		}
		rel.terms = s.sum.Take(nil)
		s.noteSum(relations[i], rest)
		order = append(order, relations[i])
	}
	result := make([][]int32, len(groups))
	for i, group := range groups {
		result[i], order = order[:len(group)], order[len(group):]
	}
	return result
}

// confine clears a group of relations from as many blocks as it can, and
// returns the blocks that it keeps and the others. The rest of the relations
// follow the change of basis.
func (s *Splitter) confine(ctx context.Context, group, rest, blocks []int32) (own, others []int32) {
	for _, r := range rest {
		s.versions.pin(s.relations[r].terms)
	}
	defer s.opened(group, blocks)()
	for _, b := range slices.Backward(blocks) {
		s.blocks[b].source = false
		if s.hom.clear(ctx, b, group) {
			others = append(others, b)
		} else {
			s.blocks[b].source = true
			own = append(own, b)
		}
	}
	for _, r := range rest {
		s.relations[r].terms = s.arena.Set(s.relations[r].terms, s.versions.resolve(s.relations[r].terms))
	}
	slices.Reverse(others)
	return own, others
}

// evict clears relations from the blocks own, by homomorphisms from the others.
func (s *Splitter) evict(ctx context.Context, relations, own, others []int32) bool {
	defer s.opened(relations, others)()
	for _, b := range own {
		if !s.hom.clear(ctx, b, relations) {
			return false
		}
	}
	return true
}
