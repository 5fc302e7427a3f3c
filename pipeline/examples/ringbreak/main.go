// Ringbreak shows an alert for a ring that breaks amid noise and outliers.
//
// Each frame is a fresh sample of the ring. After the steady frames, a quarter
// of the ring is gone. The stage runs with its default settings.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"

	"github.com/zigbar/zigbar/pipeline/client"
	"github.com/zigbar/zigbar/pipeline/examples/internal/local"
	"github.com/zigbar/zigbar/pipeline/internal/synth"
)

const (
	points       = 120
	gap          = 0.25
	brokenFrames = 30
)

func main() {
	trials := local.Trials{FirstSeed: 101, Seeds: 3, Steady: 100, Changed: brokenFrames}
	trials.Register(flag.CommandLine)
	flag.Parse()
	local.Main(func(ctx context.Context, stage *local.Stage, out io.Writer) error {
		fmt.Fprintf(out, "%d points a frame, a tenth of them outliers; the ring breaks at frame %d\n", points, trials.Steady)
		_, err := run(ctx, stage, trials, out)
		return err
	})
}

func run(ctx context.Context, stage *local.Stage, trials local.Trials, out io.Writer) (local.Tally, error) {
	return trials.Run(ctx, stage, out, func(seed uint64) local.Frames {
		ring := synth.NewRing(seed)
		return local.Slide(client.WindowOptions{Size: points, Stride: points}, func(frame int) []float64 {
			if frame >= trials.Steady {
				ring.Gap = gap
			}
			return ring.Next()
		})
	})
}
