package clique

import "math"

// A test of domination reads a row that is seldom in the cache, so on a large
// table its cost is that of the bytes. A coarse copy in 16 bits rules out
// nearly every column, and the rest are checked exactly.
//
// Codes keep the order of the values. An even code stands for a single value,
// and an odd one for several, so that two values with one odd code may differ.
type coarse struct {
	least, scale float64
	codes        []uint16 // by bucket
	rows         [][]uint16
}

const (
	buckets = 1<<15 - 2
	absent  = math.MaxUint16 - 1 // the code of +Inf; that of -Inf is 0
)

// newCoarse returns the coarse copy of a symmetric matrix.
func newCoarse(rows [][]float64) *coarse {
	least, greatest := math.Inf(1), math.Inf(-1)
	for i, row := range rows {
		for _, value := range row[:i] {
			if value < least {
				least = value
			}
			if value > greatest && value <= math.MaxFloat64 {
				greatest = value
			}
		}
	}
	c := &coarse{least: least, scale: (buckets - 1) / (greatest - least), codes: make([]uint16, buckets)}
	seen := make([]float64, buckets)
	for i, row := range rows {
		for _, value := range row[:i] {
			if value > math.MaxFloat64 {
				continue
			}
			if b := c.bucket(value); c.codes[b] == 0 {
				c.codes[b], seen[b] = uint16(2*b+2), value
			} else if seen[b] != value {
				c.codes[b] |= 1
			}
		}
	}
	backing := make([]uint16, len(rows)*len(rows))
	for _, row := range rows {
		c.rows, backing = append(c.rows, c.encode(backing[:0], row)), backing[len(rows):]
	}
	return c
}

func (c *coarse) bucket(value float64) int {
	// An empty or overflowing range gives NaN or Inf, and so the first bucket.
	if b := (value - c.least) * c.scale; b < buckets {
		return int(b)
	}
	return 0
}

// encode overwrites dst with the codes of values, which are in the matrix or infinite.
func (c *coarse) encode(dst []uint16, values []float64) []uint16 {
	dst = resize(dst, len(values))
	for i, value := range values {
		switch {
		case value > math.MaxFloat64:
			dst[i] = absent
		case value < -math.MaxFloat64:
			dst[i] = 0
		default:
			dst[i] = c.codes[c.bucket(value)]
		}
	}
	return dst
}
