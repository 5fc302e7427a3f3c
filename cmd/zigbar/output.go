package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

// printJSON prints v as one line of JSON.
func printJSON(cmd *cobra.Command, v any) error {
	return json.NewEncoder(cmd.OutOrStdout()).Encode(v)
}

// printable makes control characters harmless, as they are in an axis' name.
func printable(text string) string { return codec.Axis{Label: text}.Name("") }

// refuseTerminal keeps binary output off a terminal.
func refuseTerminal(cmd *cobra.Command, format string) error {
	if isTerminal(cmd.OutOrStdout()) {
		return usagef("%s is binary: send the output to a file or a pipe", format)
	}
	return nil
}

// writeOutput writes a finished result to a file, or to standard output for "-".
// A failure of the work that comes before thus leaves an earlier file as it was.
func writeOutput(cmd *cobra.Command, path string, data []byte) error {
	if path == "-" {
		_, err := cmd.OutOrStdout().Write(data)
		return err
	}
	return fileError(path, os.WriteFile(path, data, 0o666))
}

// checkOutput refuses, before the long work, an output that is the input or
// that would put binary data on a terminal.
func checkOutput(cmd *cobra.Command, input, output, format string) error {
	if output == "-" && (format == "arrow" || format == "png") {
		return refuseTerminal(cmd, format)
	}
	in, inErr := os.Stat(input)
	out, outErr := os.Stat(output)
	if inErr == nil && outErr == nil && in.Mode().IsRegular() && os.SameFile(in, out) {
		return usagef("the output would overwrite the input, %s", fileName(input))
	}
	return nil
}

// table aligns an answer's rows.
type table struct{ w *tabwriter.Writer }

func printTable(cmd *cobra.Command, a answer) error {
	out := bufio.NewWriter(cmd.OutOrStdout())
	t := table{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)}
	a.table(&t)
	return errors.Join(t.w.Flush(), out.Flush())
}

func (t *table) row(cells ...any) {
	for i, cell := range cells {
		if i > 0 {
			fmt.Fprint(t.w, "\t")
		}
		fmt.Fprint(t.w, cell)
	}
	fmt.Fprintln(t.w)
}

func (t *table) linef(format string, args ...any) { fmt.Fprintf(t.w, format+"\n", args...) }

func pointHead(a codec.Axes) string { return fmt.Sprintf("(%s, %s)", a.X.Name("x"), a.Y.Name("y")) }

func intervalHead(a codec.Axes) string { return "births → deaths, as " + pointHead(a) }

func pointText(a codec.Axes, g engine.Grade) string {
	return fmt.Sprintf("(%s, %s)", a.X.Format(g.X), a.Y.Format(g.Y))
}

// number is a float whose JSON is null when it is infinite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// point is a grade as JSON has it.
type point [2]number

func pointOf(g engine.Grade) point { return point{number(g.X), number(g.Y)} }

func (p point) grade() engine.Grade { return engine.Grade{X: float64(p[0]), Y: float64(p[1])} }

// mapped applies f to a list. The result is never nil, so its JSON is never null.
func mapped[From, To any](list []From, f func(From) To) []To {
	result := make([]To, len(list))
	for i, item := range list {
		result[i] = f(item)
	}
	return result
}

// listed keeps the JSON of a list from being null.
func listed[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

// weightedBar is an interval with a multiplicity, as JSON has it.
type weightedBar struct {
	Multiplicity int     `json:"multiplicity"`
	Births       []point `json:"births"`
	Deaths       []point `json:"deaths"`

	interval engine.Interval
}

func weightedBarOf(w engine.WeightedInterval) weightedBar {
	return weightedBar{w.Multiplicity, mapped(w.Births, pointOf), mapped(w.Deaths, pointOf), w.Interval}
}

func (t *table) bars(axes codec.Axes, head string, bars []weightedBar) {
	if len(bars) == 0 {
		t.linef("The module is zero.")
		return
	}
	t.row(head, intervalHead(axes))
	for _, bar := range bars {
		t.row(bar.Multiplicity, axes.Format(bar.interval))
	}
}
