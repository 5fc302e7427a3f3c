package clique

import (
	"cmp"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/chain"
)

// A difference collects the changes between old listings and new ones.
type difference struct {
	nodes []node
	// A simplex that passes from one vertex to another is both gone and added.
	gone, added, regraded []chain.Change
	ids                   []uint64
}

// compare records how the simplices of v have changed.
func (d *difference) compare(v int32, old, next []simplex) {
	for len(old) > 0 || len(next) > 0 {
		switch {
		case len(next) == 0 || len(old) > 0 && old[0].compare(next[0]) < 0:
			d.gone, old = append(d.gone, d.change(v, old[0])), old[1:]
		case len(old) == 0 || old[0].compare(next[0]) > 0:
			d.added, next = append(d.added, d.change(v, next[0])), next[1:]
		default:
			if !slices.Equal(old[0].grades, next[0].grades) {
				d.regraded = append(d.regraded, d.change(v, next[0]))
			}
			old, next = old[1:], next[1:]
		}
	}
}

func (d *difference) change(v int32, s simplex) chain.Change {
	if n := len(s.others) + 1; cap(d.ids)-len(d.ids) < n {
		d.ids = make([]uint64, 0, n+512)
	}
	start := len(d.ids)
	d.ids = append(d.ids, d.nodes[v].id)
	for _, u := range s.others {
		d.ids = append(d.ids, d.nodes[u].id)
	}
	ids := slices.Clip(d.ids[start:])
	slices.Sort(ids)
	return chain.Change{Simplex: ids, Grades: s.grades}
}

// changes returns the net changes in an order that keeps faces before cofaces.
func (d *difference) changes() []chain.Change {
	highestFirst := func(a, b chain.Change) int {
		return cmp.Or(cmp.Compare(len(b.Simplex), len(a.Simplex)), slices.Compare(a.Simplex, b.Simplex))
	}
	slices.SortFunc(d.gone, highestFirst)
	stays := make([]bool, len(d.gone))
	d.added = slices.DeleteFunc(d.added, func(c chain.Change) bool {
		i, moved := slices.BinarySearchFunc(d.gone, c, highestFirst)
		if moved {
			stays[i] = true
		}
		return moved && slices.Equal(c.Grades, d.gone[i].Grades)
	})
	result := make([]chain.Change, 0, len(d.gone)+len(d.added)+len(d.regraded))
	for i, c := range d.gone {
		if !stays[i] {
			result = append(result, chain.Change{Simplex: c.Simplex})
		}
	}
	for size, total := 1, len(result)+len(d.added)+len(d.regraded); len(result) < total; size++ {
		for _, list := range [][]chain.Change{d.added, d.regraded} {
			for _, c := range list {
				if len(c.Simplex) == size {
					result = append(result, c)
				}
			}
		}
	}
	return result
}
