package scan

import (
	"errors"

	"github.com/zigbar/zigbar/engine"
)

// Reversal says which of the two axes are negated on reading.
type Reversal [2]bool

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
	return r.apply(g), rest, nil
}

// AppendGrade is the inverse of Grade, bit for bit.
func (r Reversal) AppendGrade(text []byte, g engine.Grade) []byte {
	g = r.apply(g)
	return AppendFloat(append(AppendFloat(text, g.X), ' '), g.Y)
}

func (r Reversal) apply(g engine.Grade) engine.Grade {
	// Subtracting from 0 never gives −0.
	if r[0] {
		g.X = 0 - g.X
	}
	if r[1] {
		g.Y = 0 - g.Y
	}
	return g
}
