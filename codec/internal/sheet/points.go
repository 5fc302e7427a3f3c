package sheet

import (
	"fmt"
	"strings"

	"github.com/zigbar/zigbar/codec/internal/scan"
)

// Points reads a point from each row of a table.
type Points struct {
	reader  *Reader
	want    Selection
	columns *columns // nil before the first row
	first   int      // the line of the first row
	line    int
}

// Points reads the rest of the rows as points.
func (r *Reader) Points(want Selection) *Points { return &Points{reader: r, want: want} }

// WidthError reports a row that is not as wide as the first.
type WidthError struct {
	Line, Cells      int
	FirstLine, Width int
}

func (e *WidthError) Error() string {
	return fmt.Sprintf("line %d: %d cells, but line %d has %d", e.Line, e.Cells, e.FirstLine, e.Width)
}

// Next appends the next point to coordinates, and returns the value of the
// function column, if there is one. At the end the error is io.EOF.
func (p *Points) Next(coordinates []float64) (_ []float64, value float64, err error) {
	w, err := p.nextRow()
	if err != nil {
		return coordinates, 0, err
	}
	c := p.columns
	p.line = w.Number
	if err := p.checkShape(&w); err != nil {
		return coordinates, 0, err
	}
	for _, i := range c.coordinates {
		v, err := p.number(&w, i)
		if err != nil {
			return coordinates, 0, err
		}
		coordinates = append(coordinates, v)
	}
	if c.function >= 0 {
		value, err = p.number(&w, c.function)
	}
	return coordinates, value, err
}

// Line returns the line of the last point.
func (p *Points) Line() int { return p.line }

func (p *Points) nextRow() (row, error) {
	r := p.reader
	if p.columns != nil {
		return r.next()
	}
	above, err := r.preamble()
	if err != nil {
		return row{}, err
	}
	first, err := r.next()
	if err != nil {
		return first, err
	}
	names, titles, err := r.findHeader(above, first, p.want)
	if err != nil {
		return first, err
	}
	r.noteSkipped(titles)
	columns, err := r.chooseColumns(names, first, p.want)
	if err == nil {
		p.columns, p.first = columns, first.Number
	}
	return first, err
}

func (p *Points) checkShape(w *row) error {
	c := p.columns
	// Without names, a short row might have lost any of its cells.
	short := c.names == nil || w.separator == ' '
	if len(w.cells) > c.width || short && len(w.cells) < c.width {
		return &WidthError{w.Number, len(w.cells), p.first, c.width}
	}
	for _, i := range c.texts {
		if cell := w.cell(i); isNumber(cell) {
			return fmt.Errorf("line %d: column %s has no number, but line %d has %s there; mend the cell, choose columns with --columns or, for a title, start the line with #",
				p.first, c.name(i), w.Number, scan.Quote(cell))
		}
	}
	if label := strings.TrimSuffix(w.cell(0), ":"); strings.EqualFold(label, "total") || strings.EqualFold(label, "sum") {
		return w.Errorf("%s starts a row of totals, which is not a point; delete it, or start it with #", scan.Quote(label))
	}
	return nil
}

func (p *Points) number(w *row, column int) (float64, error) {
	v, err := p.reader.number(w, w.cell(column))
	if err != nil {
		return 0, w.Errorf("column %s: %w", p.columns.name(column), err)
	}
	return v, nil
}
