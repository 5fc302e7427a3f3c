package zigzag

import "slices"

// echelon is a set of relations that writes some generators as sums of earlier ones.
type echelon struct {
	// killers[g] is free, vanishes, or the handle of the sum that g equals.
	killers []handle
	sums    store
	adder
}

const (
	free     = 0
	vanishes = -1
)

// reset leaves n generators and no relations.
func (e *echelon) reset(n int) {
	e.killers = slices.Grow(e.killers[:0], n)[:n]
	clear(e.killers)
	e.sums.reset()
}

// insert adds the relation v, and returns the generator that it binds, or -1.
func (e *echelon) insert(v vector) int32 {
	if v = e.reduce(v); len(v) == 0 {
		return -1
	}
	e.bind(v)
	return v.pivot()
}

// reduce rewrites v until it is zero or its pivot is free.
func (e *echelon) reduce(v vector) vector {
	for len(v) > 0 {
		k := e.killers[v.pivot()]
		if k == free {
			break
		}
		if v = v[:len(v)-1]; k != vanishes {
			v = e.add(v, e.sums.get(k))
		}
	}
	return v
}

// bind adds a relation whose pivot is free.
func (e *echelon) bind(v vector) {
	g, rest := v.pivot(), v[:len(v)-1]
	for len(rest) > 0 && e.killers[rest.pivot()] == vanishes {
		rest = rest[:len(rest)-1]
	}
	if len(rest) == 0 {
		e.killers[g] = vanishes
		return
	}
	e.killers[g] = e.sums.put(rest)
}
