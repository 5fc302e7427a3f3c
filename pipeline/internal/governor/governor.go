// Package governor decides which computations run, and stops those that take
// too much time or memory.
//
// Work starts in a quick lane and leaves it after a moment for a slow one, so
// slow series, however many, wait for each other and not in front of quick ones.
package governor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/zigbar/zigbar/config"
	"github.com/zigbar/zigbar/pipeline/internal/retry"
)

const (
	tick = 20 * time.Millisecond
	// quickTime is how long a job may stay in the quick lane.
	quickTime = 500 * time.Millisecond
)

var (
	// ErrTime marks a job that was stopped at the limit on time.
	ErrTime = errors.New("over the time limit")
	// ErrMemory marks a job that was stopped at the limit on memory.
	ErrMemory = errors.New("over the memory limit")

	errSlow    = errors.New("moved to the slow lane")
	errCrowded = errors.New("stopped to free memory")
)

// Limits are a governor's settings.
type Limits struct {
	// Slots is the number of jobs that run at once in each lane.
	Slots  int
	Time   time.Duration
	Memory config.Size
}

// Governor runs jobs within limits. It is safe for concurrent use.
type Governor struct {
	limits      Limits
	quick, slow *semaphore.Weighted
	heap        heap
	// gate is locked to keep new jobs out while memory is being blamed.
	gate sync.RWMutex

	mu      sync.Mutex
	running []*Job // oldest first
	live    int64
}

// New returns a governor, whose [Governor.Watch] must run for limits to hold.
func New(limits Limits) *Governor {
	return &Governor{
		limits: limits, heap: runtimeHeap{},
		quick: semaphore.NewWeighted(int64(limits.Slots)), slow: semaphore.NewWeighted(int64(limits.Slots)),
	}
}

// Job is one run of a computation. Its fields are guarded by the governor's mu.
type Job struct {
	governor *Governor
	stop     context.CancelCauseFunc
	done     chan struct{}
	lane     *semaphore.Weighted
	age      time.Duration
	// limited says that the limits apply, and limitedAge for how long they have.
	limited    bool
	limitedAge time.Duration
	// floor is the least live heap since the job began.
	floor int64
	// rival is the job that this one was stopped for.
	rival *Job
}

// Limit applies the limits on time and memory to the rest of the job.
func (j *Job) Limit() {
	j.governor.mu.Lock()
	defer j.governor.mu.Unlock()
	j.limited, j.floor = true, j.governor.live
}

// Run calls work when there is a slot, in the slow lane if *slow, and sets *slow
// for the next time. It may cancel work and call it again later. At a limit it
// cancels work for good, with a cause that wraps [ErrTime] or [ErrMemory].
func (g *Governor) Run(ctx context.Context, slow *bool, work func(context.Context, *Job) error) error {
	for crowdings := 0; ; {
		job, jobCtx, err := g.begin(ctx, *slow)
		if err != nil {
			return err
		}
		err = work(jobCtx, job)
		cause := context.Cause(jobCtx)
		g.end(job)
		*slow = job.age >= quickTime
		switch {
		case err == nil || cause == nil || ctx.Err() != nil:
			return err
		case errors.Is(cause, errCrowded):
			// Once may be another's fault. After that it waits to be judged alone.
			if crowdings++; crowdings > 1 {
				select {
				case <-job.rival.done:
				case <-ctx.Done():
				}
			}
		case !errors.Is(cause, errSlow):
			return err
		}
	}
}

func (g *Governor) begin(ctx context.Context, slow bool) (*Job, context.Context, error) {
	job := &Job{governor: g, lane: g.quick, done: make(chan struct{})}
	if slow {
		job.lane = g.slow
	}
	if err := job.lane.Acquire(ctx, 1); err != nil {
		return nil, nil, err
	}
	ctx, job.stop = context.WithCancelCause(ctx)
	g.gate.RLock()
	defer g.gate.RUnlock()
	g.mu.Lock()
	defer g.mu.Unlock()
	job.floor = g.live
	g.running = append(g.running, job)
	return job, ctx, nil
}

func (g *Governor) end(job *Job) {
	g.settle(job)
	g.mu.Lock()
	defer g.mu.Unlock()
	g.running = slices.DeleteFunc(g.running, func(j *Job) bool { return j == job })
	job.stop(nil)
	job.lane.Release(1)
	close(job.done)
}

// Watch enforces the limits until ctx ends.
func (g *Governor) Watch(ctx context.Context) {
	last := time.Now()
	retry.Every(ctx, tick, func() {
		// Time in which the whole process stood still is not held against a job.
		passed := min(time.Since(last), time.Second)
		last = time.Now()
		g.age(passed)
		g.checkMemory(ctx)
	})
}

func (g *Governor) age(passed time.Duration) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, job := range g.running {
		if job.age += passed; job.limited {
			job.limitedAge += passed
		}
		switch {
		case job.limitedAge > g.limits.Time+passed:
			job.stop(fmt.Errorf("%w of %v for one input (limits.input_time)", ErrTime, g.limits.Time))
		case job.age < quickTime || job.lane == g.slow:
		case g.slow.TryAcquire(1):
			job.lane = g.slow
			g.quick.Release(1)
		default:
			job.stop(errSlow)
		}
	}
}
