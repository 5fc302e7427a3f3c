package zigzag

import (
	"context"

	"github.com/zigbar/zigbar/engine/internal/gf2"
	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// Bar is a bar of a zigzag: the indices of its first and last points.
type Bar struct{ First, Last int }

// Barcode returns the bars of p along a path whose neighbouring points are
// comparable, in no particular order.
func Barcode(ctx context.Context, p *module.Presentation, path []plane.Grade) ([]Bar, error) {
	var z filtration
	var here Space
	for i, point := range path {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		next := Fibre(p, point)
		if i == 0 || plane.Leq(path[i-1], point) {
			z.forward(here.To(next), i)
		} else {
			z.backward(next.To(here), i)
		}
		here = next
	}
	for _, first := range z.firsts {
		z.ended = append(z.ended, Bar{first, len(path) - 1})
	}
	return z.ended, nil
}

// filtration is the right filtration of Carlsson and de Silva: a basis of the
// current fibre with a vector for each open bar, in an order in which a vector
// may be added to any later one.
type filtration struct {
	basis  gf2.Matrix
	firsts []int
	ended  []Bar
}

// forward follows a map to point i. Bars that are born come last.
func (z *filtration) forward(f gf2.Matrix, i int) {
	images := z.basis.Then(f)
	images.Rows = append(images.Rows, gf2.Identity(f.Width).Rows...)
	images.Eliminate()
	basis, source := gf2.Matrix{Width: f.Width}, []int{}
	for k, r := range images.Rows {
		if r.Last() < 0 {
			continue
		}
		if k >= len(z.firsts) {
			k = -1
		}
		basis.Rows, source = append(basis.Rows, r), append(source, k)
	}
	z.replace(basis, source, i)
}

// backward follows a map from point i. Bars that are born come first.
func (z *filtration) backward(g gf2.Matrix, i int) {
	basis, source := g.Preimage(z.basis.Rows)
	z.replace(basis, source, i)
}

// replace takes the basis at point i, whose vectors continue the bars that
// source names, or start new ones where it is -1.
func (z *filtration) replace(basis gf2.Matrix, source []int, i int) {
	firsts, continued := make([]int, len(source)), make([]bool, len(z.firsts))
	for k, old := range source {
		firsts[k] = i
		if old >= 0 {
			firsts[k], continued[old] = z.firsts[old], true
		}
	}
	for old, first := range z.firsts {
		if !continued[old] {
			z.ended = append(z.ended, Bar{first, i - 1})
		}
	}
	z.basis, z.firsts = basis, firsts
}

// Visits returns the bars of an interval module along a path: the stretches of
// the path that lie in the interval.
func Visits(i plane.Interval, path []plane.Grade) (bars []Bar) {
	for k, p := range path {
		if !i.Contains(p) {
			continue
		}
		if len(bars) == 0 || bars[len(bars)-1].Last < k-1 {
			bars = append(bars, Bar{First: k})
		}
		bars[len(bars)-1].Last = k
	}
	return bars
}
