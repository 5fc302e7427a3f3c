package zigzag

// vector is a sum of generators, ascending. The last is its pivot.
type vector []int32

func (v vector) pivot() int32 { return v[len(v)-1] }

// workspace does the arithmetic of one reduction at a time without allocating.
type workspace struct {
	sum, spare vector
	kept       vector
}

// add returns a+b, which lasts through the next call of add and no longer.
func (w *workspace) add(a, b vector) vector {
	if cap(w.spare) < len(a)+len(b) {
		w.spare = make(vector, 2*(len(a)+len(b)))
	}
	sum := w.spare[:len(a)+len(b)]
	i, j, n := 0, 0, 0
	for i < len(a) && j < len(b) {
		switch p, q := a[i], b[j]; {
		case p < q:
			sum[n] = p
			i, n = i+1, n+1
		case p > q:
			sum[n] = q
			j, n = j+1, n+1
		default:
			i, j = i+1, j+1
		}
	}
	for ; i < len(a); i, n = i+1, n+1 {
		sum[n] = a[i]
	}
	for ; j < len(b); j, n = j+1, n+1 {
		sum[n] = b[j]
	}
	w.sum, w.spare = sum, w.sum
	return sum[:n]
}

// keep returns a copy of v that lasts until release.
func (w *workspace) keep(v vector) vector {
	if len(w.kept)+len(v) > cap(w.kept) {
		const least, most = 16, 1 << 18
		w.kept = make(vector, 0, max(len(v), least, min(2*cap(w.kept), most)))
	}
	w.kept = append(w.kept, v...)
	return w.kept[len(w.kept)-len(v):]
}

func (w *workspace) release() { w.kept = w.kept[:0] }
