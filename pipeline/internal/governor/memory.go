package governor

import (
	"context"
	"fmt"
	"runtime"
	"runtime/metrics"
	"slices"
	"time"
)

// unwindTime bounds the wait for stopped jobs to let go of their memory.
const unwindTime = 5 * time.Second

// heap measures memory.
type heap interface {
	// measure returns the bytes in use with and without garbage. The second is
	// as of the last collection.
	measure() (all, live int64)
	collect()
}

type runtimeHeap struct{}

func (runtimeHeap) measure() (all, live int64) {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64())
}

func (runtimeHeap) collect() { runtime.GC() }

// checkMemory holds the running jobs together to the limit for one. Go cannot
// say whose memory is whose, so a job is blamed only once it runs alone.
func (g *Governor) checkMemory(ctx context.Context) {
	if !g.over() {
		return
	}
	g.gate.Lock()
	defer g.gate.Unlock()
	g.mu.Lock()
	jobs := slices.Clone(g.running)
	for i := 1; i < len(jobs); i++ {
		jobs[i].rival = jobs[0]
		jobs[i].stop(errCrowded)
	}
	g.mu.Unlock()
	if len(jobs) == 0 || !await(ctx, jobs[1:]) || !g.over() {
		return
	}
	g.mu.Lock()
	limited := jobs[0].limited
	g.mu.Unlock()
	if limited {
		jobs[0].stop(fmt.Errorf("%w of %d MiB for one input (limits.input_memory)", ErrMemory, g.limits.Memory>>20))
		await(ctx, jobs[:1])
	}
}

// settle measures the heap anew after a large job. Else its memory would count
// as there already, and the next job could take as much again.
func (g *Governor) settle(job *Job) {
	g.mu.Lock()
	large := g.live-job.floor > int64(g.limits.Memory/8)
	g.mu.Unlock()
	if large {
		g.heap.collect()
		g.growth()
	}
}

// over reports whether the live heap has grown by more than the limit since the
// oldest job began. It collects garbage only if the answer may be yes.
func (g *Governor) over() bool {
	if all, _ := g.growth(); all <= int64(g.limits.Memory) {
		return false
	}
	g.heap.collect()
	_, live := g.growth()
	return live > int64(g.limits.Memory)
}

func (g *Governor) growth() (all, live int64) {
	all, live = g.heap.measure()
	g.mu.Lock()
	defer g.mu.Unlock()
	g.live = live
	for _, job := range g.running {
		job.floor = min(job.floor, live)
	}
	if len(g.running) == 0 || len(g.running) == 1 && !g.running[0].limited {
		return 0, 0
	}
	return all - g.running[0].floor, live - g.running[0].floor
}

// await reports whether the jobs ended in time.
func await(ctx context.Context, jobs []*Job) bool {
	ctx, cancel := context.WithTimeout(ctx, unwindTime)
	defer cancel()
	for _, job := range jobs {
		select {
		case <-job.done:
		case <-ctx.Done():
			return false
		}
	}
	return true
}
