package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/engine"
)

func init() { commands = append(commands, newDimensionCommand) }

// tableColumns and tableRows are what a terminal has room for.
const tableColumns, tableRows = 10, 30

type dimensionGrid struct {
	subject
	X          []float64 `json:"x"`
	Y          []float64 `json:"y"`
	Dimensions [][]int   `json:"dimensions"`

	thinned bool
}

func (a dimensionGrid) table(t *table) {
	if len(a.X) == 0 {
		t.linef("The module is zero.")
		return
	}
	if a.thinned {
		t.linef("These are some of the module's grades. --samples shows more, and JSON has all.\n")
	}
	for j, y := range slices.Backward(a.Y) {
		cells := []any{a.Axes.Y.Format(y)}
		for i := range a.X {
			cells = append(cells, a.Dimensions[i][j])
		}
		t.row(cells...)
	}
	heads := mapped(a.X, func(x float64) any { return a.Axes.X.Format(x) })
	t.row(slices.Insert(heads, 0, any("↑ "+a.Axes.Y.Name("y")+", → "+a.Axes.X.Name("x")))...)
}

type dimensionPoints struct {
	subject
	Points []pointDimension `json:"points"`
}

type pointDimension struct {
	At        point `json:"at"`
	Dimension int   `json:"dimension"`
}

func (a dimensionPoints) table(t *table) {
	t.row("dimension", pointHead(a.Axes))
	for _, p := range a.Points {
		t.row(p.Dimension, pointText(a.Axes, p.At.grade()))
	}
}

func newDimensionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dimension FILE",
		Short: "Print the dimension function",
		Long: `Print the module's dimension at the grades at which it changes, or at given points.
A table shows as many of the grades as fit a terminal.`,
		Example: `  zigbar dimension circle.txt --degree 1 --samples 20x20 --format json
  zigbar dimension circle.txt --degree 1 --at 20,1.5 --at 30,1.5`,
	}
	var points []engine.Grade
	var columns, rows int
	cmd.Flags().Func("at", "only at `X,Y`, in your own units (repeatable)", func(text string) error {
		p, err := parsePoint(text)
		points = append(points, p)
		return err
	})
	cmd.Flags().Func("samples", "only at `NxM` of the module's grades, spread over its range", func(text string) (err error) {
		columns, rows, err = parseSize(text)
		return err
	})
	cmd.MarkFlagsMutuallyExclusive("at", "samples")
	return query{ask: func(ctx context.Context, s subject) (answer, error) {
		if points != nil {
			return dimensionsAt(ctx, s, points)
		}
		if columns == 0 && cmd.Flag("format").Value.String() == "table" {
			columns, rows = tableColumns, tableRows
		}
		xs, ys := s.Grades()
		a := dimensionGrid{subject: s, X: listed(spread(xs, columns)), Y: listed(spread(ys, rows))}
		dimensions, err := s.Dimensions(ctx, a.X, a.Y)
		a.Dimensions, a.thinned = listed(dimensions), len(a.X) < len(xs) || len(a.Y) < len(ys)
		return a, advise(err, "--samples NxM")
	}}.command(cmd)
}

func dimensionsAt(ctx context.Context, s subject, points []engine.Grade) (answer, error) {
	a := dimensionPoints{subject: s}
	for _, p := range points {
		p = s.Axes.User(p)
		dimensions, err := s.Dimensions(ctx, []float64{p.X}, []float64{p.Y})
		if err != nil {
			return nil, err
		}
		a.Points = append(a.Points, pointDimension{pointOf(p), dimensions[0][0]})
	}
	return a, nil
}

// spread picks n of the values, evenly by rank and with both ends, or all if n is 0.
func spread(values []float64, n int) []float64 {
	if n == 0 || n >= len(values) {
		return values
	}
	picked := make([]float64, n)
	for i := range picked {
		picked[i] = values[i*(len(values)-1)/max(1, n-1)]
	}
	return picked
}
