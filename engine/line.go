package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// Line is the points Origin + t·Direction. Neither coordinate of Direction is
// negative, and at least one is positive.
type Line struct{ Origin, Direction Grade }

// At returns the line's point at t, which may be infinite.
func (l Line) At(t float64) Grade {
	p := l.Origin
	if l.Direction.X != 0 {
		p.X += t * l.Direction.X
	}
	if l.Direction.Y != 0 {
		p.Y += t * l.Direction.Y
	}
	return p
}

// LineBar is a bar along a [Line]: the values of t from Birth up to, and
// without, Death. A bar that never ends has Death +Inf.
type LineBar struct {
	Birth, Death float64
	Multiplicity int
}

// LineBarcode returns the ordinary barcode of the module along a line, the
// longest bars first. It is exact whether or not the module decomposes.
func (m *Module) LineBarcode(ctx context.Context, l Line) ([]LineBar, error) {
	if !plane.IsFinite(l.Origin) || !plane.IsFinite(l.Direction) {
		return nil, fmt.Errorf("the line from %s in direction %s is not finite", plane.Format(l.Origin), plane.Format(l.Direction))
	}
	if !plane.Leq(Grade{}, l.Direction) || l.Direction == (Grade{}) {
		return nil, fmt.Errorf("the line's direction %s must be positive on one axis and negative on neither", plane.Format(l.Direction))
	}
	lifetimes, err := zigzag.Line(l).Barcode(ctx, m.whole())
	if err != nil {
		return nil, err
	}
	slices.SortFunc(lifetimes, func(a, b zigzag.Lifetime) int {
		return cmp.Or(cmp.Compare(b.Death-b.Birth, a.Death-a.Birth), cmp.Compare(a.Birth, b.Birth), cmp.Compare(b.Death, a.Death))
	})
	bars := []LineBar{}
	for k, life := range lifetimes {
		if k == 0 || life != lifetimes[k-1] {
			bars = append(bars, LineBar{Birth: life.Birth + 0, Death: life.Death + 0})
		}
		bars[len(bars)-1].Multiplicity++
	}
	return bars, nil
}
