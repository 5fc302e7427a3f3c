package zigzag

import (
	"math"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/plane"
)

// NestedWorms is the greatest length for which a worm holds all thinner ones.
const NestedWorms = 2

// Centred follows the caps of the worms around one centre as they widen. The
// worm of length ℓ and half-side d is the union of the squares of that
// half-side centred at j(d, −d), for |j| < ℓ.
//
// For ℓ ≤ 2 the whole lower zigzag lies below the centre and sinks as d grows,
// and the upper one lies above it and rises. So the sections along the one, and
// what the other kills, are two flags in the fibre at the centre, and pairing
// them as in ordinary persistence gives the rank for every d at once.
//
// The zero value is ready for Centre.
type Centred struct {
	p *module.Presentation
	// generators and relations hold the grades as seen from the centre.
	generators, relations []offset
	// dim is the dimension at the centre, and classes holds each generator below
	// it in a basis that is numbered from dim.
	dim     int32
	classes []handle
	kept    store
	adder

	// span has, in this order, a coordinate for each section, the fibre's basis,
	// and two copies of the generators.
	span   echelon
	events events
	// vector has room for the longest that is inserted in span.
	vector vector
	sides  []float32
}

// offset is a grade less the centre. Results are float32, and rounding first
// changes nothing, as they are such coordinates or their halves.
type offset struct{ x, y float32 }

func (o offset) below() bool { return o.x <= 0 && o.y <= 0 }

// reached returns the least half-side at which o is under a worm's upper zigzag.
func (o offset) reached(length int) float32 {
	d, other := o.x, o.y
	if d < other {
		d, other = other, d
	}
	if length == 2 && other <= 0 {
		return d / 2
	}
	return d
}

// Centre turns to the worms of p around a point. unit is the step that counts as (1, 1).
func (c *Centred) Centre(p *module.Presentation, centre, unit plane.Grade) {
	from := func(g plane.Grade) offset {
		return offset{narrow((g.X - centre.X) / unit.X), narrow((g.Y - centre.Y) / unit.Y)}
	}
	c.p, c.generators, c.relations, c.dim = p, c.generators[:0], c.relations[:0], 0
	c.span.reset(len(p.Generators))
	for _, g := range p.Generators {
		o := from(g)
		if c.generators = append(c.generators, o); o.below() {
			c.dim++
		}
	}
	for i := range p.Relations {
		o := from(p.Relations[i].Grade)
		if c.relations = append(c.relations, o); o.below() && c.span.insert(p.Relations[i].Terms) >= 0 {
			c.dim--
		}
	}
	c.classify()
}

func narrow(v float64) float32 {
	if math.Abs(v) > math.MaxFloat32 {
		v = math.Copysign(math.MaxFloat32, v)
	}
	return float32(v)
}

// classify reads the classes off the relations below the centre.
func (c *Centred) classify() {
	c.kept.reset()
	c.classes = c.classes[:0]
	next, zero := c.dim, c.kept.put(nil)
	for g, k := range c.span.killers {
		class := zero
		switch {
		case k == vanishes || !c.generators[g].below():
		case k == free:
			class, next = c.kept.put(vector{next}), next+1
		default:
			class = c.kept.put(c.classOf(c.span.sums.get(k)))
		}
		c.classes = append(c.classes, class)
	}
}

func (c *Centred) class(g int32) vector { return c.kept.get(c.classes[g]) }

// classOf returns the class of the terms that lie below the centre.
func (c *Centred) classOf(terms vector) (sum vector) {
	for _, g := range terms {
		if class := c.class(g); len(sum) == 0 {
			sum = class
		} else if len(class) > 0 {
			sum = c.add(sum, class)
		}
	}
	return sum
}

// HalfSides returns, in descending order, the positive half-sides at which the
// rank over the worm of length 1 or 2 falls by one. They last until the next call.
func (c *Centred) HalfSides(length int) []float32 {
	if c.dim == 0 {
		return nil
	}
	c.span.reset(2 * (int(c.dim) + len(c.generators)))
	c.vector = slices.Grow(c.vector, int(c.dim)+len(c.generators)+2)
	c.findSections(length)
	clear(c.span.killers[2*c.dim:])
	c.killSections(length)
	slices.Sort(c.sides)
	slices.Reverse(c.sides)
	return slices.DeleteFunc(c.sides, func(d float32) bool { return d == 0 })
}

// The ways in which a generator or a relation takes part in the lower zigzag
// (−2d, 0) < (−d, 0) > (−d, −d) < (0, −d) > (0, −2d). A square has only the middle.
const (
	atMiddle = iota
	atLeftEnd
	atRightEnd
	atLeftJoin
	atRightJoin
	ways
)

// findSections narrows the worm from the widest down, and lists in sides the
// half-side from which each vector of a basis of the fibre has a section. A
// section is a sum that is zero at both joins, which have a copy of the
// generators each.
func (c *Centred) findSections(length int) {
	c.events.reset()
	for g, o := range c.generators {
		if o.below() && (length == 2 || len(c.class(int32(g))) > 0) {
			c.events.add(-max(o.x, o.y), g*ways+atMiddle)
		}
		if o.below() && length == 2 {
			c.events.add(-o.x/2, g*ways+atLeftEnd)
			c.events.add(-o.y/2, g*ways+atRightEnd)
		}
	}
	for r, o := range c.relations {
		if length == 2 && o.below() {
			c.events.add(-o.x, r*ways+atLeftJoin)
			c.events.add(-o.y, r*ways+atRightJoin)
		}
	}
	c.sides = c.sides[:0]
	for _, e := range slices.Backward(c.events.sorted()) {
		v := c.span.reduce(c.atJoins(e.what(), length))
		if len(v) == 0 || v.pivot() < c.dim {
			continue
		}
		if v.pivot() < 2*c.dim {
			// It is a new section: give it a coordinate of its own.
			start, _ := slices.BinarySearch(v, c.dim)
			v = c.add(vector{int32(len(c.sides))}, v[start:])
			c.sides = append(c.sides, e.when())
		}
		if c.span.bind(v); len(c.sides) == int(c.dim) {
			return
		}
	}
}

// atJoins returns what an event adds at the centre and at the two joins.
func (c *Centred) atJoins(event, length int) vector {
	i, left := int32(event/ways), 2*c.dim
	right := left + int32(len(c.generators))
	v := c.vector
	switch way := event % ways; way {
	case atMiddle:
		if v = append(v, c.class(i)...); length == 2 {
			v = append(v, left+i, right+i)
		}
	case atLeftEnd:
		v = append(v, left+i)
	case atRightEnd:
		v = append(v, right+i)
	default:
		if way == atRightJoin {
			left = right
		}
		for _, g := range c.p.Relations[i].Terms {
			v = append(v, left+g)
		}
	}
	return v
}

// killSections widens the worm from the centre up, and cuts each side to the
// half-side at which its section dies in the colimit.
func (c *Centred) killSections(length int) {
	c.events.reset()
	for r, o := range c.relations {
		if d := o.reached(length); !o.below() && d < c.sides[0] {
			c.events.add(d, r)
		}
	}
	oldest := 0
	for _, e := range c.events.sorted() {
		if section := c.span.insert(c.fromCentre(c.p.Relations[e.what()].Terms)); 0 <= section && section < c.dim {
			c.sides[section] = min(c.sides[section], e.when())
		}
		for c.sides[oldest] <= e.when() {
			if oldest++; oldest == len(c.sides) {
				return
			}
		}
	}
}

// fromCentre writes a relation's generators below the centre by their classes.
func (c *Centred) fromCentre(terms vector) vector {
	v := append(c.vector, c.classOf(terms)...)
	for _, g := range terms {
		if !c.generators[g].below() {
			v = append(v, 2*c.dim+g)
		}
	}
	return v
}
