package scan

import "github.com/zigbar/zigbar/engine"

// Reversal says which of the two axes are negated on reading.
type Reversal [2]bool

// AppendGrade is the inverse of [Words.Grade], bit for bit.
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
