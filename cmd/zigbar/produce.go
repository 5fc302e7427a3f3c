package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/cmd/zigbar/internal/demo"
	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/pipeline/client"
)

func init() { commands = append(commands, newProduceCommand) }

type produceFlags struct {
	input           inputFlags
	window          client.WindowOptions
	interval        time.Duration
	demo, noPreview bool
}

func newProduceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "produce SERIES [FILE]",
		Short: "Slide a window over points or a time series, and publish it",
		Long: `Read points, one a row, from a CSV file or standard input as they come. Publish the
function-Rips graph of the latest ones: a snapshot once the window is full, then
deltas, and a fresh snapshot now and then.

x is a point's codensity, the distance to its k-th nearest neighbour, so dense
points enter first and outliers last. y is the length of an edge.

With --embed, the rows are the values of a time series, and each point is a run of
them.`,
		Example: `  zigbar produce sensor points.csv --window 500 --maxdist 0.5
  tail -f pulse.csv | zigbar produce pulse --columns volts --embed 3 --delay 10 --stride 5
  zigbar produce ring --demo`,
		Args: cobra.MatchAll(cobra.RangeArgs(1, 2), seriesFirst),
	}
	var f produceFlags
	var settings settingsFlags
	f.register(cmd)
	settings.registerNATS(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if f.demo && len(args) > 1 {
			return usagef("--demo makes its own points, and takes no file")
		}
		if f.input.options.Table.FunctionColumn != "" {
			return usagef("produce estimates its own function; leave a column out with --columns")
		}
		window, err := client.NewWindow(f.windowOptions())
		if err != nil {
			return usageError{err}
		}
		return settings.withClient(cmd, func(c *client.Client) error {
			return f.produce(cmd, c, window, args[0], append(args, "-")[1])
		})
	}
	return cmd
}

func (f *produceFlags) register(cmd *cobra.Command) {
	flags, w := cmd.Flags(), &f.window
	countFlag(cmd, &w.Size, "window", fmt.Sprintf("keep the latest `N` points (default %d)", client.DefaultWindowSize))
	countFlag(cmd, &w.Stride, "stride", "publish after every `N` points (default 1)")
	flags.Float64Var(&w.MaxDist, "maxdist", 0, "keep the edges of at most this `LENGTH` (default all)")
	countFlag(cmd, &w.Neighbours, "neighbours", fmt.Sprintf("estimate density from the `K`-th neighbour (default %d)", client.DefaultNeighbours))
	countFlag(cmd, &w.Embed, "embed", "make points of this `DIMENSION` from a time series")
	countFlag(cmd, &w.Delay, "delay", "the `STEPS` between a point's coordinates (default 1)")
	countFlag(cmd, &w.SnapshotEvery, "snapshot-every", fmt.Sprintf("send a snapshot every `N` messages (default %d)", client.DefaultSnapshotEvery))
	flags.DurationVar(&f.interval, "interval", 0, "leave this `DURATION` between messages, to replay a file slowly")
	flags.BoolVar(&f.noPreview, "no-preview", false, "send no thumbnail of the points for the live page")
	flags.BoolVar(&f.demo, "demo", false, "produce the demo's ring, with the demo's window and pace, without end")
	f.input.registerTable(cmd)
	_ = flags.MarkHidden("function-column")
	flags.SortFlags = false
}

func (f *produceFlags) windowOptions() client.WindowOptions {
	w := f.window
	if f.demo {
		d := demo.Window()
		w.Size, w.Stride, w.Neighbours = cmp.Or(w.Size, d.Size), cmp.Or(w.Stride, d.Stride), cmp.Or(w.Neighbours, d.Neighbours)
		w.MaxDist = cmp.Or(w.MaxDist, d.MaxDist)
	}
	w.Preview = !f.noPreview
	return w
}

func (f *produceFlags) produce(cmd *cobra.Command, c *client.Client, window *client.Window, series, path string) error {
	next, opts := demo.Points(), client.ProduceOptions{Interval: f.interval}
	opts.OnRefusal = func(r *client.Result) { cmd.PrintErrln("zigbar:", resultLine(r)) }
	if f.demo {
		opts.Interval = cmp.Or(f.interval, demo.Interval)
	} else {
		in := cmd.InOrStdin()
		if path != "-" {
			file, err := os.Open(path)
			if err != nil {
				return fileError(path, err)
			}
			defer file.Close()
			in = file
		}
		next = f.points(cmd, path, in)
	}
	messages, err := c.Produce(cmd.Context(), series, window, next, opts)
	if cmd.Context().Err() != nil {
		err = nil // an interrupt is how an endless stream ends
	} else if err == nil && messages == 0 {
		err = fileError(path, errors.New("there are too few rows for a single point"))
	}
	if messages > 0 {
		cmd.PrintErrln("zigbar: messages published:", messages)
	}
	return err
}

func (f *produceFlags) points(cmd *cobra.Command, path string, in io.Reader) func() ([]float64, error) {
	reader, first := codec.NewPointReader(in, f.input.options.Table), true
	return func() ([]float64, error) {
		point, _, err := reader.Next()
		if first && err == nil {
			first = false
			printNotes(cmd, path, reader.Notes())
			if f.window.Embed > 0 && len(point) > 1 {
				err = fmt.Errorf("--embed takes one column of numbers, not %d: choose it with --columns", len(point))
			}
		}
		return point, fileError(path, err)
	}
}
