package codec

import (
	"io"

	"github.com/zigbar/zigbar/codec/internal/scan"
	"github.com/zigbar/zigbar/codec/internal/sheet"
)

// TableOptions say how a table of points is read. A column is given by its name
// in the header, or by its number from 1.
type TableOptions struct {
	// Columns are the coordinates. By default they are all other columns of
	// numbers, but for row names such as "id".
	Columns []string
	// FunctionColumn holds the value of a function at each point.
	FunctionColumn string
	// Decimal is "point" or "comma". By default the numbers tell.
	Decimal string
}

func (o TableOptions) selection() sheet.Selection {
	return sheet.Selection{Coordinates: o.Columns, Function: o.FunctionColumn}
}

// PointReader reads a table of points row by row, as it arrives, in all the
// ways that [Read] does. A scalar series is a table of one column.
//
// It waits for later rows only while the first ones are ambiguous: for one, if
// a column holds text, and for up to 200, if a comma may mark thousands.
type PointReader struct {
	table  *sheet.Reader
	points *sheet.Points
	err    error
}

// NewPointReader returns a reader of r, which it does not read yet.
func NewPointReader(r io.Reader, opts TableOptions) *PointReader {
	decimal, err := sheet.ParseDecimal(opts.Decimal)
	table := sheet.NewReader(scan.NewStream(r), decimal)
	return &PointReader{table, table.Points(opts.selection()), err}
}

// Next returns the next point, which the caller may keep, and the value in the
// function column or else 0. The error is io.EOF at the end; any other names
// the line. After an error, Next returns the same one again.
func (p *PointReader) Next() (coordinates []float64, value float64, err error) {
	if p.err == nil {
		coordinates, value, p.err = p.points.Next(nil)
	}
	if p.err != nil {
		return nil, 0, p.err
	}
	return coordinates, value, nil
}

// Notes tells the user what was skipped or assumed. It is complete once Next
// has returned a point.
func (p *PointReader) Notes() []string { return p.table.Notes() }
