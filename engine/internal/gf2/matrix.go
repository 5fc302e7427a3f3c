package gf2

// Matrix is a linear map, given by the image of each basis vector.
type Matrix struct {
	Rows []Row
	// Width is the dimension of the target.
	Width int
}

// Identity returns the standard basis of a space of dimension n.
func Identity(n int) Matrix {
	m := Matrix{Rows(n, n), n}
	for i, r := range m.Rows {
		r.Flip(i)
	}
	return m
}

// Then returns the composite of a and then b.
func (a Matrix) Then(b Matrix) Matrix {
	product := Matrix{Rows(len(a.Rows), b.Width), b.Width}
	for i, r := range a.Rows {
		for j := range r.Ones {
			Xor(product.Rows[i], b.Rows[j])
		}
	}
	return product
}

// Eliminate adds earlier rows to later ones, in place, until the nonzero rows
// end in different coordinates. It returns their number, which is the rank.
func (a Matrix) Eliminate() (rank int) {
	pivots := make([]Row, a.Width)
	for _, r := range a.Rows {
		last := r.Last()
		for last >= 0 && pivots[last] != nil {
			Xor(r, pivots[last])
			last = r[:last/64+1].Last()
		}
		if last >= 0 {
			pivots[last] = r[:last/64+1]
			rank++
		}
	}
	return rank
}

// Preimage returns a basis of the preimage under a of the span of targets. It
// starts with a basis of the kernel, for which source is -1. Every later
// vector maps to the sum of targets[source] and some earlier targets.
func (a Matrix) Preimage(targets []Row) (basis Matrix, source []int) {
	// Each row holds a vector of the domain and, in its higher words, a vector
	// of the target. Elimination clears the higher words first.
	n, low := len(a.Rows), Words(len(a.Rows))
	pairs := Matrix{Width: 64*low + a.Width}
	pairs.Rows = Rows(n+len(targets), pairs.Width)
	for i, r := range a.Rows {
		pairs.Rows[i].Flip(i)
		copy(pairs.Rows[i][low:], r)
	}
	for i, r := range targets {
		copy(pairs.Rows[n+i][low:], r)
	}
	pairs.Eliminate()
	basis.Width = n
	for i, r := range pairs.Rows {
		if last := r.Last(); 0 <= last && last < n {
			basis.Rows = append(basis.Rows, r[:low:low])
			source = append(source, max(i-n, -1))
		}
	}
	return basis, source
}
