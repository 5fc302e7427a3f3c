package scc

import (
	"strconv"

	"github.com/zigbar/zigbar/codec/internal/scan"
	"github.com/zigbar/zigbar/engine"
)

// Heading returns the three lines that start a file. The comment goes at the
// end of the second, which is the only place where AIDA skips one.
func Heading(comment string, sizes ...int) []byte {
	if comment != "" {
		comment = " # " + comment
	}
	return AppendSizes([]byte(magic+"\n2"+comment+"\n"), sizes...)
}

// AppendSizes appends the line of block sizes.
func AppendSizes(text []byte, sizes ...int) []byte {
	for i, size := range sizes {
		if i > 0 {
			text = append(text, ' ')
		}
		text = strconv.AppendInt(text, int64(size), 10)
	}
	return append(text, '\n')
}

// AppendCells appends a line for each cell, with the reversed axes negated.
func AppendCells(text []byte, cells []engine.Cell, reversal scan.Reversal) []byte {
	for _, cell := range cells {
		for _, g := range cell.Grades {
			text = append(reversal.AppendGrade(text, g), ' ')
		}
		text = append(text, ';')
		for _, face := range cell.Boundary {
			text = strconv.AppendInt(append(text, ' '), int64(face), 10)
		}
		text = append(text, '\n')
	}
	return text
}
