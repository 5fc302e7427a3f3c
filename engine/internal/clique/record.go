package clique

import (
	"cmp"
	"context"
	"slices"

	"github.com/zigbar/zigbar/engine/internal/chain"
)

// A regrade is a vertex that has new grades.
type regrade struct {
	v      int32
	single bool // it had one grade, and has one
}

// record writes changes into the vertices and their neighbours, and notes the
// vertices that they touch.
func (t *Tracker) record(ctx context.Context, changes []chain.Change) (regraded []regrade, removed []int32, err error) {
	for _, c := range changes {
		if len(c.Simplex) != 1 {
			continue
		}
		v := t.slot(c.Simplex[0])
		old := t.g.vertices[v].grades
		if len(c.Grades) == 0 {
			removed = append(removed, v)
		} else if !slices.Equal(old, c.Grades) {
			regraded = append(regraded, regrade{v, len(old) <= 1 && len(c.Grades) == 1})
			t.setVertex(v, c.Grades)
		}
	}
	for i, c := range changes {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		if len(c.Simplex) == 2 {
			t.setEdge(t.slots[c.Simplex[0]], t.slots[c.Simplex[1]], c.Grades)
		}
	}
	for _, v := range removed {
		t.corners -= len(t.g.vertices[v].grades)
		t.g.vertices[v].grades = nil
	}
	return regraded, removed, nil
}

// slot returns the place of the vertex with an id, making one if need be.
func (t *Tracker) slot(id uint64) int32 {
	v, ok := t.slots[id]
	if ok {
		return v
	}
	if last := len(t.free) - 1; last >= 0 {
		v, t.free = t.free[last], t.free[:last]
	} else {
		v = int32(len(t.nodes))
		t.nodes, t.g.vertices = append(t.nodes, node{}), append(t.g.vertices, vertex{})
	}
	t.slots[id], t.nodes[v].id = v, id
	return v
}

func (t *Tracker) setVertex(v int32, grades staircase) {
	t.corners += len(grades) - len(t.g.vertices[v].grades)
	t.g.vertices[v].grades = slices.Clone(grades)
	t.nodes[v].entry = t.g.entry(v)
	t.touch(v)
	for _, n := range t.nodes[v].neighbours {
		t.touch(n.to)
	}
}

func (t *Tracker) setEdge(u, v int32, grades staircase) {
	key := [2]int32{min(u, v), max(u, v)}
	if len(t.several) > 0 {
		t.corners -= len(t.several[key])
		delete(t.several, key)
	}
	n := neighbour{corners: int32(len(grades))}
	if copy(n.grade[:], grades); len(grades) > 1 {
		t.several[key] = slices.Clone(grades)
		t.corners += len(grades)
	}
	t.setNeighbour(u, v, n)
	t.setNeighbour(v, u, n)
}

// setNeighbour leaves new and removed neighbours for tidy, so that loading a
// long list is not quadratic.
func (t *Tracker) setNeighbour(v, to int32, n neighbour) {
	t.touch(v)
	n.to = to
	node := &t.nodes[v]
	if i, ok := findNeighbour(node.neighbours[:node.sorted], to); ok {
		node.neighbours[i] = n
	} else {
		node.neighbours = append(node.neighbours, n)
	}
}

func findNeighbour(neighbours []neighbour, to int32) (int, bool) {
	return slices.BinarySearchFunc(neighbours, to, func(n neighbour, to int32) int { return cmp.Compare(n.to, to) })
}

func (t *Tracker) touch(v int32) {
	if !t.nodes[v].touched {
		t.nodes[v].touched = true
		t.touched = append(t.touched, v)
	}
}

func (n *node) tidy() {
	added := len(n.neighbours) > n.sorted
	n.neighbours = slices.DeleteFunc(n.neighbours, func(e neighbour) bool { return e.corners == 0 })
	if added {
		slices.SortFunc(n.neighbours, func(a, b neighbour) int { return cmp.Compare(a.to, b.to) })
	}
	n.sorted, n.touched = len(n.neighbours), false
}

// attached returns v with the edges that it now has to earlier vertices.
func (t *Tracker) attached(v int32) vertex {
	node, next := &t.nodes[v], t.g.vertices[v]
	next.down, next.bent = t.arcs[:0], nil
	for i := range node.neighbours {
		n := &node.neighbours[i]
		if t.nodes[n.to].entry.compare(node.entry) > 0 {
			continue
		}
		grades := n.grade[:]
		if n.corners > 1 {
			grades = t.several[[2]int32{min(v, n.to), max(v, n.to)}]
		}
		next.attach(n.to, t.g.vertices[n.to].grades, grades, &t.scratch)
	}
	t.arcs = next.down
	if old := t.g.vertices[v].down; slices.Equal(old, next.down) {
		next.down = old
	} else {
		next.down = slices.Clone(next.down)
	}
	return next
}

// reattach brings the graph up to date at the touched vertices. Unless the
// collapse is to start afresh, it marks the stars that see a difference.
func (t *Tracker) reattach(ctx context.Context, afresh bool) error {
	touched := t.touched
	t.touched = t.touched[:0]
	next := make([]vertex, len(touched))
	for i, v := range touched {
		if err := ctx.Err(); err != nil {
			return err
		}
		t.nodes[v].tidy()
		next[i] = t.attached(v)
	}
	var lost []edge
	if !afresh {
		for i, v := range touched {
			if err := ctx.Err(); err != nil {
				return err
			}
			t.markEdges(v, &next[i])
			lost = t.carryKept(lost, v, &next[i])
		}
	}
	for i, v := range touched {
		t.g.count(&t.g.vertices[v], -1)
		t.g.vertices[v] = next[i]
		t.g.count(&next[i], 1)
	}
	for _, e := range lost {
		t.setKept(e, false)
	}
	return nil
}
