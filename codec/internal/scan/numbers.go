package scan

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// exactPowers are the powers of ten that a short number is divided by.
var exactPowers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Float reads a finite decimal number, correctly rounded. It reads −0 as 0.
func Float(s string) (float64, bool) {
	digits := strings.TrimPrefix(s, "-")
	// Up to 15 digits and their power of ten are exact floats, so one division rounds rightly.
	if len(digits) >= len(exactPowers) {
		return longFloat(s)
	}
	mantissa, point := int64(0), -1
	for i := range len(digits) {
		switch c := digits[i]; {
		case c-'0' <= 9:
			mantissa = mantissa*10 + int64(c-'0')
		case c == '.' && point < 0:
			point = i
		default:
			return longFloat(s)
		}
	}
	if len(digits) < len(s) {
		mantissa = -mantissa
	}
	if point < 0 {
		return float64(mantissa), digits != ""
	}
	return float64(mantissa) / exactPowers[len(digits)-1-point], len(digits) > 1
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
	var v uint64
	for i := range len(s) {
		if s[i]-'0' > 9 || i >= 19 {
			return longWhole(s)
		}
		v = v*10 + uint64(s[i]-'0')
	}
	return v, s != ""
}

func longWhole(s string) (uint64, bool) {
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

// Token cuts the first word off s. White space separates words, ";" is a word
// of its own, and "#" starts a comment. The word is empty at the end.
func Token(s string) (word, rest string) {
	start := 0
	for start < len(s) && s[start] <= ' ' {
		start++
	}
	end := start
	for end < len(s) && s[end] > ' ' && s[end] != ';' && s[end] != '#' {
		end++
	}
	if end == start && end < len(s) && s[end] == ';' {
		end++
	}
	return s[start:end], s[end:]
}

// Tokens returns all the words of s.
func Tokens(s string) []string {
	var words []string
	for word, rest := Token(s); word != ""; word, rest = Token(rest) {
		words = append(words, word)
	}
	return words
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
