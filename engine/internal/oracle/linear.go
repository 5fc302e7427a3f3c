package oracle

import "math/big"

// vector is a vector over GF(2), a coordinate in each bit.
type vector = *big.Int

func unit(i int) vector { return new(big.Int).SetBit(new(big.Int), i, 1) }

func sum(a, b vector) vector { return new(big.Int).Xor(a, b) }

func shift(v vector, by int) vector { return new(big.Int).Lsh(v, uint(by)) }

// combine returns the sum of the vectors that the bits of coefficients select.
func combine(vectors []vector, coefficients vector) vector {
	total := new(big.Int)
	for i, v := range vectors {
		if coefficients.Bit(i) == 1 {
			total.Xor(total, v)
		}
	}
	return total
}

// span is a subspace in echelon form. Each vector carries a label, and labels
// are added when vectors are.
type span map[int][2]vector

// reduce returns what is left of a vector and its label.
func (s span) reduce(v, label vector) (_, _ vector) {
	for {
		row, ok := s[v.BitLen()]
		if !ok {
			return v, label
		}
		v, label = sum(v, row[0]), sum(label, row[1])
	}
}

// add enlarges the span by v, or else returns the label of a sum that is zero.
func (s span) add(v, label vector) (dependency vector, grew bool) {
	if v, label = s.reduce(v, label); v.Sign() == 0 {
		return label, false
	}
	s[v.BitLen()] = [2]vector{v, label}
	return nil, true
}

// kernel returns a basis of the coefficients that combine vectors to zero.
func kernel(vectors []vector) (basis []vector) {
	s := span{}
	for i, v := range vectors {
		if dependency, grew := s.add(v, unit(i)); !grew {
			basis = append(basis, dependency)
		}
	}
	return basis
}

func rank(vectors []vector) int { return len(vectors) - len(kernel(vectors)) }
