package metric

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/kdtree"
)

// Neighbour is a point of a ball, with its distance from the centre.
type Neighbour = struct {
	Point  int32
	Length float64
}

// Balls finds the closed balls of one radius. It is safe for concurrent use.
type Balls struct {
	space  *Space
	radius float64
	tree   *kdtree.Tree // nil if every point is tried
}

// A tree pays for many points in few dimensions.
const (
	treePoints     = 6000
	treeDimensions = 8
)

// Balls prepares the search for balls. No ball holds a point at infinite distance.
func (s *Space) Balls(ctx context.Context, radius float64) (*Balls, error) {
	b := &Balls{space: s, radius: min(radius, math.MaxFloat64)}
	if s.coordinates != nil && s.n >= treePoints && s.dimension <= treeDimensions && radius < maxCoordinate {
		b.plant(ctx)
	}
	return b, ctx.Err()
}

func (b *Balls) plant(ctx context.Context) {
	all := make([]*site, b.space.n)
	for i := range all {
		all[i] = &site{b.space.point(i), int32(i)}
	}
	b.tree = kdtree.New(sites{all, ctx.Err}, false)
}

// Around appends to dst the other points of the ball around i, in ascending order.
func (b *Balls) Around(dst []Neighbour, i int) []Neighbour {
	if b.tree != nil {
		return b.search(dst, i)
	}
	for j := range b.space.n {
		if d := b.space.Distance(i, j); d <= b.radius && j != i {
			dst = append(dst, Neighbour{int32(j), d})
		}
	}
	return dst
}

func (b *Balls) search(dst []Neighbour, i int) []Neighbour {
	// The tree compares squares, so it is given room for their rounding.
	keeper := kdtree.NewDistKeeper(b.radius*b.radius*(1+1e-9) + 1e-300)
	b.tree.NearestSet(keeper, &site{coordinates: b.space.point(i)})
	start := len(dst)
	for _, found := range keeper.Heap {
		if s, ok := found.Comparable.(*site); ok && int(s.index) != i && math.Sqrt(found.Dist) <= b.radius {
			dst = append(dst, Neighbour{s.index, math.Sqrt(found.Dist)})
		}
	}
	slices.SortFunc(dst[start:], func(p, q Neighbour) int { return cmp.Compare(p.Point, q.Point) })
	return dst
}

// A site is a point in the tree.
type site struct {
	coordinates []float64
	index       int32
}

func (p *site) Dims() int { return len(p.coordinates) }

func (p *site) Compare(q kdtree.Comparable, d kdtree.Dim) float64 {
	return p.coordinates[d] - q.(*site).coordinates[d]
}

func (p *site) Distance(q kdtree.Comparable) float64 {
	return squaredDistance(p.coordinates, q.(*site).coordinates)
}

type sites struct {
	list      []*site
	cancelled func() error
}

func (s sites) Len() int                      { return len(s.list) }
func (s sites) Index(i int) kdtree.Comparable { return s.list[i] }

func (s sites) Slice(start, end int) kdtree.Interface { return sites{s.list[start:end], s.cancelled} }

// Pivot splits at the exact median, which keeps the tree balanced on sorted
// points and on lattices.
func (s sites) Pivot(d kdtree.Dim) int {
	if s.cancelled() == nil {
		kdtree.Select(along{s.list, d}, len(s.list)/2)
	}
	return len(s.list) / 2
}

// along orders sites by one coordinate, without ties.
type along struct {
	list []*site
	kdtree.Dim
}

func (a along) Len() int      { return len(a.list) }
func (a along) Swap(i, j int) { a.list[i], a.list[j] = a.list[j], a.list[i] }

func (a along) Less(i, j int) bool {
	d := a.list[i].Compare(a.list[j], a.Dim)
	return d < 0 || d == 0 && a.list[i].index < a.list[j].index
}

func (a along) Slice(start, end int) kdtree.SortSlicer { return along{a.list[start:end], a.Dim} }
