package clique

import (
	"cmp"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/plane"
)

// A link is the graph that the kept edges make on a vertex's earlier
// neighbours. Its cliques, with that vertex, are the vertex's simplices.
type link struct {
	g      *graph
	index  index      // the members, nearest first
	spokes []member   // each member, with the grades of its edge to the centre
	rims   [][]member // each member's neighbours, with the grades of their triangle

	arcs   []arc
	hits   []hit
	pairs  []pair
	degree []int32
	store  []member
	grades arena
}

// A member is a vertex of a link, with the grades of a simplex that holds it.
// Lists of members are sorted by number.
type member struct {
	number int32
	grades staircase
}

type pair struct {
	a, b   int32
	grades staircase
}

// triangles counts the edges of v's link without building it.
func (l *link) triangles(v int32) (count int) {
	l.index.reset(len(l.g.vertices))
	for _, a := range l.g.vertices[v].kept {
		l.index.add(a.to)
	}
	for _, u := range l.index.members {
		l.hits = l.index.hits(l.hits, l.g.vertices[u].kept)
		count += len(l.hits)
	}
	return count
}

// load builds the link of v. Without grades it serves only for counting.
func (l *link) load(v int32, graded bool) {
	centre := &l.g.vertices[v]
	l.arcs = append(l.arcs[:0], centre.kept...)
	slices.SortFunc(l.arcs, func(a, b arc) int {
		if a.length != b.length {
			return cmp.Compare(a.length, b.length)
		}
		return byEnd(a, b)
	})
	l.index.reset(len(l.g.vertices))
	l.grades.reset()
	l.spokes, l.pairs = l.spokes[:0], l.pairs[:0]
	for i, a := range l.arcs {
		spoke := member{number: int32(i)}
		if graded {
			spoke.grades = l.g.edgeGrades(centre, a, &l.grades)
		}
		l.index.add(a.to)
		l.spokes = append(l.spokes, spoke)
	}
	for i, a := range l.arcs {
		end := &l.g.vertices[a.to]
		l.hits = l.index.hits(l.hits, end.kept)
		for _, h := range l.hits {
			p := pair{a: int32(i), b: h.member}
			if graded {
				p.grades = end.restrict(l.grades.intersect(l.spokes[i].grades, l.spokes[h.member].grades), h.arc, &l.grades)
			}
			l.pairs = append(l.pairs, p)
		}
	}
	l.sortRims()
}

// sortRims turns the pairs into sorted lists of neighbours. Transposing lists
// in order sorts them, and the transpose of a link is the link.
func (l *link) sortRims() {
	n := len(l.spokes)
	l.degree = resize(l.degree, n)
	clear(l.degree)
	for _, p := range l.pairs {
		l.degree[p.a]++
		l.degree[p.b]++
	}
	l.store, l.rims = resize(l.store, 4*len(l.pairs)), resize(l.rims, 2*n)
	rest := l.store
	for i := range l.rims {
		l.rims[i], rest = rest[:0], rest[l.degree[i%n]:]
	}
	unsorted := l.rims[n:]
	for _, p := range l.pairs {
		unsorted[p.a] = append(unsorted[p.a], member{p.b, p.grades})
		unsorted[p.b] = append(unsorted[p.b], member{p.a, p.grades})
	}
	for a, rim := range unsorted {
		for _, b := range rim {
			l.rims[b.number] = append(l.rims[b.number], member{int32(a), b.grades})
		}
	}
}

// seek returns the members from a number on.
func seek(members []member, number int32) []member {
	// Numbers are distinct, so the one sought is no further in than that.
	lo, hi := 0, min(len(members), int(number))
	for lo < hi {
		if mid := (lo + hi) / 2; members[mid].number < number {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return members[lo:]
}

// margin returns how p lies in the triangle of the centre, a and b.
func (l *link) margin(a, b int32, p plane.Grade) margin {
	if rest := seek(l.rims[a], b); len(rest) > 0 && rest[0].number == b {
		return marginOf(rest[0].grades, p)
	}
	return 0
}

// common appends to dst the members of both lists, with their grades intersected.
func common(dst, a, b []member, grades *arena) []member {
	if len(a) > len(b) {
		a, b = b, a
	}
	far := len(b) > hubRatio*len(a)
	for _, m := range a {
		if far {
			b = seek(b, m.number)
		}
		for len(b) > 0 && b[0].number < m.number {
			b = b[1:]
		}
		if len(b) > 0 && b[0].number == m.number {
			dst = append(dst, member{m.number, grades.intersect(m.grades, b[0].grades)})
		}
	}
	return dst
}

// coneTries bounds the search for a cone, which otherwise takes longest where
// there is none. Members are tried nearest first.
const coneTries = 128

// coned reports whether the boundary of a top simplex, the centre with clique,
// is at its corner p a sum of the boundaries of lesser simplices, so that it is
// not needed there. That is so if a vertex z makes a larger clique at p, and
// each other face of that is lesser: it is present before p, or lacks the
// centre, or has z in place of a member with a greater number.
func (l *link) coned(clique []int32, p plane.Grade) bool {
	guide := clique[0]
	for _, a := range clique[1:] {
		if len(l.rims[a]) < len(l.rims[guide]) {
			guide = a
		}
	}
	rim := l.rims[guide]
	for _, z := range rim[:min(len(rim), coneTries)] {
		if l.arcs[z.number].length > p.Y {
			break
		}
		if marginOf(z.grades, p) != 0 && l.cones(z.number, guide, clique, p) {
			return true
		}
	}
	return false
}

// cones finishes the test of a z whose triangle with guide is present at p.
func (l *link) cones(z, guide int32, clique []int32, p plane.Grade) bool {
	for _, a := range clique {
		if a != guide && l.margin(a, z, p) == 0 {
			return false
		}
	}
	for _, replaced := range clique {
		if z > replaced && l.faceMargin(z, replaced, clique, p) == inside {
			return false
		}
	}
	return true
}

// faceMargin returns how p lies in the simplex that has z in place of a member of clique.
func (l *link) faceMargin(z, replaced int32, clique []int32, p plane.Grade) margin {
	m := marginOf(l.spokes[z].grades, p)
	for i, a := range clique {
		if a == replaced {
			continue
		}
		m &= l.margin(a, z, p)
		for _, b := range clique[:i] {
			if b != replaced {
				m &= l.margin(a, b, p)
			}
		}
	}
	return m
}
