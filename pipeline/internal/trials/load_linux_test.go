package trials

import (
	"fmt"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/zigbar/zigbar/config"
	"github.com/zigbar/zigbar/engine"
	"github.com/zigbar/zigbar/pipeline/internal/series"
	"github.com/zigbar/zigbar/pipeline/internal/synth"
)

const (
	loadSeries = 64
	// loadFrames is prime, so that no series sees a frame twice in a row.
	loadFrames = 251
	loadTotal  = 50 * loadSeries
)

// BenchmarkLoad sends frames of independent 16×16 fields to 64 series of one
// zigbar process, whose embedded broker syncs to disk. Each series has one
// frame in flight. It compares the rate with two others on two cores, with no
// broker: the engine's, which only decomposes, and the whole computation's,
// from Arrow in to barcode, feature row and score out.
func BenchmarkLoad(b *testing.B) {
	var frames []*engine.Bifiltration
	var bodies [][]byte
	for seed := range uint64(loadFrames) {
		frames = append(frames, synth.NewField(16, seed).Snapshot())
		bodies = append(bodies, encode(frames[seed]))
	}
	for name, flags := range map[string]map[string]string{
		"default":   nil,
		"bars-only": {"features.enabled": "false", "monitor.enabled": "false", "exact_lines": "false"},
	} {
		b.Run(name, func(b *testing.B) {
			analysis, args := must(config.Load(config.Sources{Flags: flags})).Analysis, []string{"--log-level", "error"}
			for key, value := range flags {
				args = append(args, "--set", key+"="+value)
			}
			options := analysis.Options()
			options.Workers = 1
			engineRate := alone(b, "engine", func(i int) { must(engine.Decompose(b.Context(), frames[i%loadFrames], options)) })
			var all [loadSeries]*series.Series
			computeRate := alone(b, "compute", func(i int) {
				if i < loadSeries {
					all[i] = series.New("s", series.Settings{Analysis: analysis, Workers: 1})
				}
				must(all[i%loadSeries].Step(b.Context(), series.Input{Body: bodies[i%loadFrames]}))
			})

			stage, js := embedded(b, nil, args...)
			began := time.Now()
			latencies := load(b, js.Conn(), bodies)
			rate := loadTotal / time.Since(began).Seconds()
			slices.Sort(latencies)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(rate, "stage-frames/s")
			b.ReportMetric(stage.metric("process_cpu_seconds_total")*1e3/loadTotal, "stage-cpu-ms")
			b.ReportMetric(100*rate/engineRate, "%-of-engine")
			b.ReportMetric(100*rate/computeRate, "%-of-compute")
			b.ReportMetric(latencies[loadTotal/2].Seconds()*1e3, "p50-ms")
			b.ReportMetric(latencies[loadTotal*99/100].Seconds()*1e3, "p99-ms")
		})
	}
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// alone works on the even frames in one goroutine and the odd ones in another.
func alone(b *testing.B, name string, work func(frame int)) (perSecond float64) {
	var cores sync.WaitGroup
	began, cpu := time.Now(), cpuTime()
	for core := range 2 {
		cores.Go(func() {
			for i := core; i < loadTotal; i += 2 {
				work(i)
			}
		})
	}
	cores.Wait()
	perSecond = loadTotal / time.Since(began).Seconds()
	b.ReportMetric(perSecond, name+"-frames/s")
	b.ReportMetric((cpuTime()-cpu).Seconds()*1e3/loadTotal, name+"-cpu-ms")
	return perSecond
}

// load returns the time from each frame's publish to its barcode.
func load(b *testing.B, conn *nats.Conn, bodies [][]byte) []time.Duration {
	latencies := make([]time.Duration, loadTotal)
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
