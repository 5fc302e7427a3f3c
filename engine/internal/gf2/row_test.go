package gf2

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomRow(rng *rand.Rand, words int) Row {
	r := make(Row, words)
	for i := range r {
		r[i] = rng.Uint64()
	}
	return r
}

func TestXorMatchesPortableAtEveryLengthAndAlignment(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := range 100 {
		for offset := range 4 {
			src, got := randomRow(rng, n+3)[3-offset:][:n], randomRow(rng, n+8)
			want := slices.Clone(got)
			Xor(got[offset:], src)
			xorPortable(want[offset:], src)
			if !slices.Equal(got, want) {
				t.Fatalf("%d words at offset %d: got %x, want %x", n, offset, got, want)
			}
		}
	}
}

func TestCoordinates(t *testing.T) {
	r := Rows(2, 200)[1]
	if r.Last() != -1 {
		t.Errorf("the zero row ends at %d", r.Last())
	}
	want := []int{0, 63, 64, 130}
	for _, i := range append(want, 199, 199) {
		r.Flip(i)
	}
	if got := slices.Collect(r.Ones); !slices.Equal(got, want) || r.Last() != 130 || !r.Has(63) || r.Has(199) {
		t.Errorf("got %v ending at %d, want %v", got, r.Last(), want)
	}
}

func BenchmarkXor(b *testing.B) {
	for _, words := range []int{8, 32, 256} {
		dst, src := make(Row, words), make(Row, words)
		b.Run(fmt.Sprintf("chosen/%d", words), func(b *testing.B) {
			for b.Loop() {
				Xor(dst, src)
			}
		})
		b.Run(fmt.Sprintf("portable/%d", words), func(b *testing.B) {
			for b.Loop() {
				xorPortable(dst, src)
			}
		})
	}
}
