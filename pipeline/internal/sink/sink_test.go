package sink

import (
	"context"
	"log/slog"
	"sync"
	"testing"
	"time"

	natstest "github.com/nats-io/nats-server/v2/test"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/config"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var features = jetstream.StreamConfig{Name: "FEATURES", Subjects: []string{"zigbar.features.*"}, Storage: jetstream.MemoryStorage}

func newStream(t *testing.T) jetstream.JetStream {
	opts := natstest.DefaultTestOptions
	opts.Port, opts.JetStream, opts.StoreDir = -1, true, t.TempDir()
	server := natstest.RunServer(&opts)
	t.Cleanup(server.Shutdown)
	conn := must(nats.Connect(server.ClientURL()))
	t.Cleanup(conn.Close)
	js := must(jetstream.New(conn))
	must(js.CreateStream(t.Context(), features))
	return js
}

// startSinks returns a function that stops them and waits.
func startSinks(t *testing.T, js jetstream.JetStream, cfg config.Sinks) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var done sync.WaitGroup
	done.Go(func() {
		if err := Run(ctx, js, features.Name, cfg, slog.New(slog.DiscardHandler)); err != nil {
			t.Error(err)
		}
	})
	stop = func() { cancel(); done.Wait() }
	t.Cleanup(stop)
	return stop
}

// row is an hour after the one before it, and row 1 is at 23:00.
func row(source uint64) codec.FeatureRow {
	at := time.Date(2030, 1, 30, 22+int(source), 0, 0, 0, time.UTC)
	return codec.FeatureRow{
		Series: "a", EventTime: at, CreatedTime: at.Add(time.Microsecond), Source: source,
		Degrees: []codec.DegreeFeatures{{Degree: 1, Hilbert: []float32{1, 0.1}, Summands: 2, TotalArea: 3}},
	}
}

func rowsBetween(first, last uint64) (rows []codec.FeatureRow) {
	for source := first; source <= last; source++ {
		rows = append(rows, row(source))
	}
	return rows
}

func sourcesOf(rows []codec.FeatureRow) (sources []uint64) {
	for _, r := range rows {
		sources = append(sources, r.Source)
	}
	return sources
}

func publish(t *testing.T, js jetstream.JetStream, rows ...codec.FeatureRow) {
	for _, r := range rows {
		must(js.Publish(t.Context(), "zigbar.features."+r.Series, must(codec.EncodeFeatures(r))))
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}
