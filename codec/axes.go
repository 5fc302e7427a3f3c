package codec

import (
	"cmp"
	"strings"
	"unicode"

	"github.com/zigbar/zigbar/codec/internal/scan"
	"github.com/zigbar/zigbar/engine"
)

// Axis describes one parameter as its user knows it.
type Axis struct {
	Label string `json:"label,omitempty"`
	// Negated says that the grades are the negatives of the user's values,
	// because the parameter, such as a density, runs backwards.
	Negated bool `json:"negated"`
}

// Axes describes both parameters.
type Axes struct {
	X Axis `json:"x"`
	Y Axis `json:"y"`
}

// User returns a grade in the user's own units. It is its own inverse.
func (a Axes) User(g engine.Grade) engine.Grade {
	return engine.Grade{X: a.X.user(g.X), Y: a.Y.user(g.Y)}
}

func (a Axis) user(grade float64) float64 {
	if a.Negated {
		return 0 - grade // never −0
	}
	return grade
}

func (a Axes) reversal() scan.Reversal { return scan.Reversal{a.X.Negated, a.Y.Negated} }

// Name returns the axis' label with its control characters made harmless, or
// otherwise if it has none.
func (a Axis) Name(otherwise string) string { return printable(cmp.Or(a.Label, otherwise)) }

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
}

// Format writes a grade on the axis in the user's own units, with every digit.
func (a Axis) Format(grade float64) string { return string(appendNumber(nil, a.user(grade), -1)) }

// Format writes an interval in the user's own units, with every digit, as
// "(0, 2) (1, 0.5) → (3, 3)".
func (a Axes) Format(interval engine.Interval) string {
	t := barTable{axes: a, digits: [2]int{-1, -1}}
	return string(t.appendInterval(nil, interval))
}
