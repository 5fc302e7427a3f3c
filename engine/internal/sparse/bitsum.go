package sparse

// word is 64 neighbouring coordinates of a vector. Columns that are found
// together get neighbouring numbers, so rows that fill in stay short as words.
type word struct {
	bits  uint64
	index int32
}

// bitSum is a [Sum] for vectors that are lists of words.
type bitSum struct {
	words   []uint64
	touched []int32 // may repeat
}

func (s *bitSum) toggle(i int32) {
	if int(i>>6) >= len(s.words) {
		s.words = append(s.words, make([]uint64, i>>6+1)...)
	}
	s.add([]word{{1 << (i & 63), i >> 6}})
}

// add adds a vector whose coordinates have all been toggled before.
func (s *bitSum) add(v []word) {
	for _, w := range v {
		if s.words[w.index] == 0 {
			s.touched = append(s.touched, w.index)
		}
		s.words[w.index] ^= w.bits
	}
}

// take appends the vector to dst and resets the sum to zero.
func (s *bitSum) take(dst []word) []word {
	for _, i := range s.touched {
		if s.words[i] != 0 {
			dst = append(dst, word{s.words[i], i})
			s.words[i] = 0
		}
	}
	s.touched = s.touched[:0]
	return dst
}
