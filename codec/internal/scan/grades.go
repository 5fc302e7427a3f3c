package scan

import (
	"errors"

	"github.com/zigbar/zigbar/engine"
)

// Reversal says which of the two axes are negated on reading.
type Reversal [2]bool

// Negate returns −v, and never −0.
func Negate(v float64) float64 { return 0 - v }

// Grade cuts a grade off s, given that its first word x is already cut.
func (r Reversal) Grade(x, s string) (g engine.Grade, rest string, err error) {
	var ok bool
	if g.X, ok = Float(x); !ok {
		return g, "", NotNumber(x)
	}
	y, rest := Token(s)
	if g.Y, ok = Float(y); !ok {
		if y == "" || y == ";" {
			return g, "", errors.New("a grade has an x but no y")
		}
		return g, "", NotNumber(y)
	}
	if r[0] {
		g.X = Negate(g.X)
	}
	if r[1] {
		g.Y = Negate(g.Y)
	}
	return g, rest, nil
}
