package paper

import (
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// Measure is a function on a grid, held as signed points: its value at p is the
// sum of the weights at points ≤ p. It lists each column's points by height.
type Measure [][]Mass

// Mass is a nonzero weight at a height.
type Mass struct{ Y, Weight int }

// Dim returns the dimension function, which is the alternating sum of the
// Betti numbers. Its size is that of the presentation, not that of the grid.
func Dim(ctx context.Context, m *zigzag.Module) (Measure, error) {
	d := Measure(columns[Mass](len(m.Xs), 3))
	err := m.Betti(ctx, func(degree int, p zigzag.Point) { d.add(p, 1-2*(degree%2)) })
	return d, err
}

// columns returns n empty lists that share one allocation until they outgrow it.
func columns[T any](n, room int) [][]T {
	lists, all := make([][]T, n), make([]T, room*n)
	for x := range lists {
		lists[x] = all[room*x : room*x : room*(x+1)]
	}
	return lists
}

func (d Measure) add(p zigzag.Point, weight int) {
	column := d[p.X]
	i, found := slices.BinarySearchFunc(column, p.Y, func(m Mass, y int) int { return m.Y - y })
	switch {
	case !found:
		d[p.X] = slices.Insert(column, i, Mass{p.Y, weight})
	case column[i].Weight+weight == 0:
		d[p.X] = slices.Delete(column, i, i+1)
	default:
		column[i].Weight += weight
	}
}

// addInterval adds weight at every point of the interval with these corners.
func (d Measure) addInterval(births, deaths []zigzag.Point, weight int) {
	d.addUpset(births, weight)
	d.addUpset(deaths, -weight)
}

func (d Measure) addUpset(corners []zigzag.Point, weight int) {
	for i, p := range corners {
		d.add(p, weight)
		if i > 0 {
			d.add(zigzag.Point{X: p.X, Y: corners[i-1].Y}, -weight)
		}
	}
}

// profile is a Measure's values in one column, as a segment tree over the
// heights: adding a weight and finding the least value take logarithmic time.
type profile []partial

// partial describes a run of weights: their sum, and their least prefix sum.
type partial struct{ sum, least int32 }

func (a partial) then(b partial) partial {
	return partial{a.sum + b.sum, min(a.least, a.sum+b.least)}
}

func newProfile(height int) profile {
	leaves := 1
	for leaves < height {
		leaves *= 2
	}
	return make(profile, 2*leaves)
}

// add takes in a column's weights up to height top, and reports whether there
// were any. Values above top are then of no use.
func (t profile) add(column []Mass, top int) bool {
	for _, m := range column {
		if m.Y > top {
			break
		}
		i := len(t)/2 + m.Y
		t[i].sum += int32(m.Weight)
		t[i].least = t[i].sum
		for i /= 2; i > 0; i /= 2 {
			t[i] = t[2*i].then(t[2*i+1])
		}
	}
	return len(column) > 0 && column[0].Y <= top
}

// at returns the value at height y.
func (t profile) at(y int) int {
	i := len(t)/2 + y
	value := t[i].sum
	for ; i > 1; i /= 2 {
		value += t[i-1].sum * int32(i%2)
	}
	return int(value)
}

// positive returns how far the values stay positive from lo, where the value
// is positive, up to hi, and the least of them.
func (t profile) positive(lo, hi int) (top, least int) {
	value := int32(t.at(lo))
	lowest := value
	// Node i holds the size heights after top. It widens while it is passed,
	// and narrows when it holds a zero or reaches beyond hi.
	top = lo
	for i, size := len(t)/2+lo+1, 1; top < hi; {
		switch {
		case top+size <= hi && value+t[i].least > 0:
			lowest, value, top = min(lowest, value+t[i].least), value+t[i].sum, top+size
			if i++; i%2 == 0 {
				i, size = i/2, size*2
			}
		case size > 1:
			i, size = i*2, size/2
		default:
			return top, int(lowest)
		}
	}
	return top, int(lowest)
}
