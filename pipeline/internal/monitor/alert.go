package monitor

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
	"github.com/zigbar/zigbar/pipeline/internal/identity"
	"github.com/zigbar/zigbar/pipeline/internal/shape"
)

// maxBars is the most bars that an alert names.
const maxBars = 5

// Alert is the JSON of an event.
type Alert struct {
	Version int    `json:"version"`
	Type    string `json:"type"`
	Series  string `json:"series"`
	// Source, Seq and Time are those of the input that confirmed the change.
	Source uint64    `json:"source"`
	Seq    *uint64   `json:"seq,omitempty"`
	Time   time.Time `json:"time"`
	// Before is the source of the last usual result.
	Before    uint64      `json:"before"`
	Message   string      `json:"message"`
	Degree    int         `json:"degree"`
	Change    string      `json:"change"`
	Score     float64     `json:"score"`
	Threshold float64     `json:"threshold"`
	Distance  float64     `json:"distance"`
	Axes      codec.Axes  `json:"axes,omitzero"`
	Bars      []BarChange `json:"bars"`
}

// BarChange says what became of one bar.
type BarChange struct {
	ID int64 `json:"id"`
	// Change is appeared, vanished, grew, shrank or moved.
	Change string      `json:"change"`
	Kind   engine.Kind `json:"kind"`
	// The areas are shares of the bounds, times the multiplicity.
	AreaBefore float64 `json:"area_before"`
	AreaAfter  float64 `json:"area_after"`
	// Min and Max span the bar as it was last seen; null stands for no end.
	Min [2]float64  `json:"min"`
	Max [2]*float64 `json:"max"`

	// changed is the area that lies in only one of the bar's two shapes.
	changed float64
}

// Explain returns an alert that says how the bars of a degree changed between
// two frames. The caller fills in what identifies the input.
func Explain(r Reading, degree int, before, after identity.Frame, bounds shape.Box) Alert {
	a := Alert{Version: 1, Type: "shape_change", Degree: degree, Change: "lost", Score: r.Score, Distance: r.Distance}
	if r.Gained {
		a.Change = "gained"
	}
	a.Bars = mostChanged(before, after, bounds)
	a.Message = fmt.Sprintf("%s %s persistence", featureName(degree), a.Change)
	var clauses []string
	for _, b := range a.Bars[:min(len(a.Bars), 2)] {
		clauses = append(clauses, fmt.Sprintf("bar %d %s", b.ID, b.Change))
	}
	if len(clauses) > 0 {
		a.Message += ": " + strings.Join(clauses, ", ")
	}
	return a
}

func featureName(degree int) string {
	if names := []string{"clusters", "loops", "voids"}; degree < len(names) {
		return fmt.Sprintf("%s (degree %d)", names[degree], degree)
	}
	return fmt.Sprintf("classes of degree %d", degree)
}

func mostChanged(before, after identity.Frame, bounds shape.Box) []BarChange {
	earlier := make(map[int64]*engine.Bar, len(before.Bars))
	for i, id := range before.IDs {
		earlier[id] = &before.Bars[i]
	}
	changes := []BarChange{}
	for i, id := range after.IDs {
		changes = append(changes, compare(id, earlier[id], &after.Bars[i], bounds))
		delete(earlier, id)
	}
	for id, bar := range earlier {
		changes = append(changes, compare(id, bar, nil, bounds))
	}
	slices.SortFunc(changes, func(a, b BarChange) int { return cmp.Or(cmp.Compare(b.changed, a.changed), cmp.Compare(a.ID, b.ID)) })
	changes = changes[:min(len(changes), maxBars)]
	// What is left of an unchanged bar is rounding, and small changes are noise.
	least := 1e-12
	if len(changes) > 0 {
		least = max(least, changes[0].changed/20)
	}
	return slices.DeleteFunc(changes, func(c BarChange) bool { return c.changed < least })
}

// compare describes a bar that may be missing from either frame.
func compare(id int64, before, after *engine.Bar, bounds shape.Box) BarChange {
	c := BarChange{ID: id, AreaBefore: weight(before, bounds), AreaAfter: weight(after, bounds)}
	c.changed = c.AreaBefore + c.AreaAfter
	switch {
	case before == nil:
		c.Change = "appeared"
	case after == nil:
		c.Change = "vanished"
	default:
		c.changed -= 2 * bounds.Overlap(before.Interval, after.Interval) * float64(min(before.Multiplicity, after.Multiplicity))
		c.Change = "moved"
		if growth := c.AreaAfter - c.AreaBefore; growth > c.changed/2 {
			c.Change = "grew"
		} else if -growth > c.changed/2 {
			c.Change = "shrank"
		}
	}
	last := cmp.Or(after, before)
	extent := shape.Extent(last.Interval)
	c.Kind, c.Min = last.Kind, [2]float64{extent.Min.X, extent.Min.Y}
	c.Max = [2]*float64{finite(extent.Max.X), finite(extent.Max.Y)}
	return c
}

func weight(b *engine.Bar, bounds shape.Box) float64 {
	if b == nil {
		return 0
	}
	return bounds.Area(b.Interval) * float64(b.Multiplicity)
}

func finite(v float64) *float64 {
	if math.IsInf(v, 0) {
		return nil
	}
	return &v
}
