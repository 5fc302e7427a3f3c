package split

import "github.com/zigbar/zigbar/engine/internal/plane"

// The sweep keeps the pivots that it has displaced. They are a Gröbner basis: a
// generator is alive at a grade above its own until a pivot of its holds there,
// and those alive are a basis of the fibre, at any grade that the sweep has passed.

// pivotAt returns the pivot that writes generator g in older ones at a grade, or nil.
func (w *sweep) pivotAt(g int32, at plane.Grade) *pivot {
	p := w.pivot(g)
	for p != nil && p.y <= at.Y && p.x > at.X {
		if far := w.numbered(p.jump); far != nil && far.x > at.X {
			p = far
		} else {
			p = w.numbered(p.previous)
		}
	}
	if p == nil || p.y > at.Y {
		return nil
	}
	return p
}

// numbered returns nil for 0, and else the pivot before that index.
func (w *sweep) numbered(n int32) *pivot {
	if n == 0 {
		return nil
	}
	return &w.pivots[n-1]
}

// succeed adds the next pivot of generator g. The jumps are those of a
// skew-binary list, in which a search takes logarithmic time.
func (w *sweep) succeed(g int32) *pivot {
	if int(g) >= len(w.pivotOf) {
		w.pivotOf = append(w.pivotOf, make([]int32, int(g)+1)...)
	}
	next := pivot{generator: g, previous: w.pivotOf[g], jump: w.pivotOf[g], leap: 1}
	if last := w.pivot(g); last != nil {
		if far := w.numbered(last.jump); far != nil && far.leap == last.leap {
			next.jump, next.leap = far.jump, 2*last.leap+1
		}
	}
	w.pivots = append(w.pivots, next)
	w.pivotOf[g] = int32(len(w.pivots))
	return w.pivot(g)
}

// normalForm returns a sum of generators in those alive at a grade, until the next call.
func (s *Splitter) normalForm(at plane.Grade, terms ...int32) []int32 {
	w := &s.sweep
	for len(terms) == 1 { // as nearly always in degree 0
		p := w.pivotAt(terms[0], at)
		if w.steps++; p == nil {
			w.form = append(w.form[:0], terms...)
			return w.form
		}
		terms = p.older
	}
	s.rewrite(at, terms, func(*pivot) { w.steps += 2 })
	w.form = s.sum.Take(w.form[:0])
	return w.form
}

// relationsFor returns the relations that add up to a sum that is zero at a grade.
func (s *Splitter) relationsFor(at plane.Grade, terms []int32) []int32 {
	w := &s.sweep
	s.rewrite(at, terms, func(p *pivot) { w.parts.Add(p.relations) })
	w.form = w.parts.Take(s.sum.Take(w.form[:0]))
	return w.form
}

// rewrite adds the normal form of terms to s.sum, and shows each pivot that it uses.
func (s *Splitter) rewrite(at plane.Grade, terms []int32, use func(*pivot)) {
	w := &s.sweep
	add := func(terms []int32) {
		for _, g := range terms {
			if s.sum.Toggle(g) && w.pivotAt(g, at) != nil {
				w.heap.Push(s.age(g))
			}
		}
	}
	for add(terms); len(w.heap) > 0; {
		if g := int32(w.heap.Pop().ID); s.sum.Has(g) {
			p := w.pivotAt(g, at)
			s.sum.Toggle(g)
			use(p)
			add(p.older)
		}
	}
}
