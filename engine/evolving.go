package engine

import (
	"context"
	"errors"
)

// Evolving holds one bifiltration and keeps its decomposition up to date
// under deltas. It is not safe for concurrent use.
type Evolving struct{}

// NewEvolving decomposes a snapshot, which it does not keep.
func NewEvolving(_ context.Context, _ *Bifiltration, _ Options) (*Evolving, error) {
	return nil, errors.ErrUnsupported
}

// Apply applies a delta whole or, if it returns an error, not at all.
func (e *Evolving) Apply(_ context.Context, _ *Delta) error { return errors.ErrUnsupported }

// Replace takes a new snapshot or, if it returns an error, changes nothing.
func (e *Evolving) Replace(_ context.Context, _ *Bifiltration) error { return errors.ErrUnsupported }

// Decompositions returns the current bars in each degree.
func (e *Evolving) Decompositions() []Decomposition { return nil }

// Modules returns the current module in each degree.
func (e *Evolving) Modules() []*Module { return nil }

// Snapshot returns the current bifiltration.
func (e *Evolving) Snapshot() *Bifiltration { return nil }

// Bytes estimates the memory that e holds.
func (e *Evolving) Bytes() int { return 0 }

// Undo reverts the last successful Apply or Replace.
func (e *Evolving) Undo() {}
