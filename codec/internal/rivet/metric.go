package rivet

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/zigbar/zigbar/codec/internal/scan"
	"github.com/zigbar/zigbar/codec/internal/sheet"
)

// roundoff is the relative error that other programs leave in a symmetric matrix.
const roundoff = 1e-6

const functionRowAdvice = "it looks like a function row that the file does not declare; pass --datatype metric_fn"

func (f *File) readMetric(c *Cloud) error {
	table, err := f.table.Matrix()
	if err != nil {
		return err
	}
	rows := make([][]float64, len(table))
	for i, row := range table {
		rows[i] = row.Values
		c.Places.Add(row.Line.Number)
	}
	if f.Datatype == Metric && f.old == nil {
		if err := f.checkNoFunctionRow(table); err != nil {
			return err
		}
	}
	for _, row := range table {
		if j := slices.IndexFunc(row.Values, isNegative); j >= 0 {
			return row.Line.Errorf("value %d is a negative distance, %v", j+1, row.Values[j])
		}
	}
	if f.old != nil {
		c.Function = f.old.function
		c.Distances, err = refold(rows, f.old.size)
		return err
	}
	c.Distances, err = upperTriangle(rows, &c.Places, len(c.Function))
	return err
}

func isNegative(v float64) bool { return v < 0 }

// checkNoFunctionRow looks for a function row that is not declared. Above a
// triangle it has the shape of one more point, so only its values or its
// comment can give it away.
func (f *File) checkNoFunctionRow(table []sheet.MatrixRow) error {
	if len(table) < 2 {
		return nil
	}
	first, second := table[0], table[1]
	switch n := len(first.Values); {
	case len(table) == n+1 && len(second.Values) == n:
		return first.Line.Errorf("one row too many for a square matrix: %s", functionRowAdvice)
	case len(table) != n || len(second.Values) != n-1:
	case slices.ContainsFunc(first.Values, isNegative) && !slices.ContainsFunc(second.Values, isNegative):
		return first.Line.Errorf("this row has negative values, which no distance is: %s", functionRowAdvice)
	case strings.Contains(strings.ToLower(first.Line.Comment), "function value"):
		return first.Line.Errorf("the comment above this row speaks of function values: %s, or else drop the comment", functionRowAdvice)
	}
	return nil
}

// refold cuts the numbers of an older file, whose line breaks mean nothing,
// into the triangle of n points.
func refold(rows [][]float64, n int) ([][]float64, error) {
	all := slices.Concat(rows...)
	if want := n * (n - 1) / 2; len(all) != want {
		return nil, fmt.Errorf("%d points have %d distances, but the file gives %d", n, want, len(all))
	}
	triangle := make([][]float64, n)
	for i := range triangle {
		triangle[i], all = all[:n-1-i], all[n-1-i:]
	}
	return triangle, nil
}

// upperTriangle tells a full matrix and the two strict triangles apart.
// points is their number if a function gives it, or else 0.
func upperTriangle(rows [][]float64, places *scan.Places, points int) ([][]float64, error) {
	n := len(rows)
	switch {
	case n == 0:
		return make([][]float64, min(points, 1)), nil
	case n == 1 && points == 1, n > 1 && len(rows[1]) == len(rows[0]):
		if err := checkFull(rows, places); err != nil {
			return nil, err
		}
		for i := range rows {
			rows[i] = rows[i][i+1:]
		}
		return rows, nil
	case n > 1 && len(rows[0]) == 1:
		if err := checkTriangle(rows, places, points, func(i int) (int, int) { return i + 1, i }); err != nil {
			return nil, err
		}
		return transposeLower(rows), nil
	}
	return append(rows, nil), checkTriangle(rows, places, points, func(i int) (int, int) { return n - i, 0 })
}

// checkTriangle checks the rows against shape, which gives a row's length and
// where its diagonal entry would be if the triangle were not strict.
func checkTriangle(rows [][]float64, places *scan.Places, points int, shape func(i int) (length, diagonal int)) error {
	zeroDiagonal, allZero := true, true
	for i, row := range rows {
		length, diagonal := shape(i)
		if len(row) != length {
			return fmt.Errorf("line %d: %d distances, but this row of a triangle of %d rows has %d; a row may be missing or cut", places.Line(i), len(row), len(rows), length)
		}
		zeroDiagonal = zeroDiagonal && row[diagonal] == 0
		allZero = allZero && slices.Max(row) == 0
	}
	if zeroDiagonal && !allZero && points != len(rows)+1 {
		return fmt.Errorf("line %d: the triangle seems to include its diagonal of zeros; leave that out, or give the full matrix", places.Line(0))
	}
	return nil
}

func checkFull(rows [][]float64, places *scan.Places) error {
	for i, row := range rows {
		if len(row) != len(rows) {
			return fmt.Errorf("line %d: %d distances, but the matrix has %d rows", places.Line(i), len(row), len(rows))
		}
		if row[i] != 0 && row[i] > roundoff*largestFinite(row) {
			return fmt.Errorf("line %d: the distance from a point to itself, value %d, is %v and not 0", places.Line(i), i+1, row[i])
		}
		for j, v := range row[:i] {
			if w := rows[j][i]; v != w && !(math.Abs(v-w) <= roundoff*min(v, w)) {
				return fmt.Errorf("line %d: the matrix is not symmetric: value %d is %v, but value %d of line %d is %v", places.Line(i), j+1, v, i+1, places.Line(j), w)
			}
		}
	}
	return nil
}

func largestFinite(row []float64) float64 {
	largest := 0.0
	for _, v := range row {
		if v > largest && !math.IsInf(v, 1) {
			largest = v
		}
	}
	return largest
}

func transposeLower(lower [][]float64) [][]float64 {
	upper := make([][]float64, len(lower)+1)
	for i := range upper {
		upper[i] = make([]float64, len(lower)-i)
		for k := range upper[i] {
			upper[i][k] = lower[i+k][i]
		}
	}
	return upper
}
