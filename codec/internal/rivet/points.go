package rivet

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/zigbar/zigbar/codec/internal/scan"
	"github.com/zigbar/zigbar/codec/internal/sheet"
)

// Cloud is a finite metric space, given by points or by distances.
type Cloud struct {
	Points [][]float64
	// Distances is the strict upper triangle, with an empty row for the last point.
	Distances [][]float64
	// Function has a value for each point, or is nil if the file has none.
	Function []float64
	// Places holds the line of each point.
	Places scan.Places
}

// Cloud reads the body of points or of a metric.
func (f *File) Cloud(want sheet.Selection) (*Cloud, error) {
	c := &Cloud{}
	var functionLine scan.Line
	var err error
	hasFunction := strings.HasSuffix(f.Datatype, "_fn")
	if hasFunction && f.old == nil && want.Function == "" {
		if c.Function, functionLine, err = f.table.Values(); errors.Is(err, io.EOF) {
			return &Cloud{Function: []float64{}}, nil
		} else if err != nil {
			return nil, err
		}
	}
	switch {
	case strings.HasPrefix(f.Datatype, Metric):
		err = f.readMetric(c)
	case f.old != nil:
		err = f.readOldPoints(c, hasFunction)
	default:
		err = f.readPoints(c, want)
	}
	if err != nil {
		return nil, err
	}
	if n := len(c.Points) + len(c.Distances); c.Function != nil && len(c.Function) != n {
		return nil, functionLine.Errorf("the function's row has %d values, but there are %d points", len(c.Function), n)
	}
	return c, nil
}

func (f *File) readPoints(c *Cloud, want sheet.Selection) error {
	points := f.table.Points(want)
	if want.Function != "" {
		c.Function = []float64{}
	}
	for dimension := 0; ; {
		point, value, err := points.Next(make([]float64, 0, dimension))
		if errors.Is(err, io.EOF) {
			f.noteDoubts(c)
			return nil
		} else if err != nil {
			return f.explainWidth(err, c)
		}
		dimension, c.Points = len(point), append(c.Points, point)
		c.Places.Add(points.Line())
		if want.Function != "" {
			c.Function = append(c.Function, value)
		}
	}
}

// explainWidth says what a file is likely to be if its second row is not as
// wide as its first.
func (f *File) explainWidth(err error, c *Cloud) error {
	var ragged *sheet.WidthError
	if !errors.As(err, &ragged) || len(c.Points) != 1 || c.Function != nil {
		return err
	}
	rest := 1
	for _, ok := f.lines.Next(); ok; _, ok = f.lines.Next() {
		rest++
	}
	switch {
	case ragged.Width == rest:
		return fmt.Errorf("%w, one for each row below it; if that is a function row that the file does not declare, pass --datatype points_fn, with --xreverse for a density", err)
	case ragged.Width == rest+1 && ragged.Cells == rest, ragged.Width == 1 && ragged.Cells == 2:
		return fmt.Errorf("%w; for a triangle of distances, pass --datatype metric", err)
	}
	return err
}

// noteDoubts speaks up where valid points may have been meant as something else.
func (f *File) noteDoubts(c *Cloud) {
	if len(c.Points) < 3 {
		return
	}
	first := c.Points[0]
	if f.Datatype == "" && len(first) == len(c.Points) && checkFull(c.Points, &c.Places) == nil {
		f.notes = append(f.notes, "the table is read as points, but it looks like a matrix of distances; if it is, pass --datatype metric")
	}
	counts, fractions := len(first) > 1, true
	for i, v := range first {
		counts = counts && v == float64(i)
		fractions = fractions && c.Points[1][i] != math.Trunc(c.Points[1][i])
	}
	if counts && fractions {
		f.notes = append(f.notes, fmt.Sprintf("line %d is read as a point; if it numbers the columns, start it with #", c.Places.Line(0)))
	}
}

// readOldPoints reads rows of coordinates, each followed by its function value if there is a function.
func (f *File) readOldPoints(c *Cloud, hasFunction bool) error {
	if err := f.readPoints(c, sheet.Selection{}); err != nil {
		return err
	}
	width := f.old.size
	if hasFunction {
		c.Function = make([]float64, len(c.Points))
		width++
	}
	for i, point := range c.Points {
		if len(point) != width {
			return fmt.Errorf("line %d: %d numbers, but the header asks for %d", c.Places.Line(i), len(point), width)
		}
		if hasFunction {
			c.Points[i], c.Function[i] = point[:width-1], point[width-1]
		}
	}
	return nil
}
