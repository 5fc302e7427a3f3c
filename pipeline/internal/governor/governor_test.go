package governor

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/zigbar/zigbar/config"
)

// ledgerHeap is a heap that jobs charge by hand.
type ledgerHeap struct{ bytes atomic.Int64 }

func (h *ledgerHeap) measure() (all, live int64) { return h.bytes.Load(), h.bytes.Load() }
func (*ledgerHeap) collect()                     {}

// job holds some bytes for a time, and returns how long it took to get through.
func (h *ledgerHeap) job(t *testing.T, g *Governor, bytes int64, d time.Duration) (time.Duration, error) {
	began, slow := time.Now(), false
	err := g.Run(t.Context(), &slow, func(ctx context.Context, job *Job) error {
		job.Limit()
		h.bytes.Add(bytes)
		defer h.bytes.Add(-bytes)
		select {
		case <-time.After(d):
			return nil
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	})
	return time.Since(began), err
}

type load struct {
	start, takes time.Duration
	bytes        int64
	// want is its outcome, which must come within this time.
	want   error
	within time.Duration
}

func TestOutcomes(t *testing.T) {
	const ms, s = time.Millisecond, time.Second
	hog := load{0, 50 * s, 0, nil, time.Hour}
	for name, loads := range map[string][]load{
		"time limit":               {{0, time.Hour, 0, ErrTime, 61 * s}, {0, 59 * s, 0, nil, 59 * s}},
		"slow jobs let quick pass": {hog, hog, hog, hog, hog, hog, {5 * s, 10 * ms, 0, nil, 10 * ms}},
		"memory limit":             {{0, 10 * s, 101, ErrMemory, 100 * ms}, {s, s, 100, nil, s}},
		"the older is guilty":      {{0, 10 * s, 101, ErrMemory, 100 * ms}, {ms, s, 1, nil, 2 * s}},
		"the younger is guilty":    {{0, 10 * s, 1, nil, 10 * s}, {s, 10 * s, 150, ErrMemory, 10 * s}},
		"too much only together":   {{0, 10 * s, 60, nil, 10 * s}, {s, 10 * s, 60, nil, 20 * s}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				g, heap := New(Limits{Slots: 2, Time: time.Minute, Memory: 100}), &ledgerHeap{}
				g.heap = heap
				go g.Watch(t.Context())
				var jobs sync.WaitGroup
				for _, l := range loads {
					jobs.Go(func() {
						time.Sleep(l.start)
						if took, err := heap.job(t, g, l.bytes, l.takes); !errors.Is(err, l.want) || took > l.within {
							t.Errorf("%+v: got %v after %v", l, err, took)
						}
					})
				}
				jobs.Wait()
			})
		})
	}
}

func TestRealAllocationsAreStoppedAndGarbageIsNot(t *testing.T) {
	g := New(Limits{Slots: 1, Time: time.Minute, Memory: 32 * config.MiB})
	go g.Watch(t.Context())
	for keep, want := range map[int]error{4: nil, 100: ErrMemory} {
		err := g.Run(t.Context(), new(false), func(ctx context.Context, job *Job) error {
			job.Limit()
			kept := make([][]byte, keep)
			for i := 0; ctx.Err() == nil && (want != nil || i < 200); i++ {
				kept[i%keep] = make([]byte, 1<<20)
				time.Sleep(time.Millisecond)
			}
			return context.Cause(ctx)
		})
		if !errors.Is(err, want) {
			t.Errorf("keeping %d MiB gave %v", keep, err)
		}
	}
}

func TestBudgetFollowsMemory(t *testing.T) {
	limits := config.Default().Limits
	limits.Memory = 2 * config.GiB
	got := Budget(limits)
	if got.InputMemory != config.GiB || got.SeriesMemory != 256*config.MiB || got.InputBytes != 512*config.MiB || got.Simplices != 1<<25 {
		t.Errorf("got %+v", got)
	}
}
