package oracle

import (
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
)

// Grid returns the points whose coordinates are whole numbers from 0 to n-1,
// in lexicographic order.
func Grid(n int) (points []plane.Grade) {
	for i := range n * n {
		points = append(points, plane.Grade{X: float64(i / n), Y: float64(i % n)})
	}
	return points
}

// Within returns the points that are ≥ some birth and ≥ no death.
func Within(points []plane.Grade, i plane.Interval) []plane.Grade {
	return slices.DeleteFunc(slices.Clone(points), func(p plane.Grade) bool { return !above(i.Births, p) || above(i.Deaths, p) })
}

func above(corners []plane.Grade, p plane.Grade) bool {
	return slices.ContainsFunc(corners, func(c plane.Grade) bool { return plane.Leq(c, p) })
}

// Connected reports whether there are points and comparisons link them all.
func Connected(points []plane.Grade) bool {
	reached := slices.Clone(points[:min(1, len(points))])
	for i := 0; i < len(reached); i++ {
		for _, q := range points {
			if (plane.Leq(reached[i], q) || plane.Leq(q, reached[i])) && !slices.Contains(reached, q) {
				reached = append(reached, q)
			}
		}
	}
	return len(points) > 0 && len(reached) == len(points)
}

// Corners returns the least convex set of a grid that holds some points.
func Corners(grid, points []plane.Grade) plane.Interval {
	var beyond []plane.Grade
	for _, p := range grid {
		if above(points, p) && !slices.ContainsFunc(points, func(q plane.Grade) bool { return plane.Leq(p, q) }) {
			beyond = append(beyond, p)
		}
	}
	return plane.Interval{Births: plane.Minimal(slices.Clone(points)), Deaths: plane.Minimal(beyond)}
}

// Intervals returns every interval of a grid of few points.
func Intervals(grid []plane.Grade) (all []plane.Interval) {
	for subset := range 1 << len(grid) {
		var points []plane.Grade
		for i, p := range grid {
			if subset>>i&1 == 1 {
				points = append(points, p)
			}
		}
		if i := Corners(grid, points); len(Within(grid, i)) == len(points) && Connected(points) {
			all = append(all, i)
		}
	}
	return all
}

// Count adds up the multiplicities of the bars that contain all the points.
func Count(bars []plane.Bar, points ...plane.Grade) (count int) {
	for _, bar := range bars {
		if len(Within(points, bar.Interval)) == len(points) {
			count += bar.Multiplicity
		}
	}
	return count
}
