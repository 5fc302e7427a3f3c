package zigzag

// vector is a sum of generators, ascending. The last is its pivot.
type vector []int32

func (v vector) pivot() int32 { return v[len(v)-1] }

// adder does the arithmetic of one reduction at a time without allocating.
type adder struct {
	buffers [2]vector
	turn    uint
}

// add returns a+b, which lasts through the next call of add and no longer.
func (w *adder) add(a, b vector) vector {
	w.turn++
	buffer := &w.buffers[w.turn%2]
	if len(*buffer) < len(a)+len(b) {
		*buffer = make(vector, 2*(len(a)+len(b))+8)
	}
	sum := *buffer
	i, j, n := 0, 0, 0
	for i < len(a) && j < len(b) {
		// No branch here depends on the terms, as none would be predicted.
		p, q := a[i], b[j]
		sum[n] = min(p, q)
		i, j, n = i+one(p <= q), j+one(q <= p), n+one(p != q)
	}
	for ; i < len(a); i, n = i+1, n+1 {
		sum[n] = a[i]
	}
	for ; j < len(b); j, n = j+1, n+1 {
		sum[n] = b[j]
	}
	return sum[:n]
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// store holds vectors end to end, each after its length. Tables of handles have
// no pointers, which spares them the garbage collector.
type store struct{ words []int32 }

// handle finds a vector in a store. It is positive.
type handle = int32

func (s *store) reset() { s.words = s.words[:0] }

func (s *store) put(v vector) handle {
	s.words = append(s.words, int32(len(v)))
	h := handle(len(s.words))
	for _, g := range v { // most vectors are too short to repay a call of copy
		s.words = append(s.words, g)
	}
	return h
}

func (s *store) get(h handle) vector { return s.words[h : h+s.words[h-1]] }
