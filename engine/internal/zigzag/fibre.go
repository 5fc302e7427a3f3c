package zigzag

import (
	"slices"

	"github.com/zigbar/zigbar/engine/internal/gf2"
	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// Space is the span of some of a module's generators modulo some of its
// relations. The other generators count as zero.
type Space struct {
	// basis lists the generators that form a basis.
	basis []int32
	// rows[class[g]] is generator g in that basis. Most generators are zero,
	// which is row 0, or equal to another, and share its row.
	class []int32
	rows  []gf2.Row
}

// Fibre returns the vector space of p at a point.
func Fibre(p *module.Presentation, at plane.Grade) Space {
	return Quotient(p, func(g plane.Grade) bool { return plane.Leq(g, at) })
}

// Quotient returns the space of the generators and relations in a region.
func Quotient(p *module.Presentation, region func(plane.Grade) bool) Space {
	var e echelon
	e.reset(len(p.Generators))
	for g, grade := range p.Generators {
		if !region(grade) {
			e.killers[g] = vanishes
		}
	}
	for i := range p.Relations {
		if r := &p.Relations[i]; region(r.Grade) {
			e.insert(r.Terms)
		}
	}
	return e.solve()
}

// solve writes every generator in terms of the free ones. It uses up e.
func (e *echelon) solve() Space {
	s := Space{class: e.killers}
	for g, k := range e.killers {
		if k == free {
			s.basis = append(s.basis, int32(g))
		}
	}
	s.rows = gf2.Rows(1+s.Dim(), s.Dim())
	found := 0
	for g, k := range e.killers {
		switch k {
		case vanishes:
			s.class[g] = 0
		case free:
			s.rows[1+found].Flip(found)
			found++
			s.class[g] = int32(found)
		default:
			s.class[g] = s.sum(e.sums.get(k))
		}
	}
	return s
}

// sum returns the class of a sum of generators whose classes are known.
func (s *Space) sum(v vector) (class int32) {
	shared := int32(len(s.rows))
	for _, g := range v {
		term := s.class[g]
		if class == 0 || term == 0 {
			class += term
			continue
		}
		if class < shared {
			class, s.rows = shared, append(s.rows, slices.Clone(s.rows[class]))
		}
		gf2.Xor(s.rows[class], s.rows[term])
	}
	return class
}

// Dim returns the dimension.
func (s Space) Dim() int { return len(s.basis) }

// To returns the map that sends each generator to itself in t. Between fibres
// at points p ≤ q it is the module's own. The caller must not change it.
func (s Space) To(t Space) gf2.Matrix {
	rows := make([]gf2.Row, s.Dim())
	for i, g := range s.basis {
		rows[i] = t.rows[t.class[g]]
	}
	return gf2.Matrix{Rows: rows, Width: t.Dim()}
}
