package sparse

import (
	"context"
	"math"
	"slices"
)

// System is a matrix that is too large to write down, and is read as needed.
type System interface {
	// Columns appends the columns with a 1 in a row. One of Size 1 and of the
	// least possible Cost may stand for them all.
	Columns(dst []Column, row uint64) []Column
	// Rows appends the rows in which a column has a 1.
	Rows(dst []uint64, column uint64) []uint64
}

// Column describes a column of a [System].
type Column struct {
	ID uint64
	// Size is the number of its rows. Short columns are tried first.
	Size int
	// Cost is what a solution minimises: the greatest cost among its columns.
	Cost float64
}

// Solver writes vectors as sums of a system's columns. It is Gaussian
// elimination that only ever eliminates a row in which the remainder is 1, so
// it reads just the part of the system near the vector. On the incidence matrix
// of a graph it is Prim's algorithm, run from both ends of a path.
type Solver struct {
	ctx    context.Context
	system System
	floor  float64 // no solution costs less
	index  Index
	rows   []row
	proofs []proof
	links  []int32 // holds the rows' rests and the proofs' parts
	loaded int64

	sum       Sum
	seen      Index
	columns   []Column
	keys      []uint64
	remainder []int32
	used      []int32
}

type span struct{ from, to int32 }

type row struct {
	key uint64
	// An eliminated row equals its rest plus the columns of its proof.
	proof int32
	rest  span
	// waiting holds the columns that may have gained this row from eliminated ones.
	waiting Heap
	work    int
}

const standing = -1 // the proof of a row that is not eliminated

// proof is a sum of earlier proofs and perhaps one column.
type proof struct {
	parts     span
	column    uint64
	hasColumn bool
	needed    bool
}

// Reset starts on a system. Costs at or below floor count as equal.
func (s *Solver) Reset(ctx context.Context, system System, floor float64) {
	s.index.Clear(func(i int) uint64 { return s.rows[i].key })
	s.ctx, s.system, s.floor = ctx, system, floor
	s.rows, s.proofs, s.links = s.rows[:0], s.proofs[:0], s.links[:0]
}

// Cost returns the cost of the first solution since Reset, or the floor if that is more.
func (s *Solver) Cost() float64 { return s.floor }

// Solve appends to dst columns whose sum is b. If there are none it reports
// false, and b joins the system as the column id. It also reports false once
// the context is done.
func (s *Solver) Solve(dst, b []uint64, id uint64) ([]uint64, bool) {
	s.remainder, s.used = s.reduce(s.remainder[:0], s.used[:0], s.intern(b))
	for step := 1; len(s.remainder) > 0; step++ {
		if step%256 == 0 && s.ctx.Err() != nil {
			return dst, false
		}
		at := s.cheapest()
		r := s.remainder[at]
		if !s.eliminate(r) {
			rest := slices.Delete(s.remainder, at, at+1)
			s.rows[r].rest = s.store(rest)
			s.rows[r].proof = s.prove(proof{parts: s.store(s.used), column: id, hasColumn: true})
			return dst, false
		}
		s.remainder, s.used = s.reduce(s.remainder[:0], s.used, s.remainder)
	}
	return s.solution(dst), true
}

// cheapest picks the row of the remainder that has had the least work, since a
// contradiction at any one of them ends the search.
func (s *Solver) cheapest() int {
	best := 0
	for i, r := range s.remainder {
		if s.rows[r].work < s.rows[s.remainder[best]].work {
			best = i
		}
	}
	return best
}

// intern returns the numbers of rows, in space at the end of links.
func (s *Solver) intern(keys []uint64) []int32 {
	from := len(s.links)
	for _, key := range keys {
		r, added := s.index.Intern(key, int32(len(s.rows)))
		if added {
			s.rows = slices.Grow(s.rows, 1)[:r+1]
			s.rows[r] = row{key: key, proof: standing, waiting: s.rows[r].waiting[:0]}
		}
		s.links = append(s.links, r)
	}
	return s.links[from:]
}

func (s *Solver) store(v []int32) span {
	s.links = append(s.links, v...)
	return span{int32(len(s.links) - len(v)), int32(len(s.links))}
}

func (s *Solver) load(p span) []int32 { return s.links[p.from:p.to] }

func (s *Solver) prove(p proof) int32 {
	s.proofs = append(s.proofs, p)
	return int32(len(s.proofs) - 1)
}

// reduce appends to dst the vector v written in standing rows, and to used the
// proofs of the difference. dst may share the room of v.
func (s *Solver) reduce(dst, used, v []int32) ([]int32, []int32) {
	s.compressAll(v)
	used = s.accumulate(used, v)
	return s.sum.Take(dst), used
}

// accumulate adds v to the sum, given that its eliminated rows are compressed.
func (s *Solver) accumulate(used, v []int32) []int32 {
	for _, r := range v {
		if row := &s.rows[r]; row.proof == standing {
			s.sum.Toggle(r)
		} else {
			s.sum.Add(s.load(row.rest))
			used = append(used, row.proof)
		}
	}
	return used
}

// compressAll rewrites the rests of v's eliminated rows in standing rows, and
// reports whether v has any.
func (s *Solver) compressAll(v []int32) (eliminated bool) {
	for _, r := range v {
		if s.rows[r].proof == standing {
			continue
		}
		eliminated = true
		if rest := s.load(s.rows[r].rest); s.compressAll(rest) {
			s.rows[r].rest, s.rows[r].proof = s.settle(rest, proof{}, s.rows[r].proof)
		}
	}
	return eliminated
}

// settle stores the compressed vector v in standing rows, with the proof that
// is p, the given parts and the difference.
func (s *Solver) settle(v []int32, p proof, parts ...int32) (span, int32) {
	from := int32(len(s.links))
	s.links = s.accumulate(append(s.links, parts...), v)
	p.parts = span{from, int32(len(s.links))}
	s.links = s.sum.Take(s.links)
	return span{p.parts.to, int32(len(s.links))}, s.prove(p)
}

// eliminate pivots on row r with the cheapest column that has it, if any has.
func (s *Solver) eliminate(r int32) bool {
	s.columns = s.system.Columns(s.columns[:0], s.rows[r].key)
	for _, c := range s.columns {
		if c.Size == 1 && c.Cost <= s.floor {
			s.rows[r].rest, s.rows[r].proof = span{}, s.prove(proof{column: c.ID, hasColumn: true})
			return true
		}
		// Among equals the search is breadth first, which keeps solutions short.
		s.loaded++
		s.rows[r].waiting.Push(Entry{max(c.Cost, s.floor), int64(min(c.Size, 255))<<48 | s.loaded, c.ID})
	}
	s.rows[r].work += len(s.columns)
	for len(s.rows[r].waiting) > 0 {
		c := s.rows[r].waiting.Pop()
		s.keys = s.system.Rows(s.keys[:0], c.ID)
		v := s.intern(s.keys)
		s.compressAll(v)
		rest, why := s.settle(v, proof{column: c.ID, hasColumn: true})
		if slices.Contains(s.load(rest), r) {
			Without(s.load(rest), r)
			rest.to--
			s.rows[r].rest, s.rows[r].proof = rest, why
			s.floor = max(s.floor, c.Cost)
			s.bequeath(r)
			return true
		}
	}
	return false
}

// bequeath passes the waiting columns of an eliminated row to those of its rest.
func (s *Solver) bequeath(r int32) {
	from := &s.rows[r]
	heirs := s.load(from.rest)
	if len(heirs) > 1 {
		// Copies that meet again would double at every step.
		from.waiting = s.distinct(from.waiting)
	}
	for i, h := range heirs {
		heir := &s.rows[h]
		heir.work = min(heir.work+from.work, math.MaxInt32/2)
		if i == len(heirs)-1 && len(from.waiting) > len(heir.waiting) {
			heir.waiting, from.waiting = from.waiting, heir.waiting
		}
		for _, c := range from.waiting {
			heir.waiting.Push(c)
		}
	}
}

func (s *Solver) distinct(all Heap) Heap {
	kept := all[:0]
	for _, c := range all {
		if _, added := s.seen.Intern(c.ID, 0); added {
			kept.Push(c)
		}
	}
	s.seen.Clear(func(i int) uint64 { return kept[i].ID })
	return kept
}

// solution expands the used proofs into the columns that occur an odd number of times.
func (s *Solver) solution(dst []uint64) []uint64 {
	pending := 0
	toggle := func(parts []int32) {
		for _, p := range parts {
			if s.proofs[p].needed = !s.proofs[p].needed; s.proofs[p].needed {
				pending++
			} else {
				pending--
			}
		}
	}
	toggle(s.used)
	for i := len(s.proofs) - 1; pending > 0; i-- {
		if p := &s.proofs[i]; p.needed {
			p.needed = false
			pending--
			if p.hasColumn {
				dst = append(dst, p.column)
			}
			toggle(s.load(p.parts))
		}
	}
	return dst
}
