package split

import "github.com/zigbar/zigbar/engine/internal/sparse"

// versions lets a change of basis leave the pending relations alone. They are
// written in versions of generators, and an old version is a sum of newer ones.
// As in union-find, following those sums shortens them.
type versions struct {
	current []int32 // by generator
	all     []version
	arena   sparse.Arena
	sum     sparse.Sum
	scratch []int32
}

type version struct {
	equals    []int32
	generator int32 // none once it is old
}

func (v *versions) reserve(generators int) {
	v.current = make([]int32, 0, generators)
	v.all = make([]version, 0, 2*generators)
}

// of returns the current version of generator g.
func (v *versions) of(g int32) int32 {
	for int(g) >= len(v.current) {
		v.current = append(v.current, none)
	}
	if v.current[g] == none {
		v.current[g] = int32(len(v.all))
		v.all = append(v.all, version{generator: g})
	}
	return v.current[g]
}

// pin rewrites generators as their current versions.
func (v *versions) pin(terms []int32) {
	for i, g := range terms {
		terms[i] = v.of(g)
	}
}

// replace says that the old g is the sum of others and, if it stays, the new g.
func (v *versions) replace(g int32, others []int32, stays bool) {
	old := v.of(g)
	v.current[g] = none
	equals := append(v.arena.Make(len(others)+1), others...)
	if stays {
		equals = append(equals, g)
	}
	v.pin(equals)
	v.all[old] = version{equals, none}
}

// resolve returns a sum of versions as a sum of generators, valid until the next call.
func (v *versions) resolve(terms []int32) []int32 {
	v.compress(terms)
	generators := v.expand(terms)
	for i, t := range generators {
		generators[i] = v.all[t].generator
	}
	return generators
}

// compress rewrites the old versions among terms in current ones, and reports
// whether there are any.
func (v *versions) compress(terms []int32) (old bool) {
	for _, t := range terms {
		if ver := &v.all[t]; ver.generator == none {
			old = true
			if v.compress(ver.equals) {
				ver.equals = v.arena.Set(ver.equals, v.expand(ver.equals))
			}
		}
	}
	return old
}

func (v *versions) expand(terms []int32) []int32 {
	for _, t := range terms {
		if ver := &v.all[t]; ver.generator == none {
			v.sum.Add(ver.equals)
		} else {
			v.sum.Toggle(t)
		}
	}
	v.scratch = v.sum.Take(v.scratch[:0])
	return v.scratch
}

// forget drops all versions, once no relation is pending.
func (v *versions) forget() {
	for _, ver := range v.all {
		if ver.generator != none {
			v.current[ver.generator] = none
		}
	}
	v.all, v.arena = nil, sparse.Arena{}
}
