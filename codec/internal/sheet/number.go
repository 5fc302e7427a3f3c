package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/zigbar/zigbar/codec/internal/scan"
)

// Decimal is a decimal mark.
type Decimal byte

// The decimal mark is told from the numbers, or is given.
const (
	Detect Decimal = 0
	Point  Decimal = '.'
	Comma  Decimal = ','
)

// ParseDecimal reads the value of --decimal.
func ParseDecimal(name string) (Decimal, error) {
	switch name {
	case "":
		return Detect, nil
	case "point", ".":
		return Point, nil
	case "comma", ",":
		return Comma, nil
	}
	return Detect, fmt.Errorf("--decimal is point or comma, not %s", scan.Quote(name))
}

// evidenceRows is how far ahead a cell like 1,234 looks for the decimal mark.
const evidenceRows = 200

// number reads a cell of w. One table has one decimal mark.
func (r *Reader) number(w *row, cell string) (float64, error) {
	v, plain := scan.Float(cell)
	if plain && (r.mark == Point || strings.IndexByte(cell, '.') < 0) {
		return v, nil
	}
	if r.mark != Detect && r.markLine == 0 {
		return r.withChosenMark(cell)
	}
	mark := Point
	if !plain {
		var err error
		if mark, err = r.markOf(w, cell); err != nil {
			return 0, err
		}
	}
	switch {
	case mark == Detect:
		mark = Point
	case r.mark == Detect:
		r.mark, r.markLine = mark, w.Number
	case r.mark != mark:
		return 0, fmt.Errorf("%s does not have the decimal mark of line %d; pass --decimal comma or --decimal point", scan.Quote(cell), r.markLine)
	}
	v, _ = respell(cell, mark)
	return v, nil
}

func (r *Reader) withChosenMark(cell string) (float64, error) {
	if v, ok := respell(cell, r.mark); ok {
		return v, nil
	}
	if isNumber(cell) {
		return 0, fmt.Errorf("%s does not have the decimal mark that --decimal gives", scan.Quote(cell))
	}
	return 0, scan.NotNumber(cell)
}

// markOf returns the decimal mark of a cell that is not a plain number, or
// Detect if it has none.
func (r *Reader) markOf(w *row, cell string) (Decimal, error) {
	if !isNumber(cell) {
		return Detect, scan.NotNumber(cell)
	}
	switch mark := evidence(cell); {
	case mark != Detect || !strings.Contains(cell, ","):
		return mark, nil
	case w.separator == ';': // semicolons are what goes with decimal commas
		return Comma, nil
	case r.mark != Detect:
		return r.mark, nil
	}
	for i, ahead, ok := 0, *w, true; ok && i < evidenceRows; i++ {
		for _, other := range ahead.cells {
			if mark := evidence(other); mark != Detect {
				return mark, nil
			}
		}
		ahead, ok = r.peek(i)
	}
	return Detect, fmt.Errorf("the comma in %s may mark decimals or thousands; pass --decimal comma or --decimal point", scan.Quote(cell))
}

// evidence returns the only mark with which a cell is a number, or Detect.
func evidence(cell string) Decimal {
	_, point := respell(cell, Point)
	_, comma := respell(cell, Comma)
	switch {
	case point == comma:
		return Detect
	case point:
		return Point
	}
	return Comma
}

// respell reads a number with the given decimal mark, and thousands that may
// be set off by the other mark, spaces or apostrophes.
func respell(cell string, mark Decimal) (float64, bool) {
	other := ","
	if mark == Comma {
		other = "."
	}
	whole, fraction, marked := strings.Cut(cell, string(rune(mark)))
	if i := strings.IndexAny(whole, other+" '"); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		first := strings.TrimLeft(groups[0], "+-")
		if !isDigits(first) || len(first) > 3 || first[0] == '0' ||
			slices.ContainsFunc(groups[1:], func(g string) bool { return len(g) != 3 || !isDigits(g) }) {
			return 0, false
		}
		whole = strings.Join(groups, "")
	}
	if marked {
		whole += "." + fraction
	}
	return scan.Float(whole)
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func isInteger(s string) bool { return isDigits(strings.TrimPrefix(s, "-")) }

// isNumber reports whether a cell is a number with either decimal mark.
func isNumber(cell string) bool {
	if _, ok := respell(cell, Point); ok {
		return true
	}
	_, ok := respell(cell, Comma)
	return ok
}

func isInfinity(cell string) bool {
	return strings.EqualFold(cell, "inf") || strings.EqualFold(cell, "infinity")
}

func countNumbers(cells []string) int {
	n := 0
	for _, cell := range cells {
		if isNumber(cell) {
			n++
		}
	}
	return n
}

var dressedNumber = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[-+(<>~$€£¥ ]*[.,]?\d[\d., ]*([eE][-+]?\d+)?\D{0,6}$`)
})

// standsForNumber reports whether a cell that is not a number was meant as
// one: it marks a missing value, or has a unit, a currency or brackets.
func standsForNumber(cell string) bool {
	switch strings.ToLower(strings.TrimLeft(cell, "+-")) {
	case "nan", "inf", "infinity", "∞", "na", "n/a", "null", "none", "?":
		return true
	}
	if _, err := time.Parse("2.1.2006", cell); err == nil {
		return false
	}
	return scan.IsSheetError(cell) || dressedNumber().MatchString(cell)
}
