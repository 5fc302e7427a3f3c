// Package module holds the form in which the engine's steps pass a
// 2-parameter persistence module to one another.
package module

import "github.com/zigbar/zigbar/engine/internal/plane"

// Presentation is a module over GF(2): at a point p, the span of the
// generators ≤ p modulo the relations ≤ p. It is not changed once shared.
type Presentation struct {
	Generators []plane.Grade
	Relations  []Relation
}

// Relation says that from its grade on, a sum of generators is zero.
type Relation struct {
	Grade plane.Grade
	// Terms are ascending indices of generators, each ≤ Grade.
	Terms []int32
}
