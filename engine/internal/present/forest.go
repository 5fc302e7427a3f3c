package present

// forest is the reducer for a graph: a minimum spanning forest of rooted trees.
// An insertion costs about the length of the cycle that it returns.
type forest struct {
	*presenter
	nodes []node
	// component is a union-find structure: a parent, or minus the size.
	component []int32
	cells     []int32
}

type node struct {
	parent, edge int32
	visit        int32 // one more than the edge that last climbed past it
}

func newForest(p *presenter, vertices int) *forest {
	f := &forest{presenter: p, nodes: make([]node, vertices), component: nones(vertices)}
	for v := range f.nodes {
		f.nodes[v].parent = none
	}
	return f
}

func (f *forest) find(v int32) int32 {
	for f.component[v] >= 0 {
		if up := f.component[f.component[v]]; up >= 0 {
			f.component[v] = up
		}
		v = f.component[v]
	}
	return v
}

func (f *forest) insert(e int32) ([]int32, int32) {
	ends := f.Middle.Faces(int(e))
	u, v := ends[0], ends[1]
	if a, b := f.find(u), f.find(v); a != b {
		if f.component[a] < f.component[b] {
			a, b, u, v = b, a, v, u
		}
		f.component[b] += f.component[a]
		f.component[a] = b
		f.hang(u, v, e, none)
		return nil, none
	}
	top := f.commonAncestor(u, v, e+1)
	f.cells = append(f.cells[:0], e)
	last, below := e, u
	for _, end := range ends {
		for w := end; w != top; w = f.nodes[w].parent {
			edge := f.nodes[w].edge
			f.cells = append(f.cells, edge)
			if f.rank[edge] > f.rank[last] {
				last, below = edge, end
			}
		}
	}
	if last != e {
		f.hang(below, u+v-below, e, last)
	}
	return f.cells, last
}

// commonAncestor climbs from both vertices in turn, so as not to pass it by far.
func (f *forest) commonAncestor(u, v, visit int32) int32 {
	for ; ; u, v = v, u {
		if u == none {
			continue
		}
		if f.nodes[u].visit == visit {
			return u
		}
		f.nodes[u].visit = visit
		u = f.nodes[u].parent
	}
}

// hang makes v a child of parent by edge, and turns the path above v around as
// far as its root or the edge cut, which is dropped.
func (f *forest) hang(v, parent, edge, cut int32) {
	for {
		old := f.nodes[v]
		f.nodes[v].parent, f.nodes[v].edge = parent, edge
		if old.parent == none || old.edge == cut {
			return
		}
		v, parent, edge = old.parent, v, old.edge
	}
}
