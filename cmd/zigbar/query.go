package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

// subject is the module that a command asks about.
type subject struct {
	*engine.Module `json:"-"`

	Axes   codec.Axes `json:"axes"`
	Degree int        `json:"degree"`
}

// answer is a command's result. Its fields are its JSON.
type answer interface{ table(t *table) }

// query is a command that asks one question about one module.
type query struct {
	// prepare, if set, checks the command's own flags before the long work.
	prepare func(cmd *cobra.Command, path string) error
	ask     func(ctx context.Context, s subject) (answer, error)
	// formats are the values of --format, by default table and json.
	formats []string
	// print, if set, prints the formats other than table and json.
	print func(cmd *cobra.Command, a answer) error
}

// command completes cmd, whose own flags are registered.
func (q query) command(cmd *cobra.Command) *cobra.Command {
	var in inputFlags
	var job jobFlags
	if q.formats == nil {
		q.formats = []string{"table", "json"}
	}
	format := formatFlag(cmd, q.formats...)
	job.register(cmd)
	in.register(cmd)
	cmd.Flags().Lookup("degree").Usage = "the degree `D` of homology; needed unless the file has one module or names its degree"
	cmd.Flags().SortFlags = false
	cmd.Args = oneFile
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if q.prepare != nil {
			if err := q.prepare(cmd, args[0]); err != nil {
				return err
			}
		}
		source, err := in.read(cmd, args[0])
		if err != nil {
			return err
		}
		a, err := q.answer(cmd, &job, source, args[0])
		switch {
		case err != nil:
			return err
		case *format == "json":
			return printJSON(cmd, a)
		case *format == "table":
			return printTable(cmd, a.table)
		}
		return q.print(cmd, a)
	}
	return cmd
}

func (q query) answer(cmd *cobra.Command, job *jobFlags, source *codec.Source, path string) (answer, error) {
	if err := job.needOneDegree(cmd.Name(), source); err != nil {
		return nil, err
	}
	opts, done := job.start(cmd)
	defer done()
	homology, err := source.Modules(cmd.Context(), opts)
	if err != nil {
		return nil, fileError(path, err)
	}
	return q.ask(cmd.Context(), subject{homology[0].Module, source.Axes, homology[0].Degree})
}

// intervalsFlag is --intervals, with what it holds once it is loaded.
type intervalsFlag struct {
	source string
	list   []engine.Interval
}

const intervalsHelp = `Intervals are JSON: [{"births": [[x, y], ...], "deaths": [[x, y], ...]}, ...].
They are in the coordinates of decompose's JSON, so a reversed axis is negated.`

func (f *intervalsFlag) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.source, "intervals", "", "the intervals: a `JSON` file, - for standard input, or the JSON itself")
}

// require loads the intervals, which must be given.
func (f *intervalsFlag) require(cmd *cobra.Command, path string) (err error) {
	if f.source == "" {
		return usagef("--intervals is needed")
	}
	f.list, err = readJSONFlag(cmd, f.source, path, codec.ReadIntervals)
	return err
}

// each asks a question about every interval.
func (f *intervalsFlag) each(ctx context.Context, ask func(context.Context, engine.Interval) (int, error)) ([]int, error) {
	values := make([]int, len(f.list))
	for i, interval := range f.list {
		var err error
		if values[i], err = ask(ctx, interval); err != nil {
			return nil, fmt.Errorf("interval %d: %w", i, err)
		}
	}
	return values, nil
}

// readJSONFlag reads a flag's JSON. path is the command's FILE.
func readJSONFlag[T any](cmd *cobra.Command, source, path string, read func(io.Reader) (T, error)) (value T, err error) {
	if source == "-" && path == "-" {
		return value, usagef("only one input can come from standard input")
	}
	if _, missing := os.Stat(source); missing != nil && strings.IndexAny(strings.TrimSpace(source), "[{") == 0 {
		return read(strings.NewReader(source))
	}
	return readFile(cmd, source, read)
}

// capFlag adds --cap, and returns the function that gives its value.
func capFlag(cmd *cobra.Command) func() engine.Cap {
	name := "boundary"
	cmd.Flags().Var(choice{&name, []string{"boundary", "lower"}}, "cap", "the zigzag path through an interval")
	return func() engine.Cap {
		if name == "lower" {
			return engine.LowerCap
		}
		return engine.BoundaryCap
	}
}

// perInterval prints a value beside each interval.
type perInterval struct {
	axes      codec.Axes
	intervals []engine.Interval
}

func (p perInterval) print(t *table, head string, value func(i int) any) {
	t.row("interval", head, intervalHead(p.axes))
	for i, interval := range p.intervals {
		t.row(i, value(i), p.axes.Format(interval))
	}
}

// advise names the way out of a job that is too large for the module's grid.
func advise(err error, remedy string) error {
	if _, ok := errors.AsType[*engine.LimitError](err); ok {
		return fmt.Errorf("%w; %s makes the job smaller", err, remedy)
	}
	return err
}

const coarserGrid = "a coarser --grid"
