package engine

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/zigbar/zigbar/engine/internal/chain"
	"github.com/zigbar/zigbar/engine/internal/metric"
	"github.com/zigbar/zigbar/engine/internal/rips"
)

// Rips is the Vietoris–Rips complex of a point cloud or a metric, with the scale
// on the y axis.
//
// With a Function it is function-Rips: a vertex enters at (f, 0), and an edge
// at (the larger f, its length). Without one it is degree-Rips: at (−d, r) it
// is the Rips complex at scale r on the points with at least d others within r.
type Rips struct {
	// Points are Euclidean, each with the same number of coordinates.
	Points [][]float64
	// Distances takes the place of Points. It has a row for each point: of the
	// full matrix, or of its strict upper triangle, whose last row is empty.
	// +Inf means that two points are never joined.
	Distances [][]float64
	// Function has a value for each point, or is nil.
	Function []float64
	// Reverse negates Function, so that its high values enter first.
	Reverse bool
	// MaxDist, if set, leaves out the edges that are longer.
	MaxDist *float64
}

// PointError reports the point or the distance that makes a [Rips] invalid.
type PointError struct {
	// Point counts from 0. Other is the column if an entry of Distances is at
	// fault, as in the full matrix, and otherwise -1.
	Point, Other int
	Cause        string
}

func (e *PointError) Error() string { return (*metric.Error)(e).Error() }

// pointError makes a metric.Error public.
func pointError(err error) error {
	if e, ok := errors.AsType[*metric.Error](err); ok {
		return (*PointError)(e)
	}
	return err
}

func (r *Rips) space(ctx context.Context) (space *metric.Space, err error) {
	switch {
	case len(r.Distances) == 0:
		space, err = metric.Euclidean(r.Points)
	case len(r.Points) == 0:
		space, err = metric.Matrix(ctx, r.Distances)
	default:
		err = errors.New("both points and distances are given")
	}
	return space, pointError(err)
}

func (r *Rips) graph(ctx context.Context) (*rips.Graph, error) {
	space, err := r.space(ctx)
	if err != nil {
		return nil, err
	}
	maxDist := math.Inf(1)
	if r.MaxDist != nil {
		if maxDist = *r.MaxDist; !(maxDist >= 0) {
			return nil, fmt.Errorf("the distance limit is %v, and must be at least 0", maxDist)
		}
	}
	values, err := r.values(space.Len())
	if err != nil {
		return nil, err
	}
	return rips.NewGraph(ctx, space, values, maxDist)
}

// values returns the x of each vertex, or nil for degree-Rips.
func (r *Rips) values(points int) ([]float64, error) {
	if r.Function == nil {
		return nil, nil
	}
	if len(r.Function) != points {
		return nil, fmt.Errorf("there are %d function values for %d points", len(r.Function), points)
	}
	values := make([]float64, points)
	for i, f := range r.Function {
		if math.IsNaN(f) || math.IsInf(f, 0) {
			return nil, &PointError{i, -1, fmt.Sprintf("its function value is %v", f)}
		}
		if r.Reverse {
			f = -f
		}
		if f != 0 { // which leaves −0 as 0
			values[i] = f
		}
	}
	return values, nil
}

func (r *Rips) complex(ctx context.Context, opts Options) (chain.Complex, error) {
	g, err := r.graph(ctx)
	if err != nil {
		return nil, err
	}
	c, err := g.Expand(ctx, opts.GridX, opts.GridY, opts.clique())
	return c, cliqueError(err)
}

func (r *Rips) rows(ctx context.Context, opts Options) (*Bifiltration, error) {
	g, err := r.graph(ctx)
	if err != nil {
		return nil, err
	}
	b := &Bifiltration{Flag: true}
	if err := g.Rows(ctx, opts.MaxSimplices, b.Add); err != nil {
		return nil, cliqueError(err)
	}
	if opts.GridX == 0 && opts.GridY == 0 {
		return b, nil // valid as it was built
	}
	return b.onGrid(ctx, opts.GridX, opts.GridY)
}

// BallDensity returns, as a value for Function, the number of points within
// radius of each point, itself included, scaled to sum 1. A radius of 0 means
// the 20th percentile of the positive distances. A density wants Reverse.
func (r *Rips) BallDensity(ctx context.Context, radius float64) ([]float64, error) {
	return r.estimate(ctx, "radius", radius, (*metric.Space).BallDensity)
}

// GaussianDensity is like [Rips.BallDensity], with the sum of exp(−d²/2σ²) over
// all points in place of their number.
func (r *Rips) GaussianDensity(ctx context.Context, sigma float64) ([]float64, error) {
	return r.estimate(ctx, "standard deviation", sigma, (*metric.Space).GaussianDensity)
}

// Eccentricity returns, as a value for Function, the p-th root of the mean of
// dᵖ from each point to all points. A p of 0 means 1.
func (r *Rips) Eccentricity(ctx context.Context, p float64) ([]float64, error) {
	if p == 0 {
		p = 1
	}
	return r.estimate(ctx, "exponent", p, (*metric.Space).Eccentricity)
}

func (r *Rips) estimate(ctx context.Context, name string, parameter float64,
	estimator func(*metric.Space, context.Context, float64) ([]float64, error),
) ([]float64, error) {
	if !(parameter >= 0) || math.IsInf(parameter, 1) {
		return nil, fmt.Errorf("the %s is %v, and must be positive and finite", name, parameter)
	}
	space, err := r.space(ctx)
	if err == nil && parameter == 0 {
		parameter, err = space.Percentile20(ctx)
	}
	if err != nil {
		return nil, err
	}
	values, err := estimator(space, ctx, parameter)
	if err != nil {
		return nil, pointError(err)
	}
	return values, nil
}
