package codec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/zigbar/zigbar/codec/internal/scan"
	"github.com/zigbar/zigbar/codec/internal/scc"
	"github.com/zigbar/zigbar/engine"
)

// EncodePresentation returns the direct sum of presentations as scc2020. The
// generators are those of each part in turn.
//
// AIDA reads it as it is. So the relations are sorted by grade, and a reversed
// axis stays negated, as a comment says.
func EncodePresentation(axes Axes, parts ...*engine.ChainComplex) []byte {
	var generators, relations []engine.Cell
	for _, part := range parts {
		for _, relation := range cellsOf(part, 1) {
			relation.Boundary = slices.Clone(relation.Boundary)
			for i := range relation.Boundary {
				relation.Boundary[i] += len(generators)
			}
			relations = append(relations, relation)
		}
		generators = append(generators, cellsOf(part, 0)...)
	}
	slices.SortStableFunc(relations, func(a, b engine.Cell) int {
		return cmp.Or(cmp.Compare(a.Grades[0].X, b.Grades[0].X), cmp.Compare(a.Grades[0].Y, b.Grades[0].Y))
	})
	text := scc.Heading(axes.comment(), len(relations), len(generators), 0)
	text = scc.AppendCells(text, relations, scan.Reversal{})
	return scc.AppendCells(text, generators, scan.Reversal{})
}

func cellsOf(c *engine.ChainComplex, dimension int) []engine.Cell {
	if dimension < len(c.Cells) {
		return c.Cells[dimension]
	}
	return nil
}

// encodeChains returns a chain complex as scc2020, with its cells from the
// given dimension up.
func encodeChains(axes Axes, c *engine.ChainComplex, from int) []byte {
	// With fewer blocks, the file would read as a presentation.
	sizes := make([]int, max(3, len(c.Cells)))
	for dimension, cells := range c.Cells {
		sizes[len(sizes)-1-dimension] = len(cells)
	}
	if from == 0 || sizes[len(sizes)-1] == 0 {
		sizes = append(sizes, 0)
	}
	text := scc.Heading(axes.comment(), sizes...)
	for _, cells := range slices.Backward(c.Cells[min(from, len(c.Cells)):]) {
		text = scc.AppendCells(text, cells, scan.Reversal{})
	}
	return text
}

// comment describes the axes, for which scc2020 has no words of its own.
func (a Axes) comment() string {
	var parts []string
	for i, axis := range []Axis{a.X, a.Y} {
		if axis.Negated {
			parts = append(parts, fmt.Sprintf("parameter %d is the negative of %s", i+1, axis.Name("the input's")))
		} else if axis.Label != "" {
			parts = append(parts, fmt.Sprintf("parameter %d is %s", i+1, axis.Name("")))
		}
	}
	return strings.Join(parts, ", ")
}
