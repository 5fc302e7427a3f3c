package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/paper"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

// PathPoint is a point of a path through the plane.
type PathPoint struct {
	// At may have infinite coordinates.
	At Grade
	// Below moves the point just below At on both axes. An interval is open at
	// the top, so that is where its maximal points lie.
	Below bool
}

// Cap returns the corners of one of the interval's caps, as a path.
func (i Interval) Cap(along Cap) ([]PathPoint, error) {
	canonical, err := i.canonical()
	if err = cmp.Or(along.check(), err); err != nil {
		return nil, err
	}
	var path []PathPoint
	for _, stop := range paper.BoundaryCap(canonical, along == LowerCap) {
		path = append(path, PathPoint(stop))
	}
	return path, nil
}

// PathBar is a bar of a zigzag. It holds the path's points First to Last, both
// included and counted from 0.
type PathBar struct{ First, Last, Multiplicity int }

// ZigzagBarcode returns the barcode along a path, each of whose points is ≤ or
// ≥ the next. The bars are sorted by First and then by Last.
func (m *Module) ZigzagBarcode(ctx context.Context, path []PathPoint) ([]PathBar, error) {
	points, err := pathPoints(path)
	if err != nil {
		return nil, err
	}
	summands, err := m.split(ctx)
	if err != nil {
		return nil, err
	}
	counts := map[zigzag.Bar]int{}
	for _, s := range summands {
		found, err := s.zigzagBarcode(ctx, points)
		if err != nil {
			return nil, err
		}
		for _, bar := range found {
			counts[bar]++
		}
	}
	bars := make([]PathBar, 0, len(counts))
	for bar, count := range counts {
		bars = append(bars, PathBar{bar.First, bar.Last, count})
	}
	slices.SortFunc(bars, func(a, b PathBar) int { return cmp.Or(a.First-b.First, a.Last-b.Last) })
	return bars, nil
}

func (s *summand) zigzagBarcode(ctx context.Context, path []Grade) ([]zigzag.Bar, error) {
	if s.interval == nil {
		return zigzag.Barcode(ctx, s.Presentation, path)
	}
	return zigzag.Visits(plane.Interval(*s.interval), path), ctx.Err()
}

func pathPoints(path []PathPoint) ([]Grade, error) {
	points := make([]Grade, len(path))
	for k, p := range path {
		points[k] = paper.Stop(p).Point()
		if math.IsNaN(p.At.X) || math.IsNaN(p.At.Y) {
			return nil, fmt.Errorf("point %d of the path, %s, is not a number", k, plane.Format(p.At))
		}
		if k > 0 && !plane.Leq(points[k-1], points[k]) && !plane.Leq(points[k], points[k-1]) {
			return nil, fmt.Errorf("points %d and %d of the path, %s and %s, are not comparable",
				k-1, k, plane.Format(path[k-1].At), plane.Format(p.At))
		}
	}
	return points, nil
}
