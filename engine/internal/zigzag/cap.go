package zigzag

import (
	"math"
	"slices"
)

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
	ahead, dying []relation

	// lower is an echelon form of F+L whose dead vectors span (F+L)∩U. The
	// relations of the first column are not copied into it.
	lower []slot
	// upper is an echelon form of the relations right of the first column, with
	// pivots among the generators right of it too. What it cannot hold lies in F.
	upper []handle
	terms store
	// born counts the live vectors by the height of their pivots, and rank
	// counts those up to lo.
	born []int32
	rank int

	// trail records the slots as they were before each change since Start.
	// Those from the mark on belong to a move that may yet be taken back.
	trail       []change
	mark        int32
	work, aside adder
}

type slot struct {
	terms handle
	// change is the length of the trail after the slot was set.
	change int32
	live   bool
}

type change struct {
	pivot int32
	lower slot
	upper handle
}

// NewCap returns an engine for intervals of m. It holds none until Start.
func NewCap(m *Module) *Cap {
	n := len(m.generators)
	return &Cap{
		m: m, first: newColumn(m), lower: make([]slot, n), upper: make([]handle, n), born: make([]int32, len(m.Ys)),
		terms: store{make([]int32, 0, 2*(n+len(m.terms.words)))}, trail: make([]change, 0, 4*n), dying: make([]relation, 0, n),
	}
}

// Start makes the interval the single point p. Starting from left to right is
// cheapest.
func (c *Cap) Start(p Point) {
	for _, made := range c.trail {
		c.lower[made.pivot], c.upper[made.pivot], c.born[c.m.generators[made.pivot].y] = slot{}, 0, 0
	}
	c.terms.reset()
	c.first.seek(p.X)
	c.x, c.lo, c.hi, c.rank, c.trail, c.dying = p.X, p.Y, p.Y, 0, c.trail[:0], c.dying[:0]
	for _, g := range c.first.present {
		if killer := c.first.killers[g]; int(c.m.generators[g].y) <= p.Y && p.Y < int(killer.y) {
			c.setLower(vector{g}, true)
			if killer.y != Never {
				c.dying = append(c.dying, killer)
			}
		}
	}
	slices.SortFunc(c.dying, func(a, b relation) int { return int(a.y - b.y) })
	c.ahead = c.dying
}

// Rank returns the generalized rank over the interval.
func (c *Cap) Rank() int { return c.rank }

// Right adds a column that holds the point beside the foot of the last. It
// reports whether the rank stays above least. If not, only Start may follow.
func (c *Cap) Right(least int) bool {
	if c.x == c.first.x {
		c.firstTop = c.hi
	}
	c.x, c.hi, c.mark = c.x+1, c.lo, math.MaxInt32
	for c.ahead = c.m.relationsIn(c.x); c.Next() <= c.lo && c.rank > least; c.ahead = c.ahead[1:] {
		v := c.m.terms.get(c.ahead[0].terms)
		if c.addUpper(v) {
			c.addLower(v)
		}
	}
	return c.rank > least
}

// Next returns the least height above the last column at which the rank can
// fall, or Never.
func (c *Cap) Next() int {
	if len(c.ahead) == 0 {
		return Never
	}
	return int(c.ahead[0].y)
}

// Up raises the last column to height y, no higher than the column before,
// provided that the rank stays above least. It reports whether it did.
func (c *Cap) Up(y, least int) bool {
	ahead := c.ahead
	for c.mark = int32(len(c.trail)); c.Next() <= y && c.rank > least; c.ahead = c.ahead[1:] {
		if c.x == c.first.x {
			c.setLower(c.first.terms.get(c.ahead[0].terms), false)
		} else {
			c.addUpper(c.m.terms.get(c.ahead[0].terms))
		}
	}
	if c.rank > least {
		c.hi = y
		return true
	}
	for _, made := range slices.Backward(c.trail[c.mark:]) {
		c.assign(made.pivot, made.lower)
		c.upper[made.pivot] = made.upper
	}
	c.ahead = ahead
	return false
}

// Down lowers the foot of the last column, which is not the first, by one point.
func (c *Cap) Down() { c.lo, c.rank = c.lo-1, c.RankDown() }

// RankDown returns what the rank would be after Down.
func (c *Cap) RankDown() int { return c.rank - int(c.born[c.lo]) }

// addUpper adds a relation to U. It reports whether the relation has a term
// right of the first column; if not, it is in lower too now.
func (c *Cap) addUpper(v vector) (outside bool) {
	for i := len(v) - 1; i >= 0; i-- {
		g := v[i]
		if int(c.m.generators[g].x) <= c.first.x {
			continue
		}
		if c.upper[g] == 0 {
			c.record(g)
			c.upper[g] = c.terms.put(v)
			return true
		}
		v, outside = c.work.add(v, c.terms.get(c.upper[g])), true
		i = len(v)
	}
	c.addLower(v)
	return outside
}

// addLower adds a dead vector. A live one whose pivot it takes moves down to
// another pivot, or vanishes.
func (c *Cap) addLower(v vector) {
	for live := false; len(v) > 0; {
		g := v.pivot()
		held := c.held(g)
		switch {
		case held == nil:
			c.setLower(v, live)
			return
		case c.lower[g].live && !live:
			c.setLower(v, false)
			live = true
		case int(c.m.generators[g].x) <= c.first.x && c.settled(g):
			held = c.shortcut(held)
		}
		v = c.work.add(v, held)
	}
}

// held returns the vector of lower with pivot g, or nil.
func (c *Cap) held(g int32) vector {
	if h := c.lower[g].terms; h != 0 {
		return c.terms.get(h)
	}
	if killer := c.first.killers[g]; int(killer.y) <= c.firstTop {
		return c.first.terms.get(killer.terms)
	}
	return nil
}

// settled reports whether the vector with pivot g is dead for good.
func (c *Cap) settled(g int32) bool { return !c.lower[g].live && c.lower[g].change <= c.mark }

// shortcut reduces all but the pivot of a settled vector, for good. What U
// leaves in F is written in the first column's generators, and without this
// would be carried along the whole lower zigzag every time.
func (c *Cap) shortcut(v vector) vector {
	g, rest, moved := v.pivot(), v[:len(v)-1], false
	for len(rest) > 0 && c.settled(rest.pivot()) {
		next := c.held(rest.pivot())
		if next == nil {
			break
		}
		rest, moved = c.aside.add(rest, next), true
	}
	if moved {
		v = c.aside.add(rest, vector{g})
		c.lower[g] = slot{terms: c.terms.put(v)}
		c.record(g) // for Start to clear it; taking this back changes nothing
	}
	return v
}

func (c *Cap) record(g int32) { c.trail = append(c.trail, change{g, c.lower[g], c.upper[g]}) }

func (c *Cap) setLower(v vector, live bool) {
	c.record(v.pivot())
	c.assign(v.pivot(), slot{c.terms.put(v), int32(len(c.trail)), live})
}

func (c *Cap) assign(g int32, to slot) {
	step, y := one(to.live)-one(c.lower[g].live), c.m.generators[g].y
	c.lower[g] = to
	c.born[y] += int32(step)
	if int(y) <= c.lo {
		c.rank += step
	}
}
