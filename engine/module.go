package engine

import (
	"context"
	"errors"

	"github.com/zigbar/zigbar/engine/internal/module"
)

// Module is the persistent homology of an input in one degree. It never
// changes, and is safe for concurrent use.
type Module struct {
	degree int
	// summands are the indecomposables. The modules of an Evolving share the
	// ones that a delta left alone.
	summands []*summand
}

// Degree returns the degree of homology.
func (m *Module) Degree() int { return m.degree }

// summand is an indecomposable direct summand of a Module.
type summand struct {
	*module.Presentation // minimal
	// interval is set when the summand is an interval module.
	interval *Interval
}

// Homology returns the input's module in each of opts.Degrees.
func Homology(_ context.Context, _ Input, _ Options) ([]*Module, error) {
	return nil, errors.ErrUnsupported
}

// Decompose returns the input's bars in each of opts.Degrees.
func Decompose(_ context.Context, _ Input, _ Options) ([]Decomposition, error) {
	return nil, errors.ErrUnsupported
}

// Decompose returns the module's bars.
func (m *Module) Decompose(_ context.Context, _ Options) (Decomposition, error) {
	return Decomposition{}, errors.ErrUnsupported
}

// Presentation returns a minimal presentation of the module.
func (m *Module) Presentation() *ChainComplex { return nil }

// Summands returns the module's indecomposable summands.
func (m *Module) Summands(_ context.Context) ([]*Module, error) { return nil, nil }

func (m *Module) whole() *module.Presentation { return nil }

func (m *Module) split(_ context.Context) ([]*summand, error) { return m.summands, nil }

// Blocks returns the summands that are not intervals, in the order of a decomposition's Blocks.
func (m *Module) Blocks(_ context.Context) ([]*Module, error) { return nil, nil }
