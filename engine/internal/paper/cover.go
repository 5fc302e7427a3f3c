package paper

import (
	"context"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// Cover returns the sorted output of [Interval] on a block, which is given by a
// minimal presentation. If coverGrid is positive, an axis with more grades than
// that is first rounded up to so many of them, and the block is snapped.
func Cover(ctx context.Context, block *module.Presentation, coverGrid int) (bars []plane.Bar, snapped bool, err error) {
	xs, ys := zigzag.Lines(block)
	m := zigzag.OnGrid(block, quantiles(xs, coverGrid), quantiles(ys, coverGrid))
	bars, err = Interval(ctx, m, nil)
	return bars, len(m.Xs) < len(xs) || len(m.Ys) < len(ys), err
}

// quantiles picks n of the lines, evenly by rank. It keeps the last, and the
// first too if n > 1.
func quantiles(lines []float64, n int) []float64 {
	if n <= 0 || len(lines) <= n {
		return lines
	}
	picked := make([]float64, n)
	for i := range n - 1 {
		picked[i] = lines[i*(len(lines)-1)/(n-1)]
	}
	picked[n-1] = lines[len(lines)-1]
	return picked
}
