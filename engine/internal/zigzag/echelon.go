package zigzag

import "slices"

// echelon is a set of relations that writes some generators as sums of earlier ones.
type echelon struct {
	// killers[g] is free, vanishes, or k if g equals sums[k-1].
	killers []int32
	sums    []vector
	work    workspace
}

const (
	free     = 0
	vanishes = -1
)

// reset leaves n generators and no relations.
func (e *echelon) reset(n int) {
	e.killers, e.sums = slices.Grow(e.killers[:0], n)[:n], e.sums[:0]
	clear(e.killers)
	e.work.release()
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
			v = e.work.add(v, e.sums[k-1])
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
	e.sums = append(e.sums, e.work.keep(rest))
	e.killers[g] = int32(len(e.sums))
}
