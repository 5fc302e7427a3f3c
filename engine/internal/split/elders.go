package split

import "github.com/zigbar/zigbar/engine/internal/plane"

// elders lists the generators of one block, the oldest first. It reads only as
// far as it is asked, since many searches in a large block need only the start.
type elders struct {
	// all has the generators of every block, sorted at most once in a run.
	all   []int32
	read  int
	block int32
	list  []elder
}

type elder struct {
	grade     plane.Grade
	generator int32
}

// listElders turns the list to a block.
func (s *Splitter) listElders(block int32) {
	e := &s.elders
	if e.all == nil {
		for g := range s.generators {
			if state := s.blocks[s.generators[g].block].state; state == growing || state == frozen {
				e.all = append(e.all, int32(g))
			}
		}
		plane.SortBy(e.all, func(g int32) plane.Grade { return plane.Transpose(s.generators[g].grade) })
	}
	e.read, e.block, e.list = 0, block, e.list[:0]
}

// elder returns the generator at place i of the list, or nil past its end.
func (s *Splitter) elder(i int) *elder {
	e := &s.elders
	for ; i >= len(e.list) && len(e.list) < int(s.blocks[e.block].size); e.read++ {
		if g := e.all[e.read]; s.generators[g].block == e.block {
			e.list = append(e.list, elder{s.generators[g].grade, g})
		}
	}
	if i >= len(e.list) {
		return nil
	}
	return &e.list[i]
}
