package split

import (
	"context"
	"math"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/sparse"
)

// shadow is the system of a homomorphism from the sources to an interval that
// the target maps onto. Its rows are relations and its columns generators, so
// it is no larger than the sources. Between large blocks, where the full system
// can take long to refute, this one mostly has no solution either.
type shadow struct {
	*Splitter
	// The interval is what lies above births and below the height death.
	births []plane.Grade
	death  float64
	// relation is the open one whose image is to be 1.
	relation int32
}

// maxShadows bounds the intervals tried for one relation.
const maxShadows = 4

// shadowRefutes reports whether a shadow shows that an open relation's part in
// the target cannot be cleared. There is a shadow for each bar, on the sweep
// line, of which that part is a sum.
func (h *homSystem) shadowRefutes(ctx context.Context, target, r int32) bool {
	part := h.partIn(target, r)
	for n := 0; n < maxShadows && len(part) > 0; n++ {
		bar := h.youngest(part)
		part = sparse.Without(part, bar)
		sh := &shadow{h.Splitter, h.carriers(bar), math.Inf(1), r}
		if p := h.sweep.pivot(bar); p != nil {
			sh.death = p.y
			h.sum.Add(part)
			h.sum.Add(p.older)
			part = h.sum.Take(part[:0])
		}
		if sh.death <= h.relations[r].grade.Y {
			continue
		}
		h.solver.Reset(ctx, sh, 0)
		if _, ok := h.solver.Solve(nil, []uint64{uint64(r)}, 0); !ok {
			return true
		}
	}
	return false
}

// carriers returns the least grades of the listed elders that have a
// part in the bar, on the sweep line, that the generator bar starts.
func (s *Splitter) carriers(bar int32) []plane.Grade {
	known := map[int32]bool{bar: true}
	floor := s.generators[bar].grade.Y
	var carries func(g int32) bool
	carries = func(g int32) bool {
		odd, ok := known[g]
		if p := s.sweep.pivot(g); !ok && p != nil && s.generators[g].grade.Y >= floor {
			for _, older := range p.older {
				odd = odd != carries(older)
			}
			known[g] = odd
		}
		return odd
	}
	var grades []plane.Grade
	for i, left := 0, math.Inf(1); s.elder(i) != nil; i++ {
		if g := s.elder(i); g.grade.X < left && carries(g.generator) {
			grades, left = append(grades, g.grade), g.grade.X
		}
	}
	return plane.Minimal(grades)
}

func (sh *shadow) Columns(dst []sparse.Column, r uint64, _ bool) []sparse.Column {
	for _, g := range sh.relations[r].terms {
		if gen := &sh.generators[g]; sh.blocks[sh.clusterOf(g)].source && plane.Below(sh.births, gen.grade) >= 0 {
			dst = append(dst, sparse.Column{ID: uint64(g), Size: len(gen.uses)})
		}
	}
	return dst
}

func (sh *shadow) Rows(dst []uint64, g uint64) []uint64 {
	for _, r := range sh.generators[g].uses {
		if rel := &sh.relations[r]; rel.state == placed && rel.grade.Y < sh.death || r == sh.relation {
			dst = append(dst, uint64(r))
		}
	}
	return dst
}
