package zigzag

import "slices"

// Cap keeps the generalized rank of a module over an interval that grows
// column by column: each new column starts beside the foot of the last one,
// and then grows up and down. That lengthens the boundary cap
//
//	p_k < … > p_0 ≤ q_0 > … < q_l
//
// at its two ends only, so the composite of its arrows so far is kept, and an
// update costs the relations that it passes, however many corners there are.
//
// The composite is held in the free module on the generators. Let F be the
// span of the generators ≤ p_0, L that of the relations under the lower
// zigzag's corners, and U that of the relations under the upper zigzag's. The
// sections along the lower zigzag end in the vectors of F+L that exist at p_k,
// and such a section is zero in the colimit when it lies in U. So the rank is
// the number of pivots of F+L, up to the height of p_k, less those of (F+L)∩U.
type Cap struct {
	m     *Module
	first column
	// firstTop is the height of the first column, once it is complete.
	firstTop int

	// The last column is x, from lo to hi.
	x, lo, hi int
	// ahead holds the relations above hi that bear on the last column, by height.
	ahead []relation

	// lower is an echelon form of F+L whose dead vectors span (F+L)∩U. The
	// relations of the first column are not copied into it.
	lower []slot
	// upper is an echelon form of the relations right of the first column, with
	// pivots among the generators right of it too. What it cannot hold lies in F.
	upper []slot
	// born counts the live vectors by the height of their pivots, and rank
	// counts those up to lo.
	born []int32
	rank int

	// updates counts the calls of Right and Up, and trail holds the changes of
	// the latest, so that it can be taken back.
	updates int32
	trail   []change
	// used lists the pivots whose slots Start must clear.
	used        []int32
	dying       []relation
	work, aside workspace
}

type slot struct {
	terms  vector
	update int32
	live   bool
}

// change records what a slot held before.
type change struct {
	slot  *slot
	was   slot
	pivot int32
}

// NewCap returns an engine for intervals of m. It holds none until Start.
func NewCap(m *Module) *Cap {
	n := len(m.generators)
	slots := make([]slot, 2*n)
	return &Cap{m: m, first: newColumn(m), lower: slots[:n], upper: slots[n:], born: make([]int32, len(m.Ys))}
}

// Start makes the interval the single point p. Starting from left to right is
// cheapest.
func (c *Cap) Start(p Point) {
	for _, g := range c.used {
		c.lower[g], c.upper[g], c.born[c.m.generators[g].Y] = slot{}, slot{}, 0
	}
	c.used, c.updates = c.used[:0], 0
	c.work.release()
	c.first.seek(p.X)
	c.x, c.lo, c.hi, c.rank, c.dying = p.X, p.Y, p.Y, 0, c.dying[:0]
	for i, g := range c.first.present {
		if killer := c.first.killers[g]; c.m.generators[g].Y <= p.Y && p.Y < killer.y {
			c.assign(&c.lower[g], g, slot{terms: c.first.present[i : i+1], live: true})
			if killer.y != Never {
				c.dying = append(c.dying, killer)
			}
		}
	}
	slices.SortFunc(c.dying, func(a, b relation) int { return a.y - b.y })
	c.ahead = c.dying
}

// Rank returns the generalized rank over the interval.
func (c *Cap) Rank() int { return c.rank }

// Right adds a column that holds the point beside the foot of the last.
func (c *Cap) Right() {
	if c.x == c.first.x {
		c.firstTop = c.hi
	}
	c.x, c.hi, c.updates, c.trail = c.x+1, c.lo, c.updates+1, c.trail[:0]
	c.ahead = c.m.columns[c.x].relations
	for ; c.Next() <= c.lo; c.ahead = c.ahead[1:] {
		c.addUpper(c.ahead[0].terms)
		c.addLower(c.ahead[0].terms)
	}
}

// Next returns the least height above the last column at which the rank can
// fall, or Never.
func (c *Cap) Next() int {
	if len(c.ahead) == 0 {
		return Never
	}
	return c.ahead[0].y
}

// Up raises the last column to height y, no higher than the column before,
// provided that the rank stays above least. It reports whether it did.
func (c *Cap) Up(y, least int) bool {
	ahead := c.ahead
	c.updates, c.trail = c.updates+1, c.trail[:0]
	for ; c.Next() <= y && c.rank > least; c.ahead = c.ahead[1:] {
		if r := c.ahead[0].terms; c.x == c.first.x {
			c.set(&c.lower[r.pivot()], r.pivot(), slot{terms: r})
		} else {
			c.addUpper(r)
		}
	}
	if c.rank <= least {
		for _, made := range slices.Backward(c.trail) {
			c.assign(made.slot, made.pivot, made.was)
		}
		c.ahead = ahead
		return false
	}
	c.hi = y
	return true
}

// Down lowers the foot of the last column, which is not the first, by one point.
func (c *Cap) Down() { c.lo, c.rank = c.lo-1, c.RankDown() }

// RankDown returns what the rank would be after Down.
func (c *Cap) RankDown() int { return c.rank - int(c.born[c.lo]) }

// addUpper adds a relation to U.
func (c *Cap) addUpper(v vector) {
	for i := len(v) - 1; i >= 0; i-- {
		g := v[i]
		if c.m.generators[g].X <= c.first.x {
			continue
		}
		if c.upper[g].terms == nil {
			c.set(&c.upper[g], g, slot{terms: c.work.keep(v)})
			return
		}
		v = c.work.add(v, c.upper[g].terms)
		i = len(v)
	}
	c.addLower(v)
}

// addLower adds a dead vector. A live one whose pivot it takes moves down to
// another pivot, or vanishes.
func (c *Cap) addLower(v vector) {
	for live := false; len(v) > 0; {
		g := v.pivot()
		held := c.held(g)
		switch {
		case held.terms == nil:
			c.set(&c.lower[g], g, slot{terms: c.work.keep(v), live: live})
			return
		case held.live && !live:
			c.set(&c.lower[g], g, slot{terms: c.work.keep(v)})
			live = true
		case c.m.generators[g].X <= c.first.x && c.settled(held):
			held.terms = c.shortcut(g, held.terms)
		}
		v = c.work.add(v, held.terms)
	}
}

func (c *Cap) held(g int32) slot {
	if c.lower[g].terms == nil && c.first.killers[g].y <= c.firstTop {
		return slot{terms: c.first.killers[g].terms}
	}
	return c.lower[g]
}

// settled reports whether s holds a dead vector that cannot be taken back.
func (c *Cap) settled(s slot) bool { return s.terms != nil && !s.live && s.update != c.updates }

// shortcut reduces the rest of the dead vector v with pivot g, for good. What
// U leaves in F is written in the first column's generators, and without this
// would be carried along the whole lower zigzag every time.
func (c *Cap) shortcut(g int32, v vector) vector {
	rest, moved := v[:len(v)-1], false
	for len(rest) > 0 {
		next := c.held(rest.pivot())
		if !c.settled(next) {
			break
		}
		rest, moved = c.aside.add(rest, next.terms), true
	}
	if moved {
		v = c.work.keep(c.aside.add(rest, v[len(v)-1:]))
		c.assign(&c.lower[g], g, slot{terms: v})
	}
	return v
}

// set changes a slot as part of the current update.
func (c *Cap) set(s *slot, pivot int32, to slot) {
	c.trail, to.update = append(c.trail, change{s, *s, pivot}), c.updates
	c.assign(s, pivot, to)
}

func (c *Cap) assign(s *slot, pivot int32, to slot) {
	if s.terms == nil {
		c.used = append(c.used, pivot)
	}
	if s.live != to.live {
		step, y := -1, c.m.generators[pivot].Y
		if to.live {
			step = 1
		}
		c.born[y] += int32(step)
		if y <= c.lo {
			c.rank += step
		}
	}
	*s = to
}
