package split

import (
	"context"
	"math"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/sparse"
)

// homSystem is the linear system of a homomorphism from the source blocks to a
// target block. Its unknowns are Q[t,g], which sends a source generator g to a
// target generator t ≤ g, and P[p,r], which adds a target relation p ≤ r to the
// image of a relation r. Its row (t, r) is the coefficient of t in that image,
// which must be 0 for a source's own relations and is prescribed for open ones.
// When the target is a source too, its identity is left out if that can be done.
type homSystem struct {
	*Splitter
	solver sparse.Solver

	// narrow makes the solver keep to the target generators that it has met
	// for as long as it can. met marks them with the number of the attempt.
	narrow  bool
	met     []uint32
	attempt uint32

	rhs, solution []uint64
	others        []int32
}

// The top bits of a column tell P, and a right-hand side, from Q.
const (
	columnP   = 1 << 63
	columnRHS = 1 << 31
)

// key packs a target cell and a source cell. Keys sort by source.
func key(target, source int32) uint64 { return uint64(source)<<32 | uint64(target) }

func unkey(k uint64) (target, source int32) { return int32(k), int32(k &^ columnP >> 32) }

func (h *homSystem) Columns(dst []sparse.Column, row uint64, all bool) []sparse.Column {
	t, r := unkey(row)
	h.met[t] = h.attempt
	target, rel := &h.generators[t], &h.relations[r]
	blocked := false
	for _, g := range rel.terms {
		gen := &h.generators[g]
		if !h.blocks[h.clusterOf(g)].source || g == t && h.isAlone(g) {
			continue
		}
		if !plane.Leq(target.grade, gen.grade) {
			blocked = true
			continue
		}
		if len(gen.uses) == 1 {
			return append(dst[:0], sparse.Column{ID: key(t, g), Size: 1})
		}
		dst = append(dst, sparse.Column{ID: key(t, g), Size: len(gen.uses)})
	}
	deferred := 0
	for _, p := range target.uses {
		other := &h.relations[p]
		if other.grade.X > rel.grade.X {
			break // they are in the order in which they were placed
		}
		if other.state != placed || !plane.Leq(other.grade, rel.grade) {
			continue
		}
		if len(other.terms) == 1 {
			return append(dst[:0], sparse.Column{ID: columnP | key(p, r), Size: 1})
		}
		if strangers := h.strangers(other.terms); strangers == 0 || all {
			dst = append(dst, sparse.Column{ID: columnP | key(p, r), Size: len(other.terms), Rank: strangers})
		} else {
			deferred++
		}
	}
	if deferred > 0 {
		// Columns with one or two strangers go first. Then more are most likely
		// needed where t is too young for a source generator.
		rank := uint8(4)
		if blocked {
			rank = 3
		}
		dst = append(dst, sparse.Column{ID: columnP | columnRHS | row, Size: deferred, Rank: rank, Deferred: true})
	}
	return dst
}

// strangers counts the terms that a narrow search has not met.
func (h *homSystem) strangers(terms []int32) (n uint8) {
	for _, t := range terms {
		if h.narrow && h.met[t] != h.attempt && n < math.MaxUint8 {
			n++
		}
	}
	return n
}

func (h *homSystem) Rows(dst []uint64, column uint64) []uint64 {
	target, source := unkey(column)
	if column&columnP != 0 {
		for _, t := range h.relations[target].terms {
			dst = append(dst, key(t, source))
		}
		return dst
	}
	for _, r := range h.generators[source].uses {
		dst = append(dst, key(target, r))
	}
	return dst
}

// part appends the rows that put relation r's part in the target in the place of relation at.
func (h *homSystem) part(dst []uint64, target, r, at int32) []uint64 {
	for _, t := range h.relations[r].terms {
		if h.clusterOf(t) == target {
			dst = append(dst, key(t, at))
		}
	}
	return dst
}

// clear removes the target's part from the open, linked relations, all at once,
// if a homomorphism from the sources allows it.
func (h *homSystem) clear(ctx context.Context, target int32, relations []int32) bool {
	h.rhs = h.rhs[:0]
	for _, r := range relations {
		h.rhs = h.part(h.rhs, target, r, r)
	}
	if len(h.rhs) == 0 {
		return true
	}
	if !h.solve(ctx, target, relations) {
		return false
	}
	h.apply()
	for _, row := range h.rhs {
		t, r := unkey(row)
		h.relations[r].terms = sparse.Without(h.relations[r].terms, t)
		h.generators[t].uses = sparse.Without(h.generators[t].uses, r)
	}
	return true
}

// apply changes the basis by the solution. The sources' own relations keep their terms.
func (h *homSystem) apply() {
	slices.Sort(h.solution)
	for rest := h.solution; len(rest) > 0; {
		first := rest[0]
		h.others = h.others[:0]
		for ; len(rest) > 0 && rest[0]>>32 == first>>32; rest = rest[1:] {
			h.others = append(h.others, int32(rest[0]))
		}
		if _, source := unkey(first); first&columnP == 0 {
			h.shear(source, h.others)
		} else {
			h.noteSum(source, h.others)
		}
	}
}
