package split

import (
	"context"
	"errors"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// Patience bounds a run, in the solver's units of work. 0 is no bound.
type Patience struct {
	// Run bounds all its searches together, and Search any one that clears a part.
	Run, Search int
}

// ErrLost says that a run has passed its [Patience].
var ErrLost = errors.New("the searches for homomorphisms are too long")

// SearchPatience is the work at which one search has cost about as much as starting again.
func SearchPatience(p *module.Presentation) int {
	const least, perCell = 4_000_000, 30 // the least is some tenths of a second
	return max(least, perCell*(len(p.Generators)+len(p.Relations)))
}

// runToEnd returns a splitter that has split p. A search that outlasts the rest
// of the run is an accident of the order in which large blocks meet, so it
// starts again with the axes swapped, and with more patience each time.
func runToEnd(ctx context.Context, p *module.Presentation, patience int, progress func(done, total int)) (*Splitter, error) {
	for swapped := false; ; patience, swapped = 3*patience, !swapped {
		s := load(p)
		if s.Patience.Search = patience; swapped {
			s.swapAxes()
		}
		if err := s.Run(ctx, progress); !errors.Is(err, ErrLost) {
			if swapped {
				s.swapAxes()
			}
			return s, err
		}
	}
}

func (s *Splitter) swapAxes() {
	for g := range s.generators {
		s.generators[g].grade = plane.Transpose(s.generators[g].grade)
	}
	for r := range s.relations {
		s.relations[r].grade = plane.Transpose(s.relations[r].grade)
	}
}

// loseAt gives the run up if some work has passed its bound.
func (s *Splitter) loseAt(work, bound int) {
	if bound > 0 && work > bound {
		s.giveUp()
	}
}
