package scan

import (
	"errors"
	"fmt"
	"math"
	"strconv"
)

// exactPowers are the powers of ten that a short number is divided by.
var exactPowers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Float reads a finite decimal number, correctly rounded. It reads −0 as 0.
func Float(s string) (float64, bool) {
	if v, n := shortFloat(s); n == len(s) && n > 0 {
		return v, true
	}
	return longFloat(s)
}

// shortFloat reads a number like -1.25 from the start of s, and returns its
// length. That is 0 if there is none, or if it has over 15 digits: so many and
// their power of ten are exact floats, and one division rounds rightly.
func shortFloat(s string) (v float64, length int) {
	start := 0
	if s != "" && s[0] == '-' {
		start = 1
	}
	mantissa, end := digits(s, start, 0)
	count, decimals := end-start, 0
	if end < len(s) && s[end] == '.' {
		point := end
		mantissa, end = digits(s, point+1, mantissa)
		decimals = end - point - 1
	}
	if count += decimals; count == 0 || count >= len(exactPowers) {
		return 0, 0
	}
	if start > 0 {
		mantissa = -mantissa
	}
	return float64(mantissa) / exactPowers[decimals], end
}

// digits appends to v the digits of s from i on, and returns where they end.
func digits(s string, i int, v int64) (int64, int) {
	for ; i < len(s) && s[i]-'0' <= 9; i++ {
		v = v*10 + int64(s[i]-'0')
	}
	return v, i
}

func longFloat(s string) (float64, bool) {
	for i := range len(s) {
		// ParseFloat also takes hexadecimal, underscores, NaN and infinity.
		if c := s[i]; c > '9' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(s, 64)
	if err != nil || v == 0 {
		return 0, err == nil
	}
	return v, true
}

// AppendFloat appends the shortest JSON number that reads back as v.
func AppendFloat(text []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case size < 1<<53 && v == math.Trunc(v):
		return strconv.AppendInt(text, int64(v), 10)
	case size < 1e-6 || size >= 1<<53:
		// Written out in full, a large float would read as a different integer.
		return strconv.AppendFloat(text, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(text, v, 'f', -1, 64)
}

// NotNumber says why Float refuses s.
func NotNumber(s string) error {
	if s == "" {
		return errors.New("a number is missing")
	}
	if v, _ := strconv.ParseFloat(s, 64); math.IsInf(v, 0) || math.IsNaN(v) {
		return fmt.Errorf("%s is not a finite number", Quote(s))
	}
	return fmt.Errorf("%s is not a number", Quote(s))
}

// Whole reads a non-negative integer, which may be written like 12.0.
func Whole(s string) (uint64, bool) {
	if v, err := strconv.ParseUint(s, 10, 64); err == nil {
		return v, true
	}
	v, ok := Float(s)
	if !ok || v < 0 || v >= 1<<53 || v != math.Trunc(v) {
		return 0, false
	}
	return uint64(v), true
}

// Count reads a size or an index.
func Count(s string) (int, bool) {
	v, ok := Whole(s)
	return int(v), ok && v <= math.MaxInt32
}

// Quote shows a user's text in a message: escaped, and cut if it is long.
func Quote(s string) string {
	const most = 40
	count := 0
	for i := range s {
		if count++; count > most {
			return strconv.Quote(s[:i] + "…")
		}
	}
	return strconv.Quote(s)
}
