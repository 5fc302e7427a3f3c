package main

import (
	"context"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/engine"
)

func init() { commands = append(commands, newLineCommand) }

type lineAnswer struct {
	subject
	Origin    point     `json:"origin"`
	Direction point     `json:"direction"`
	Bars      []lineBar `json:"bars"`

	line engine.Line
}

type lineBar struct {
	Birth        number `json:"birth"`
	Death        number `json:"death"`
	Multiplicity int    `json:"multiplicity"`
}

func (a lineAnswer) table(t *table) {
	text := func(g engine.Grade) string {
		g = a.Axes.User(g)
		return fmt.Sprintf("(%.7g, %.7g)", g.X, g.Y)
	}
	t.linef("The line is %s = %s + t·%s.\n", pointHead(a.Axes), text(a.line.Origin), text(a.line.Direction))
	t.row("copies", "t from", "to", "born at", "dies at")
	for _, bar := range a.Bars {
		birth, death := float64(bar.Birth), float64(bar.Death)
		to, end := "∞", "never"
		if !math.IsInf(death, 1) {
			to, end = fmt.Sprintf("%.7g", death), text(a.line.At(death))
		}
		t.row(bar.Multiplicity, fmt.Sprintf("%.7g", birth), to, text(a.line.At(birth)), end)
	}
}

// lineFlags give a line by a point and a slope, or as RIVET does.
type lineFlags struct {
	through              *engine.Grade
	slope, angle, offset *float64
}

func newLineCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "line FILE",
		Short: "Print the barcode along a line",
		Long: `Print the ordinary barcode of the module along a line, longest bars first. It is
exact whether or not the module decomposes.

Give the line by --through and --slope, in your own units. The slope is never
negative: the line follows a reversed axis in the way that it runs. By default it
is the diagonal of the box around the module's grades. Or give RIVET's --angle and
--offset, in which a reversed axis is negated.`,
		Example: `  zigbar line circle.txt --degree 1 --through 10,0 --slope 0.1
  zigbar line circle.txt --degree 1 --angle 23 --offset -0.22`,
	}
	var l lineFlags
	flags := cmd.Flags()
	flags.Var(optional[engine.Grade]{&l.through, parsePoint, "point"}, "through", "the line passes through `X,Y`")
	flags.Var(optional[float64]{&l.slope, between(0, math.Inf(1)), "float"}, "slope", "y moves by `S` while x moves by 1; inf is upright")
	flags.Var(optional[float64]{&l.angle, between(0, 90), "float"}, "angle", "the angle with the x axis, in `DEGREES`")
	flags.Var(optional[float64]{&l.offset, parseFinite, "float"}, "offset", "the line passes this `DISTANCE` above and left of (0, 0)")
	cmd.MarkFlagsRequiredTogether("angle", "offset")
	cmd.MarkFlagsMutuallyExclusive("angle", "through")
	cmd.MarkFlagsMutuallyExclusive("angle", "slope")
	return query{ask: func(ctx context.Context, s subject) (answer, error) {
		line := l.line(s)
		bars, err := s.LineBarcode(ctx, line)
		return lineAnswer{s, pointOf(line.Origin), pointOf(line.Direction), mapped(bars, func(b engine.LineBar) lineBar {
			return lineBar{number(b.Birth), number(b.Death), b.Multiplicity}
		}), line}, err
	}}.command(cmd)
}

func between(lo, hi float64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		v, err := parseFloat(text)
		if err == nil && !(lo <= v && v <= hi) {
			err = fmt.Errorf("want a number from %v to %v", lo, hi)
		}
		return v, err
	}
}

func (l *lineFlags) line(s subject) engine.Line {
	if l.angle != nil {
		return rivetLine(*l.angle, *l.offset)
	}
	line := engine.Line{Direction: engine.Grade{X: 1, Y: 1}}
	if xs, ys := s.Grades(); len(xs) > 0 {
		line.Origin = engine.Grade{X: xs[0], Y: ys[0]}
		if slope := (ys[len(ys)-1] - ys[0]) / (xs[len(xs)-1] - xs[0]); slope > 0 && !math.IsInf(slope, 1) {
			line.Direction.Y = slope
		}
	}
	if l.through != nil {
		line.Origin = s.Axes.User(*l.through)
	}
	if l.slope != nil {
		line.Direction.Y = *l.slope
		if math.IsInf(*l.slope, 1) {
			line.Direction = engine.Grade{Y: 1}
		}
	}
	return line
}

// rivetLine runs at unit speed from where it meets the axes' non-negative halves.
func rivetLine(angle, offset float64) engine.Line {
	sin, cos := math.Sincos(angle * math.Pi / 180)
	switch {
	case angle == 90:
		return engine.Line{Origin: engine.Grade{X: 0 - offset}, Direction: engine.Grade{Y: 1}}
	case offset >= 0 || angle == 0:
		return engine.Line{Origin: engine.Grade{Y: offset / cos}, Direction: engine.Grade{X: cos, Y: sin}}
	}
	return engine.Line{Origin: engine.Grade{X: -offset / sin}, Direction: engine.Grade{X: cos, Y: sin}}
}
