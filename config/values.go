package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const redacted = "[redacted]"

// Secret is a string that never prints. Convert it to string for its value.
type Secret string

func (s Secret) String() string {
	if s == "" {
		return ""
	}
	return redacted
}

// GoString hides the secret from the %#v verb.
func (s Secret) GoString() string { return strconv.Quote(s.String()) }

// MarshalText hides the secret from encoders and loggers.
func (s Secret) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// URL is a list of addresses, separated by commas, that prints without the
// passwords and tokens in them. Convert it to string for its value.
type URL string

func (u URL) String() string {
	// A password may hold any character, so nothing is parsed: all that lies
	// between a scheme and the last @ before the next scheme is hidden.
	parts := strings.Split(string(u), "://")
	for i, part := range parts {
		if at := strings.LastIndexByte(part, '@'); at >= 0 {
			parts[i] = redacted + part[at:]
		}
	}
	return strings.Join(parts, "://")
}

// GoString hides credentials from the %#v verb.
func (u URL) GoString() string { return strconv.Quote(u.String()) }

// MarshalText hides credentials from encoders and loggers.
func (u URL) MarshalText() ([]byte, error) { return []byte(u.String()), nil }

// Size is a number of bytes, written as 1048576, 512MiB or 1.5GB.
type Size int64

// The binary units of a [Size].
const (
	KiB Size = 1 << (10 * (iota + 1))
	MiB
	GiB
	TiB
)

var units = []struct {
	name string
	size Size
}{
	{"TiB", TiB}, {"GiB", GiB}, {"MiB", MiB}, {"KiB", KiB},
	{"TB", 1e12}, {"GB", 1e9}, {"MB", 1e6}, {"kB", 1e3}, {"B", 1},
}

func (s Size) String() string {
	for _, unit := range units {
		if s != 0 && s%unit.size == 0 {
			return strconv.FormatInt(int64(s/unit.size), 10) + unit.name
		}
	}
	return "0"
}

// UnmarshalText reads a number with an optional unit.
func (s *Size) UnmarshalText(text []byte) error {
	number, scale := strings.ToLower(string(text)), Size(1)
	for _, unit := range units {
		if rest, ok := strings.CutSuffix(number, strings.ToLower(unit.name)); ok {
			number, scale = rest, unit.size
			break
		}
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if value *= float64(scale); err != nil || !(value >= 0 && value < math.MaxInt64) {
		return fmt.Errorf("%q is not a size such as 512MiB", text)
	}
	*s = Size(value)
	return nil
}
