package trials

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/zigbar/zigbar/config"
	"github.com/zigbar/zigbar/engine"
	"github.com/zigbar/zigbar/pipeline/internal/synth"
)

const (
	loadSeries = 64
	// loadFrames is prime, so that no series sees a frame twice in a row.
	loadFrames = 251
	loadRounds = 50
)

// BenchmarkLoad sends frames of independent 16×16 fields to 64 series of one
// zigbar process, whose embedded broker syncs to disk. Each series has one
// frame in flight. It compares the rate with the engine's alone on two cores.
func BenchmarkLoad(b *testing.B) {
	var frames []*engine.Bifiltration
	var bodies [][]byte
	for seed := range uint64(loadFrames) {
		frames = append(frames, synth.NewField(16, seed).Snapshot())
		bodies = append(bodies, encode(frames[seed]))
	}
	for _, c := range []struct {
		name string
		args []string
	}{
		{"default", nil},
		{"bars-only", []string{"--set", "features.enabled=false", "--set", "monitor.enabled=false", "--set", "exact_lines=false"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			engineRate, engineCPU := engineAlone(b, frames)
			stage, js := embedded(b, nil, append(c.args, "--log-level", "error")...)
			began := time.Now()
			latencies := load(b, js.Conn(), bodies)
			n := len(latencies)
			rate := float64(n) / time.Since(began).Seconds()
			slices.Sort(latencies)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(rate, "frames/s")
			b.ReportMetric(engineRate, "engine-frames/s")
			b.ReportMetric(100*rate/engineRate, "%-of-engine")
			b.ReportMetric(latencies[n/2].Seconds()*1e3, "p50-ms")
			b.ReportMetric(latencies[n*99/100].Seconds()*1e3, "p99-ms")
			b.ReportMetric(stage.metric("process_cpu_seconds_total")*1e3/float64(n), "cpu-ms/frame")
			b.ReportMetric(engineCPU.Seconds()*1e3, "engine-cpu-ms/frame")
		})
	}
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// engineAlone decomposes the frames on two goroutines, one frame on each at a time.
func engineAlone(b *testing.B, frames []*engine.Bifiltration) (perSecond float64, cpuPerFrame time.Duration) {
	const total = loadSeries * loadRounds
	options := config.DefaultAnalysis().Options()
	options.Workers = 1
	var next atomic.Int64
	var cores sync.WaitGroup
	began, cpu := time.Now(), cpuTime()
	for range 2 {
		cores.Go(func() {
			for i := next.Add(1); i <= total; i = next.Add(1) {
				must(engine.Decompose(b.Context(), frames[i%loadFrames], options))
			}
		})
	}
	cores.Wait()
	return total / time.Since(began).Seconds(), (cpuTime() - cpu) / total
}

// load returns the time from each frame's publish to its barcode.
func load(b *testing.B, conn *nats.Conn, bodies [][]byte) []time.Duration {
	latencies := make([]time.Duration, loadSeries*loadRounds)
	var group errgroup.Group
	for s := range loadSeries {
		results := must(conn.SubscribeSync(fmt.Sprint("zigbar.bars.s", s)))
		group.Go(func() error {
			for i := s; i < len(latencies); i += loadSeries {
				began := time.Now()
				if _, err := conn.Request(fmt.Sprint("zigbar.in.s", s), bodies[i%loadFrames], time.Minute); err != nil {
					return err
				}
				if _, err := results.NextMsg(time.Minute); err != nil {
					return err
				}
				latencies[i] = time.Since(began)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		b.Fatal(err)
	}
	return latencies
}
