package split

import "github.com/zigbar/zigbar/engine/internal/plane"

// Edits may leave a relation with terms past its grade, as long as the
// presentation is graded again by the next run.

// freeList holds the numbers of removed cells. Pending relations may mention
// them until the next run is over.
type freeList struct{ ready, removed []int32 }

func (f *freeList) recycle() { f.ready, f.removed = append(f.ready, f.removed...), f.removed[:0] }

// take returns a free number, or else end.
func (f *freeList) take(end int) int32 {
	if len(f.ready) == 0 {
		return int32(end)
	}
	n := f.ready[len(f.ready)-1]
	f.ready = f.ready[:len(f.ready)-1]
	return n
}

// NewGenerator adds a generator. Until one is removed they are numbered from 0.
func (s *Splitter) NewGenerator(grade plane.Grade) int32 {
	g := s.freeGenerators.take(len(s.generators))
	if int(g) == len(s.generators) {
		s.generators, s.blocks = append(s.generators, generator{}), append(s.blocks, block{})
	}
	s.generators[g].grade = grade
	s.isolate(g)
	return g
}

// NewRelation adds a relation. Until one is removed they are numbered from 0.
func (s *Splitter) NewRelation(grade plane.Grade, terms []int32) int32 {
	r := s.freeRelations.take(len(s.relations))
	if int(r) == len(s.relations) {
		s.relations = append(s.relations, relation{})
	}
	s.relations[r] = relation{grade: grade, terms: s.arena.Set(s.relations[r].terms, terms)}
	if len(terms) > 0 {
		s.postpone(r)
	}
	return r
}

// NewPair adds a trivial pair to a splitter with an observer.
func (s *Splitter) NewPair(grade plane.Grade) (g, r int32) {
	g, r = s.NewGenerator(grade), s.NewRelation(grade, nil)
	s.blocks[g].state = trivial
	s.relations[r].terms = s.arena.Append(s.relations[r].terms, g)
	s.link(r, placed)
	return g, r
}

// GeneratorGrade returns the grade of generator g.
func (s *Splitter) GeneratorGrade(g int32) plane.Grade { return s.generators[g].grade }

// RelationGrade returns the grade of relation r.
func (s *Splitter) RelationGrade(r int32) plane.Grade { return s.relations[r].grade }

// EditGenerator replaces generator g by its sum with others, at a new grade.
func (s *Splitter) EditGenerator(g int32, others []int32, grade plane.Grade) {
	s.dissolve(s.generators[g].block)
	s.touch(g)
	s.generators[g].grade = grade
	if len(others) > 0 {
		s.shear(g, others)
	}
}

// RemoveGenerator removes a generator that is a term of no relation.
func (s *Splitter) RemoveGenerator(g int32) {
	s.dissolve(s.generators[g].block)
	s.touch(g)
	s.versions.replace(g, nil, false)
	s.blocks[g].state = unused
	s.freeGenerators.removed = append(s.freeGenerators.removed, g)
}

// RemoveRelation adds relation r to each of heirs, and then removes it.
func (s *Splitter) RemoveRelation(r int32, heirs []int32) {
	s.reopen(r)
	rel := &s.relations[r]
	for _, h := range heirs {
		s.noteSum(h, []int32{r})
		if rel.state == zero {
			continue
		}
		if s.reopen(h); s.relations[h].state == zero {
			s.postpone(h)
		}
		s.relations[h].terms = append(s.relations[h].terms, rel.terms...)
	}
	rel.terms, rel.state = rel.terms[:0], zero
	s.freeRelations.removed = append(s.freeRelations.removed, r)
}

// reopen makes relation r pending, unless it is zero.
func (s *Splitter) reopen(r int32) {
	if rel := &s.relations[r]; rel.state == placed {
		s.dissolve(s.generators[rel.terms[0]].block)
	}
}
