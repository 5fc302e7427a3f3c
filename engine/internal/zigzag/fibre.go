package zigzag

import (
	"github.com/zigbar/zigbar/engine/internal/gf2"
	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// Space is the span of some of a module's generators modulo some of its
// relations. The other generators count as zero.
type Space struct {
	// basis lists the generators that form a basis.
	basis []int32
	// classes holds every generator in that basis.
	classes []gf2.Row
}

// Fibre returns the vector space of p at a point.
func Fibre(p *module.Presentation, at plane.Grade) Space {
	return Quotient(p, func(g plane.Grade) bool { return plane.Leq(g, at) })
}

// Quotient returns the space of the generators and relations in a region.
func Quotient(p *module.Presentation, region func(plane.Grade) bool) Space {
	var work workspace
	killers := make([]vector, len(p.Generators))
	for g, grade := range p.Generators {
		if !region(grade) {
			killers[g] = work.keep(vector{int32(g)})
		}
	}
	for _, r := range p.Relations {
		if !region(r.Grade) {
			continue
		}
		v := vector(r.Terms)
		for len(v) > 0 && killers[v.pivot()] != nil {
			v = work.add(v, killers[v.pivot()])
		}
		if len(v) > 0 {
			killers[v.pivot()] = work.keep(v)
		}
	}
	return solve(killers)
}

// solve writes each pivot of an echelon form in terms of the other generators.
func solve(killers []vector) Space {
	var s Space
	for g, killer := range killers {
		if killer == nil {
			s.basis = append(s.basis, int32(g))
		}
	}
	s.classes = gf2.Rows(len(killers), s.Dim())
	for i, g := range s.basis {
		s.classes[g].Flip(i)
	}
	for g, killer := range killers {
		for _, term := range killer[:max(len(killer)-1, 0)] {
			gf2.Xor(s.classes[g], s.classes[term])
		}
	}
	return s
}

// Dim returns the dimension.
func (s Space) Dim() int { return len(s.basis) }

// To returns the map that sends each generator to itself in t. Between fibres
// at points p ≤ q it is the module's own. The caller must not change it.
func (s Space) To(t Space) gf2.Matrix {
	rows := make([]gf2.Row, s.Dim())
	for i, g := range s.basis {
		rows[i] = t.classes[g]
	}
	return gf2.Matrix{Rows: rows, Width: t.Dim()}
}
