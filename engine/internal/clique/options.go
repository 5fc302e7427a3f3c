package clique

import (
	"fmt"
	"math"

	"github.com/zigbar/zigbar/engine/internal/parallel"
)

// Options are the settings of an expansion.
type Options struct {
	// Degree is the highest degree of homology that must be right.
	Degree int
	// MaxSimplices limits the cliques of the collapsed graph, and the grades
	// of those that are listed. 0 means as many as an int32 can index.
	MaxSimplices int
	// Workers limits the goroutines that compute at once; 0 means GOMAXPROCS.
	Workers int
	// Progress, if set, is told of long steps.
	Progress func(step string, done, total int)
}

// LimitError reports a graph that has more than Limit simplices.
type LimitError struct{ Limit int }

func (e *LimitError) Error() string {
	return fmt.Sprintf("the flag complex has over %d simplices", e.Limit)
}

func (o Options) limit() int {
	// Faces are indexed by int32 too, and a cell has up to Degree+2 of them.
	most := math.MaxInt32 / (min(o.Degree, 30) + 2)
	if o.MaxSimplices <= 0 {
		return most
	}
	return min(o.MaxSimplices, most)
}

// workers returns how many goroutines it pays to start for so many edges.
func (o Options) workers(edges int) int {
	if edges < parallelEdges {
		return 1
	}
	return min(parallel.Workers(o.Workers), 64)
}

const parallelEdges = 1 << 13

// A meter reports a step's progress about a hundred times.
type meter struct {
	report            func(step string, done, total int)
	step              string
	done, told, total int
}

func (o Options) meter(step string, total int) meter {
	return meter{report: o.Progress, step: step, total: total}
}

func (m *meter) add(n int) {
	m.done += n
	if m.report != nil && n > 0 && (m.done-m.told > m.total/100 || m.done == m.total) {
		m.told = m.done
		m.report(m.step, m.done, m.total)
	}
}
