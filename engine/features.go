package engine

import (
	"context"
	"fmt"

	"github.com/zigbar/zigbar/engine/internal/feature"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// FeatureOptions fix the meaning and the lengths of [Features].
type FeatureOptions struct {
	// Min and Max are the corners of a box, Min less than Max on both axes.
	Min, Max Grade
	// X and Y count the box's cells on each axis. Features are taken at the
	// cells' centres.
	X, Y int
	// Levels is the last k of the landscape and of GRIL; 0 leaves both out.
	// X·Y·Levels is at most 2²².
	Levels int
	// Worm is the ℓ of GRIL, whose worms have 2ℓ−1 squares, from 1 to 16; 0
	// leaves GRIL out. Above 2 it is much slower, as the worms are not nested.
	Worm int
	// Rescale measures lengths and areas as if the box were the unit square,
	// and not in the grades' own units.
	Rescale bool
}

const (
	maxFeatures = 1 << 22
	maxWorm     = 16
)

func (o FeatureOptions) check() error {
	switch {
	case !plane.IsFinite(o.Min) || !plane.IsFinite(o.Max) || o.Min.X >= o.Max.X || o.Min.Y >= o.Max.Y:
		return fmt.Errorf("the features' box from %s to %s must be finite and have a positive width and height", plane.Format(o.Min), plane.Format(o.Max))
	case o.X < 1 || o.Y < 1:
		return fmt.Errorf("the features' grid of %d by %d cells is empty", o.X, o.Y)
	case o.Levels < 0:
		return fmt.Errorf("the features' number of levels, %d, is negative", o.Levels)
	case o.Worm < 0 || o.Worm > maxWorm:
		return fmt.Errorf("the worm's length must be from 0 to %d, not %d", maxWorm, o.Worm)
	case float64(o.X)*float64(o.Y)*float64(max(o.Levels, 1)) > maxFeatures:
		return &LimitError{What: "values in a feature vector", Limit: maxFeatures}
	}
	return nil
}

// Features describe a module by finite numbers, exactly, whether or not it
// decomposes into intervals.
type Features struct {
	// Hilbert[i*Y+j] is the dimension at the centre p of cell (i, j).
	Hilbert []float32
	// Landscape[((k-1)*X+i)*Y+j] is the largest d for which the map from
	// p − (d, d) to p + (d, d) has rank at least k, or 0 if there is none.
	Landscape []float32
	// GRIL is the same for the generalized rank over the worm: the union of the
	// squares of half-side d centred at p + j(d, −d) for |j| < Worm.
	GRIL []float32
	// Summands and Blocks count the indecomposables that are and are not intervals.
	Summands, Blocks int
	// TotalArea is the integral of the dimension over the box, and LargestArea
	// the most that one indecomposable adds to it.
	LargestArea, TotalArea float64
	// Outside says that a generator or a relation lies outside the box.
	Outside bool
}

// Featurizer computes the [Features] of one module after another. It measures
// only the summands that a module does not share with the one before, so it
// suits the modules of an [Evolving] in one degree. Results do not depend on
// earlier calls. It is not safe for concurrent use.
type Featurizer struct {
	grid   *feature.Grid
	total  *feature.Total
	shares map[*summand]*heldShare
}

// heldShare is a share, with how often the total holds it and should hold it.
type heldShare struct {
	*feature.Share
	held, wanted int
}

// NewFeaturizer checks the options.
func NewFeaturizer(o FeatureOptions) (*Featurizer, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	grid := feature.NewGrid(feature.Settings(o))
	return &Featurizer{grid, feature.NewTotal(grid), map[*summand]*heldShare{}}, nil
}

// Features returns the features of m.
func (f *Featurizer) Features(ctx context.Context, m *Module) (Features, error) {
	summands, err := m.split(ctx)
	if err != nil {
		return Features{}, err
	}
	features, err := f.want(ctx, summands)
	for s, share := range f.shares {
		if share.wanted != share.held {
			f.total.Add(share.Share, share.wanted-share.held)
		}
		if share.held, share.wanted = share.wanted, 0; share.held == 0 {
			delete(f.shares, s)
		}
	}
	if err != nil {
		return Features{}, err
	}
	features.Hilbert, features.Landscape, features.GRIL = f.total.Vectors()
	return features, ctx.Err()
}

// want marks the summands' shares, measuring the new ones, and returns the scalars.
func (f *Featurizer) want(ctx context.Context, summands []*summand) (features Features, err error) {
	var largest, total int64
	for _, s := range summands {
		share := f.shares[s]
		if share == nil {
			share = &heldShare{}
			if share.Share, err = f.grid.Measure(ctx, s.Presentation, (*plane.Interval)(s.interval)); err != nil {
				return features, err
			}
			f.shares[s] = share
		}
		share.wanted++
		largest, total = max(largest, share.Area), total+share.Area
		features.Outside = features.Outside || share.Outside
		if s.interval != nil {
			features.Summands++
		}
	}
	features.Blocks = len(summands) - features.Summands
	features.LargestArea, features.TotalArea = f.grid.Area(largest), f.grid.Area(total)
	return features, nil
}
