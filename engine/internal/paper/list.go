package paper

import (
	"slices"

	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// list is the paper's list: the intervals output so far that contain the one
// that is growing. In place of a list at every point it keeps the intervals'
// corners by column, and follows the same moves as a [zigzag.Cap].
type list struct {
	outputs []output
	// open indexes the outputs that may reach the column where intervals start.
	open []int
	// births and deaths hold the outputs' corners in each column, deaths by height.
	births, deaths [][]corner

	// count is the paper's Count(list).
	count int
	// x and lo are the foot of the growing interval's last column.
	x, lo int
	// feet counts the members by the height of their own foot in that column.
	feet []int32
	// ahead holds the deaths above that column, by height.
	ahead, firstAhead []corner
}

// output is an interval that has been output.
type output struct {
	multiplicity int
	// births and deaths are its corners, from the last ones that intervals have
	// started at or after.
	births, deaths []zigzag.Point
	// foot is its lowest height in column x. It is a member while that is ≤ lo.
	foot int
}

type corner struct{ y, output int }

func byHeight(a, b corner) int { return a.y - b.y }

func newList(m *zigzag.Module) list {
	corners := columns[corner](2*len(m.Xs), 2)
	return list{births: corners[:len(m.Xs)], deaths: corners[len(m.Xs):], feet: make([]int32, len(m.Ys))}
}

// record adds an interval that starts in the column where the last one did, or
// to the right of it.
func (l *list) record(births, deaths []zigzag.Point, multiplicity int) {
	id, corners := len(l.outputs), slices.Concat(births, deaths)
	births, deaths = corners[:len(births)], corners[len(births):]
	l.outputs, l.open = append(l.outputs, output{multiplicity, births, deaths, zigzag.Never}), append(l.open, id)
	for _, p := range births[1:] {
		l.births[p.X] = append(l.births[p.X], corner{p.Y, id})
	}
	for _, p := range deaths {
		if p.X > births[0].X {
			i, _ := slices.BinarySearchFunc(l.deaths[p.X], corner{y: p.Y}, byHeight)
			l.deaths[p.X] = slices.Insert(l.deaths[p.X], i, corner{p.Y, id})
		}
	}
}

// start sets the list to that of the point p.
func (l *list) start(p zigzag.Point) {
	clear(l.feet)
	l.x, l.lo, l.count, l.firstAhead = p.X, p.Y, 0, l.firstAhead[:0]
	open := l.open[:0]
	for _, id := range l.open {
		o := &l.outputs[id]
		foot, death := heightAt(&o.births, p.X), heightAt(&o.deaths, p.X)
		if foot < death {
			open = append(open, id)
		}
		if o.foot = zigzag.Never; foot <= p.Y && p.Y < death {
			l.enter(o, foot)
			l.firstAhead = append(l.firstAhead, corner{death, id})
		}
	}
	slices.SortFunc(l.firstAhead, byHeight)
	l.open, l.ahead = open, l.firstAhead
}

// heightAt returns the height from which column x is above one of the corners,
// and drops those that later columns do not need.
func heightAt(corners *[]zigzag.Point, x int) int {
	for len(*corners) > 1 && (*corners)[1].X <= x {
		*corners = (*corners)[1:]
	}
	if len(*corners) == 0 || (*corners)[0].X > x {
		return zigzag.Never
	}
	return (*corners)[0].Y
}

func (l *list) enter(o *output, foot int) {
	o.foot = foot
	l.feet[foot] += int32(o.multiplicity)
	l.count += o.multiplicity
}

func (l *list) leave(o *output) {
	l.feet[o.foot] -= int32(o.multiplicity)
	l.count -= o.multiplicity
	o.foot = zigzag.Never
}

func (l *list) right() {
	l.x++
	for _, birth := range l.births[l.x] {
		if o := &l.outputs[birth.output]; o.foot <= l.lo {
			l.leave(o)
			l.enter(o, birth.y)
		}
	}
	l.ahead = l.deaths[l.x]
	l.up(l.lo)
}

func (l *list) up(y int) {
	for ; len(l.ahead) > 0 && l.ahead[0].y <= y; l.ahead = l.ahead[1:] {
		if o := &l.outputs[l.ahead[0].output]; o.foot <= l.lo {
			l.leave(o)
		}
	}
}

// countUp returns what count would be after up(y).
func (l *list) countUp(y int) int {
	count := l.count
	for _, death := range l.ahead {
		if death.y > y {
			break
		}
		if o := &l.outputs[death.output]; o.foot <= l.lo {
			count -= o.multiplicity
		}
	}
	return count
}

func (l *list) down() { l.count, l.lo = l.countDown(), l.lo-1 }

// countDown returns what count would be after down.
func (l *list) countDown() int { return l.count - int(l.feet[l.lo]) }
