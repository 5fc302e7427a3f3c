package parallel

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestForVisitsEachIndexOnce(t *testing.T) {
	for workers := 1; workers <= 4; workers++ {
		visits := make([]int, 100)
		err := For(t.Context(), workers, len(visits), func(worker, i int) error {
			visits[i]++
			if worker >= workers {
				return fmt.Errorf("worker %d of %d", worker, workers)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		for i, n := range visits {
			if n != 1 {
				t.Fatalf("%d workers visited %d %d times", workers, i, n)
			}
		}
	}
}

func TestForStops(t *testing.T) {
	const endless = 1 << 30
	failure := errors.New("failure")
	for workers := 1; workers <= 2; workers++ {
		if err := For(t.Context(), workers, endless, func(_, _ int) error { return failure }); !errors.Is(err, failure) {
			t.Errorf("after a failure: %v", err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		if err := For(ctx, workers, endless, func(_, _ int) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
			t.Errorf("after cancelling: %v", err)
		}
	}
}

func TestForPassesPanicsToItsCaller(t *testing.T) {
	defer func() {
		if p := recover(); !strings.Contains(fmt.Sprint(p), "broken") {
			t.Errorf("recovered %v", p)
		}
	}()
	_ = For(t.Context(), 3, 10, func(_, _ int) error { panic("broken") })
}
