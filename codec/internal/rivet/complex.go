package rivet

import (
	"errors"
	"fmt"
	"strings"

	"github.com/zigbar/zigbar/codec/internal/scan"
	"github.com/zigbar/zigbar/codec/internal/scc"
	"github.com/zigbar/zigbar/codec/internal/sheet"
	"github.com/zigbar/zigbar/engine"
)

// clean leaves only white space between the numbers of a line.
func (f *File) clean(line scan.Line) string {
	if strings.IndexByte(line.Text, ',') < 0 {
		return line.Text
	}
	if f.decimal == sheet.Comma {
		return strings.ReplaceAll(line.Text, ",", ".")
	}
	if f.decimal == sheet.Detect && line.Number > 0 && len(f.notes) == 0 && sheet.ReadsWithDecimalCommas(gradesOf(line.Text, f.Datatype)) {
		f.notes = append(f.notes, fmt.Sprintf("line %d: commas are read as separators; if they mark decimals, pass --decimal comma", line.Number))
	}
	return strings.ReplaceAll(line.Text, ",", " ")
}

func gradesOf(text, datatype string) string {
	before, after, _ := strings.Cut(text, ";")
	if datatype == FIRep {
		return before
	}
	return after
}

// Simplices reads the body of a bifiltration, and the line of each row.
func (f *File) Simplices(reversal scan.Reversal) (*engine.Bifiltration, *scan.Places, error) {
	r := simplexReader{complex: &engine.Bifiltration{}, reversal: reversal}
	// A usual line has a space after each vertex, and two more.
	rows := f.lines.Count(';') + 1
	r.complex.Grow(min(rows, f.lines.Left()), max(0, f.lines.Count(' ')-2*rows)+64)
	for line, ok := f.lines.Next(); ok; line, ok = f.lines.Next() {
		if err := r.read(f.clean(line), line.Number); err != nil {
			return nil, nil, line.Errorf("%w", err)
		}
	}
	return r.complex, &r.places, nil
}

type simplexReader struct {
	complex  *engine.Bifiltration
	places   scan.Places
	reversal scan.Reversal
	simplex  []uint64
}

// read adds the rows of "vertices ; x y [x y ...]".
func (r *simplexReader) read(text string, line int) error {
	r.simplex = r.simplex[:0]
	words := scan.WordsOf(text)
	for !words.Semicolon() {
		vertex, ok := words.Whole()
		if !ok && (words.Done() || !strings.Contains(words.Rest(), ";")) {
			return fmt.Errorf(`%s is not of the form "vertices ; x y"`, scan.Quote(text))
		}
		if !ok {
			return fmt.Errorf("%s is not a vertex, which is a whole number from 0", scan.Quote(words.Next()))
		}
		r.simplex = append(r.simplex, vertex)
	}
	if len(r.simplex) == 0 {
		return errors.New(`no vertex comes before ";"`)
	}
	if words.Done() {
		return errors.New(`no grade follows ";"`)
	}
	for !words.Done() {
		g, err := words.Grade(r.reversal)
		if err != nil {
			return err
		}
		r.complex.Add(r.simplex, g)
		r.places.Add(line)
	}
	return nil
}

// FIRep reads the body of a firep, whose module is the homology in degree 1.
func (f *File) FIRep(reversal scan.Reversal) (*scc.Blocks, error) {
	line, _ := f.lines.Peek(0)
	sizes, err := scc.ReadSizes(f.lines)
	if err != nil {
		return nil, err
	}
	if len(sizes) != 3 {
		return nil, line.Errorf("a firep starts with three sizes, t s r, not %d", len(sizes))
	}
	return scc.ReadBlocks(f.lines, scc.Layout{Sizes: sizes, Last: scc.Unlisted, Reversal: reversal, Clean: f.clean})
}
