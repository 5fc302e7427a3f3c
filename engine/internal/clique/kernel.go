package clique

// firstAbovePortable returns the first z at which w[z] exceeds a[z], b[z] and
// bound, or len(w) if there is none. a and b are at least as long as w.
func firstAbovePortable(w, a, b []float64, bound float64) int {
	a, b = a[:len(w)], b[:len(w)]
	for z, value := range w {
		if value > bound && value > a[z] && value > b[z] {
			return z
		}
	}
	return len(w)
}

// firstDoubtPortable is firstAbovePortable for coarse codes: it returns the
// first z at which the value of w[z] might exceed the others.
func firstDoubtPortable(w, a, b []uint16, bound uint16) int {
	a, b = a[:len(w)], b[:len(w)]
	for z, code := range w {
		if code > max(bound, a[z], b[z])&^1 {
			return z
		}
	}
	return len(w)
}
