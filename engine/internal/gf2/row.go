// Package gf2 holds dense linear algebra over the field of two elements.
package gf2

import "math/bits"

// Row is a vector: bit i%64 of word i/64 is its coordinate i.
type Row []uint64

// Words returns the length of a row of n coordinates.
func Words(n int) int { return (n + 63) / 64 }

// Rows returns count zero rows of n coordinates each.
func Rows(count, n int) []Row {
	w := Words(n)
	words := make([]uint64, count*w)
	rows := make([]Row, count)
	for i := range rows {
		rows[i] = words[i*w : (i+1)*w : (i+1)*w]
	}
	return rows
}

// Flip adds 1 to coordinate i.
func (r Row) Flip(i int) { r[i/64] ^= 1 << (i % 64) }

// Has reports whether coordinate i is 1.
func (r Row) Has(i int) bool { return r[i/64]>>(i%64)&1 != 0 }

// Last returns the highest coordinate that is 1, or -1 for the zero row.
func (r Row) Last() int {
	for w := len(r) - 1; w >= 0; w-- {
		if r[w] != 0 {
			return w*64 + bits.Len64(r[w]) - 1
		}
	}
	return -1
}

// Ones yields the coordinates that are 1, in ascending order.
func (r Row) Ones(yield func(int) bool) {
	for w, word := range r {
		for ; word != 0; word &= word - 1 {
			if !yield(w*64 + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// vectorWords is the length from which the vector kernel repays its call.
const vectorWords = 8

// Xor adds src to the first len(src) words of dst. The two are the same slice
// or do not overlap.
func Xor(dst, src []uint64) {
	if len(src) >= vectorWords {
		xorLong(dst[:len(src)], src)
		return
	}
	xorPortable(dst, src)
}

func xorPortable(dst, src []uint64) {
	dst = dst[:len(src)]
	for i, word := range src {
		dst[i] ^= word
	}
}
