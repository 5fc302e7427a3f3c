package engine

import "slices"

// Delta is a change to a [Bifiltration]. The zero value changes nothing.
type Delta struct {
	rows    rows
	removes []bool
}

// Add appends a row. The rows of a simplex replace all its grades, or add it.
func (d *Delta) Add(simplex []uint64, g Grade) {
	d.rows.add(simplex, g)
	d.removes = append(d.removes, false)
}

// Remove appends a row that removes a simplex with its cofaces. Removals take
// effect before the other rows, whatever their order.
func (d *Delta) Remove(simplex []uint64) {
	d.rows.add(simplex, Grade{})
	d.removes = append(d.removes, true)
}

// Grow makes room for more rows with so many vertices in all.
func (d *Delta) Grow(rows, vertices int) {
	d.rows.grow(rows, vertices)
	d.removes = slices.Grow(d.removes, rows)
}

// Len returns the number of rows.
func (d *Delta) Len() int { return len(d.removes) }

// Row returns row i. The caller must not change the slice.
func (d *Delta) Row(i int) (simplex []uint64, g Grade, remove bool) {
	return d.rows.simplex(i), d.rows.grades[i], d.removes[i]
}
