package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/zigbar/zigbar/codec/internal/scan"
)

// Selection chooses columns by name, or by number from 1.
type Selection struct {
	Coordinates []string // empty: every other column of numbers
	Function    string
}

// columns is the part that each column of a table plays.
type columns struct {
	names       []string // nil without a header
	width       int
	coordinates []int
	function    int   // or -1
	texts       []int // skipped because their first cell is not a number
}

// findHeader returns the column names among the lines above the first row of
// data, and the lines that are mere titles.
func (r *Reader) findHeader(above []row, first row, want Selection) (names []string, titles []row, err error) {
	// The header is the last line that fits, unless one above it, over a row of units, has the names asked for.
	asked := append(slices.Clone(want.Coordinates), want.Function)[0]
	header := -1
	for i, w := range slices.Backward(above) {
		fits := len(w.cells) == len(first.cells) && (w.separator == first.separator || w.separator != ' ') ||
			len(w.cells) > len(first.cells) && w.separator == first.separator && w.separator != ' '
		if fits && (header < 0 || len(named(w.cells, asked)) > 0 || asked == "" && isIndexName(w.cells[0])) {
			header = i
		}
	}
	if header >= 0 {
		return above[header].cells, slices.Delete(slices.Clone(above), header, header+1), nil
	}
	if len(above) == 0 {
		// numpy.savetxt writes its header as a comment.
		if w := r.split(scan.Line{Text: first.Comment}, nil); len(w.cells) == len(first.cells) && len(named(w.cells, asked)) > 0 {
			return w.cells, nil, nil
		}
		return nil, nil, nil
	}
	last := above[len(above)-1]
	switch {
	case len(last.cells)+1 == len(first.cells) && strings.HasPrefix(first.Text, `"1"`) && last.separator == first.separator:
		// R's write.table puts no name above the row names.
		return append([]string{""}, last.cells...), above[:len(above)-1], nil
	case r.headerIsShort(last, first):
		return nil, nil, first.Errorf("%d cells, but the header on line %d names %d; if commas mark decimals, separate cells by semicolons or pass --decimal comma, and if line %d is a title, start it with #",
			len(first.cells), last.Number, len(last.cells), last.Number)
	}
	return nil, above, nil
}

// headerIsShort reports whether a line reads as names, and too few for the row below.
func (r *Reader) headerIsShort(header, first row) bool {
	if strings.ContainsAny(strings.TrimSpace(header.Text), " =") || len(header.cells) >= len(first.cells) {
		return false
	}
	if len(header.cells) > 1 {
		return header.separator == first.separator
	}
	_, oneNumber := respell(strings.TrimSpace(first.Text), Comma)
	return oneNumber && first.separator == ',' && r.mark == Detect
}

// fold drops the case, spaces and punctuation that people vary in a name.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// named returns the columns with a name, exactly if any has it so.
func named(names []string, name string) []int {
	var exact, loose []int
	for i, have := range names {
		if name != "" && have == name {
			exact = append(exact, i)
		} else if fold(name) != "" && fold(have) == fold(name) {
			loose = append(loose, i)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return loose
}

func isIndexName(name string) bool {
	return slices.Contains([]string{"id", "index", "idx", "row", "pointid", "unnamed:0"}, fold(name))
}

func (c *columns) find(name string) (int, error) {
	found := named(c.names, name)
	number, err := strconv.Atoi(name)
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, fmt.Errorf("columns %d and %d are both named %s; choose by number", found[0]+1, found[1]+1, scan.Quote(name))
	case err == nil && number >= 1 && number <= c.width:
		return number - 1, nil
	case c.names == nil:
		return 0, fmt.Errorf("no column %s: the table has no header, so choose by number, from 1 to %d", scan.Quote(name), c.width)
	}
	all := make([]int, len(c.names))
	for i := range all {
		all[i] = i
	}
	return 0, fmt.Errorf("no column %s: the header has %s", scan.Quote(name), c.list(all))
}

// name returns a column as messages call it.
func (c *columns) name(i int) string {
	if i < len(c.names) && c.names[i] != "" {
		return scan.Quote(c.names[i])
	}
	return strconv.Itoa(i + 1)
}

func (c *columns) list(indices []int) string {
	const most = 12
	var names []string
	for _, i := range indices[:min(most, len(indices))] {
		names = append(names, c.name(i))
	}
	if len(indices) > most {
		names = append(names, fmt.Sprintf("and %d more", len(indices)-most))
	}
	return strings.Join(names, ", ")
}

// chooseColumns gives each column its part, by the selection and the first row.
func (r *Reader) chooseColumns(names []string, first row, want Selection) (*columns, error) {
	c := &columns{names: names, width: max(len(names), len(first.cells)), function: -1}
	var err error
	if want.Function != "" {
		if c.function, err = c.find(want.Function); err != nil {
			return nil, err
		}
	}
	for _, name := range want.Coordinates {
		i, err := c.find(name)
		if err != nil {
			return nil, err
		}
		c.coordinates = append(c.coordinates, i)
	}
	if len(want.Coordinates) == 0 {
		err = r.guessCoordinates(c, first)
	}
	return c, err
}

func (r *Reader) guessCoordinates(c *columns, first row) error {
	var indices []int
	for i := range c.width {
		switch cell := first.cell(i); {
		case i == c.function:
		case i < len(c.names) && c.width > 1 && (isIndexName(c.names[i]) || i == 0 && c.names[0] == "" && isDigits(cell)):
			indices = append(indices, i)
		case isNumber(cell):
			c.coordinates = append(c.coordinates, i)
		case first.separator == ';' && strings.Contains(cell, " ") && countNumbers(strings.Fields(cell)) > 1:
			return first.Errorf("%s is not a number; for simplices and their grades, pass --datatype bifiltration", scan.Quote(cell))
		case standsForNumber(cell):
			return first.Errorf("column %s: %w", c.name(i), scan.NotNumber(cell))
		default:
			c.texts = append(c.texts, i)
		}
	}
	if len(c.coordinates) == 0 {
		return first.Errorf("no column of numbers is left for the coordinates")
	}
	if len(indices) > 0 {
		r.notef("column %s is skipped as row names (--columns chooses others)", c.list(indices))
	}
	if len(c.texts) > 0 {
		r.notef("skipped for holding no numbers: column %s", c.list(c.texts))
	}
	if c.names != nil {
		r.notef("the coordinates are columns %s (--columns and --function-column choose others)", c.list(c.coordinates))
	}
	return nil
}

func (w *row) cell(i int) string {
	if i < len(w.cells) {
		return w.cells[i]
	}
	return ""
}
