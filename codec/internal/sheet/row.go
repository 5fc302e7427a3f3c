// Package sheet reads tables of numbers as people and spreadsheets save them.
// Where two readings are possible, it stops and names the flag that chooses.
package sheet

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/zigbar/zigbar/codec/internal/scan"
)

// row is a line cut into cells, without the empty ones at its end.
type row struct {
	scan.Line
	separator byte // ' ' stands for any run of white space
	cells     []string
}

// Reader reads the rows of one file or stream.
type Reader struct {
	lines    *scan.Lines
	mark     Decimal
	markLine int  // the line that showed the mark; 0 if the user chose it
	headed   bool // a header fixes the columns, so empty cells between tabs count
	cells    []string
	notes    []string
}

// NewReader reads rows from lines.
func NewReader(lines *scan.Lines, mark Decimal) *Reader { return &Reader{lines: lines, mark: mark} }

// Notes tells the user what was skipped or assumed so far.
func (r *Reader) Notes() []string { return r.notes }

func (r *Reader) notef(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

// next returns the next row, whose cells last until the next call, or io.EOF.
func (r *Reader) next() (row, error) {
	line, ok := r.line(0)
	if !ok {
		return row{}, r.end()
	}
	r.lines.Next()
	w := r.split(line, r.cells[:0])
	r.cells = w.cells
	if opensQuote(line.Text) {
		return w, line.Errorf("a quote is not closed")
	}
	if w.hasBareCommas() {
		return w, r.checkCommas(w)
	}
	return w, nil
}

func (r *Reader) end() error {
	if err := r.lines.Err(); err != nil {
		return err
	}
	return io.EOF
}

func (r *Reader) peek(i int) (row, bool) {
	line, ok := r.line(i)
	return r.split(line, nil), ok
}

// line peeks at a line, joined with the next ones while a quoted cell goes on.
func (r *Reader) line(i int) (scan.Line, bool) {
	const longestCell = 4096
	line, ok := r.lines.Peek(i)
	for limit := len(line.Text) + longestCell; len(line.Text) < limit && opensQuote(line.Text) && r.lines.Join(i); {
		line, _ = r.lines.Peek(i)
	}
	return line, ok
}

// opensQuote reports whether text ends inside a cell that starts with a quote.
func opensQuote(text string) bool {
	if strings.Count(text, `"`)%2 == 0 {
		return false
	}
	before := strings.TrimRight(outsideQuotes(text), `" `)
	return before == "" || strings.ContainsAny(before[len(before)-1:], ",;|\t")
}

func (r *Reader) split(line scan.Line, cells []string) row {
	w := r.splitAt(r.separator(line.Text), line, cells)
	if w.separator != ',' && r.mark != Comma && strings.IndexByte(line.Text, ',') >= 0 && !slices.ContainsFunc(w.cells, isNumber) {
		// The stronger separator may be mere text in a cell.
		cutNumber := func(cell string) bool { return strings.IndexByte(cell, w.separator) >= 0 && isDigits(cell[:1]) }
		if other := r.splitAt(',', line, nil); slices.ContainsFunc(other.cells, isNumber) && !slices.ContainsFunc(other.cells, cutNumber) {
			return other
		}
	}
	return w
}

func (r *Reader) splitAt(separator byte, line scan.Line, cells []string) row {
	w := row{Line: line, separator: separator}
	dropEmpty := w.separator == ' ' || w.separator == '\t' && !r.headed
	for rest, more := line.Text, true; more; {
		var cell string
		cell, rest, more = cutCell(rest, w.separator)
		if cell != "" || !dropEmpty {
			cells = append(cells, cell)
		}
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if w.cells = cells; w.hasBareCommas() && strings.IndexByte(w.Text, ' ') >= 0 {
		w.cells = splitAtSpaces(cells)
	}
	return w
}

func (w *row) hasBareCommas() bool { return w.separator == ',' && strings.IndexByte(w.Text, '"') < 0 }

// separator tells each line's own, as RIVET's files mix commas and spaces.
func (r *Reader) separator(text string) byte {
	if strings.IndexByte(text, '"') >= 0 {
		text = outsideQuotes(text)
	}
	for _, c := range []byte{';', '|'} {
		if strings.IndexByte(text, c) >= 0 {
			return c
		}
	}
	if strings.IndexByte(strings.TrimRight(text, " \t"), '\t') >= 0 && !strings.Contains(text, ",\t") {
		return '\t'
	}
	if strings.IndexByte(text, ',') >= 0 && (r.mark != Comma || hasSeparatingComma(text)) {
		return ','
	}
	return ' '
}

// hasSeparatingComma reports whether text has a comma that is no decimal mark.
func hasSeparatingComma(text string) bool {
	for _, after := range strings.Split(text, ",")[1:] {
		if after == "" || !isDigits(after[:1]) {
			return true
		}
	}
	return false
}

func hasDigit(s string) bool { return strings.ContainsAny(s, "0123456789") }

// outsideQuotes empties each quoted part of text, and keeps its quotes.
func outsideQuotes(text string) string {
	parts := strings.Split(text, `"`)
	for i := 1; i < len(parts); i += 2 {
		parts[i] = ""
	}
	return strings.Join(parts, `"`)
}

// cutCell cuts the first cell off s and takes its quotes and padding away.
func cutCell(s string, separator byte) (cell, rest string, more bool) {
	for s != "" && (s[0] == ' ' || s[0] == '\t' && separator != '\t') {
		s = s[1:]
	}
	quoted := s != "" && s[0] == '"'
	end := 0
	for inside := false; end < len(s); end++ {
		if c := s[end]; c == '"' && quoted {
			inside = !inside
		} else if !inside && (c == separator || c == '\t' && separator == ' ') {
			break
		}
	}
	cell = strings.TrimSpace(s[:end])
	if quoted && len(cell) > 1 && cell[len(cell)-1] == '"' {
		cell = strings.TrimSpace(strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`))
	}
	if end == len(s) {
		return cell, "", false
	}
	return cell, s[end+1:], true
}

// splitAtSpaces splits the cells that hold several numbers, since RIVET lets a
// row mix commas and spaces.
func splitAtSpaces(cells []string) []string {
	var split []string
	for _, cell := range cells {
		if words := strings.Fields(cell); len(words) > 1 && countNumbers(words) == len(words) && !isNumber(cell) {
			split = append(split, words...)
		} else {
			split = append(split, cell)
		}
	}
	return split
}

// checkCommas refuses an unquoted row whose commas may not all separate cells.
func (r *Reader) checkCommas(w row) error {
	if r.mark == Detect && hasDecimalCommas(w) {
		return w.Errorf("the commas in %s may be decimal marks or separators; pass --decimal comma or --decimal point", scan.Quote(w.Text))
	}
	for _, cell := range w.cells {
		if strings.IndexByte(cell, ' ') >= 0 && isNumber(cell) {
			return w.Errorf("%s may be one number or several; quote it, or separate all numbers by commas", scan.Quote(cell))
		}
	}
	return nil
}

// hasDecimalCommas reports whether a row reads as "1,5 2,25", or has a cell
// that only half of a number would explain, as in "1,05" and "-0,5".
func hasDecimalCommas(w row) bool {
	if strings.IndexByte(w.Text, '.') >= 0 {
		return false
	}
	for i := 1; i < len(w.cells); i++ {
		whole, fraction := w.cells[i-1], w.cells[i]
		if isInteger(whole) && isDigits(fraction) && (whole == "-0" || len(fraction) > 1 && fraction[0] == '0') {
			return true
		}
	}
	return ReadsWithDecimalCommas(w.Text)
}

// ReadsWithDecimalCommas reports whether text is several numbers, set apart by
// white space, when its commas are taken for decimal marks.
func ReadsWithDecimalCommas(text string) bool {
	words := strings.Fields(text)
	for _, word := range words {
		if _, ok := respell(word, Comma); !ok || word[0] == ',' || word[len(word)-1] == ',' {
			return false
		}
	}
	return len(words) > 1 && strings.Contains(text, ",")
}
