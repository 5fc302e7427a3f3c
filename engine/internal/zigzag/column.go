package zigzag

import (
	"context"
	"math"
	"slices"
)

// Never is a height above every grid.
const Never = math.MaxInt32

// column is the ordinary persistence of a module up one column of its grid,
// kept up to date as the column moves to the right.
type column struct {
	m *Module
	x int
	// killers holds for each generator the lowest relation that has it as its pivot.
	killers []relation
	// present lists the generators so far, less some that die where they are born.
	present []int32
	work    workspace
}

func newColumn(m *Module) column {
	c := column{m: m, killers: make([]relation, len(m.generators)), present: make([]int32, 0, len(m.generators))}
	c.rewind()
	return c
}

func (c *column) rewind() {
	for g := range c.killers {
		c.killers[g].y = Never
	}
	c.x, c.present = -1, c.present[:0]
	c.work.release()
}

// seek moves to column x. Only a move to the left starts afresh.
func (c *column) seek(x int) {
	if x == c.x {
		return
	}
	if x < c.x {
		c.rewind()
	}
	for c.x < x {
		c.x++
		c.present = append(c.present, c.m.columns[c.x].generators...)
		for _, r := range c.m.columns[c.x].relations {
			c.insert(r)
		}
	}
	c.present = slices.DeleteFunc(c.present, func(g int32) bool { return c.killers[g].y <= c.m.generators[g].Y })
}

// insert reduces a relation, and those that it displaces. If one of them
// vanishes, it returns the height of that syzygy, and otherwise Never.
func (c *column) insert(r relation) int {
	for len(r.terms) > 0 {
		killer := &c.killers[r.terms.pivot()]
		if r.y < killer.y {
			r, *killer = *killer, relation{r.y, c.work.keep(r.terms)}
			if r.y == Never {
				break
			}
		}
		r.terms = c.work.add(r.terms, killer.terms)
	}
	return r.y
}

// Betti calls visit with the grade of each generator (degree 0), relation (1)
// and relation among relations (2) of a free resolution, column by column. It
// is the minimal resolution if m is a minimal presentation on its own grid.
func (m *Module) Betti(ctx context.Context, visit func(degree int, p Point)) error {
	c := newColumn(m)
	for x, column := range m.columns {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, g := range column.generators {
			visit(0, m.generators[g])
		}
		for _, r := range column.relations {
			visit(1, Point{x, r.y})
			if y := c.insert(r); y != Never {
				visit(2, Point{x, y})
			}
		}
	}
	return nil
}
