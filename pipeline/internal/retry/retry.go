// Package retry repeats what a broker's outage may make fail.
package retry

import (
	"context"
	"log/slog"
	"time"

	"github.com/cenkalti/backoff/v5"
)

// Stop marks an error that [Do] returns without another try.
func Stop(err error) error { return backoff.Permanent(err) }

// Do calls try until it succeeds, returns an error marked by [Stop], or ctx
// ends. It logs the first failure and then one a minute.
func Do(ctx context.Context, log *slog.Logger, what string, try func() error) error {
	pauses := &backoff.ExponentialBackOff{
		InitialInterval: 20 * time.Millisecond, MaxInterval: time.Second, Multiplier: 2, RandomizationFactor: 0.5,
	}
	var logged time.Time
	notify := func(err error, _ time.Duration) {
		if time.Since(logged) > time.Minute {
			logged = time.Now()
			log.Warn(what+" failed; trying again", "error", err)
		}
	}
	_, err := backoff.Retry(ctx, func() (struct{}, error) { return struct{}{}, try() },
		backoff.WithBackOff(pauses), backoff.WithMaxElapsedTime(0), backoff.WithNotify(notify))
	return err
}

// Every calls f at each tick of period until ctx ends.
func Every(ctx context.Context, period time.Duration, f func()) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			f()
		}
	}
}
