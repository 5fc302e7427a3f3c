// Package parallel shares a loop among goroutines.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Workers returns n, or GOMAXPROCS if n is not positive.
func Workers(n int) int {
	if n <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return n
}

// For calls body for each i in 0..n-1, on at most Workers(workers) goroutines,
// which it numbers from 0. It stops at the first error, or when ctx is done.
// A panic in body is raised again in the caller, where it can be recovered.
func For(ctx context.Context, workers, n int, body func(worker, i int) error) error {
	workers = min(Workers(workers), n)
	if workers > 1 {
		return share(ctx, workers, n, body)
	}
	for i := range n {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := body(0, i); err != nil {
			return err
		}
	}
	return nil
}

type panicError struct{ text string }

func (e *panicError) Error() string { return e.text }

func share(ctx context.Context, workers, n int, body func(worker, i int) error) error {
	var (
		next     atomic.Int64
		failure  atomic.Pointer[error]
		panicked atomic.Pointer[panicError]
		group    sync.WaitGroup
	)
	work := func(worker int) {
		defer func() {
			if p := recover(); p != nil {
				next.Store(int64(n))
				panicked.Store(&panicError{fmt.Sprintf("%v\n\n%s", p, debug.Stack())})
			}
		}()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			err := ctx.Err()
			if err == nil {
				err = body(worker, i)
			}
			if err != nil {
				next.Store(int64(n))
				failure.CompareAndSwap(nil, new(err))
			}
		}
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	if p := panicked.Load(); p != nil {
		panic(p)
	}
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}
