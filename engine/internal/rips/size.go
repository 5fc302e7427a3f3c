package rips

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/zigbar/zigbar/engine/internal/metric"
)

// SizeError reports a job that is expected to be too large.
type SizeError struct {
	What   string
	Limit  int
	Advice string // the options that would serve, if any
}

func (e *SizeError) Error() string { return fmt.Sprintf("over %d %s: %s", e.Limit, e.What, e.Advice) }

// gradeCost is how many simplices of the limit each grade of a degree-Rips
// complex stands for. Its homology takes some hundreds of bytes a grade.
const gradeCost = 20

// A job is a way to compute on a graph.
type job struct {
	maxDist float64
	lines   int // on the coarser axis of the grid
}

// A forecast predicts the size of a job from the balls around a few points, so
// that one that is too large is refused before any work.
type forecast struct {
	balls  [][]float64 // their sorted lengths
	points int
	// weight scales the grades of degree-Rips for the degree of homology. It is
	// 0 for function-Rips.
	weight float64
	limit  int
}

// checkSize returns a *SizeError if homology in a degree is out of reach.
func (g *Graph) checkSize(ctx context.Context, linesX, linesY, degree, limit int) error {
	n := g.space.Len()
	if n == 0 || g.values != nil && n*(n-1)/2 <= limit {
		return nil
	}
	f := forecast{points: n, limit: limit}
	if g.values == nil {
		f.weight = math.Pow(3, float64(min(degree, 4)-1))
	}
	if err := f.sample(ctx, g.balls); err != nil {
		return err
	}
	asked := job{math.Inf(1), n}
	for _, lines := range []int{linesX, linesY} {
		if lines > 0 {
			asked.lines = min(asked.lines, lines)
		}
	}
	switch edges, grades := f.size(asked); {
	case edges > float64(limit):
		return &SizeError{fmt.Sprintf("edges, with about %.0f here", rough(edges)), limit, f.advice(asked)}
	case grades > float64(limit/gradeCost):
		return &SizeError{fmt.Sprintf("grades in a degree-Rips complex, with about %.0f here", rough(grades)), limit / gradeCost, f.advice(asked)}
	}
	return nil
}

func (f *forecast) sample(ctx context.Context, balls *metric.Balls) error {
	const most, fewest, lengths = 256, 16, 1 << 20
	var ball []metric.Neighbour
	for i, total := 0, 0; i < min(f.points, most) && (i < fewest || total < lengths); i++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		v := i
		if f.points > most { // the golden ratio falls in with no period of the data
			v = int(math.Mod(float64(i)*math.Phi, 1) * float64(f.points))
		}
		ball = balls.Around(ball[:0], v)
		f.balls, total = append(f.balls, sortedLengths(nil, ball)), total+len(ball)
	}
	return nil
}

func sortedLengths(dst []float64, ball []metric.Neighbour) []float64 {
	for _, u := range ball {
		dst = append(dst, u.Length)
	}
	slices.Sort(dst)
	return dst
}

// size returns the edges of a job, and the grades of those that will be kept. A
// degree-Rips vertex with c grades keeps about √c edges, each with c grades.
func (f *forecast) size(j job) (edges, grades float64) {
	for _, lengths := range f.balls {
		degree := sort.Search(len(lengths), func(i int) bool { return lengths[i] > j.maxDist })
		edges += float64(degree) / 2
		grades += math.Pow(float64(min(degree+1, j.lines)), 1.5)
	}
	scale := float64(f.points) / float64(len(f.balls))
	return scale * edges, scale * grades * f.weight
}

// serves reports whether a job is well within the limits, as advice should be.
func (f *forecast) serves(j job) bool {
	edges, grades := f.size(j)
	return 8*edges <= float64(f.limit) && 4*gradeCost*grades <= float64(f.limit)
}

func (f *forecast) advice(asked job) string {
	var options []string
	for _, lines := range []int{200, 100, 50, 20, 10} {
		if f.serves(job{asked.maxDist, lines}) {
			options = append(options, fmt.Sprintf("--grid %dx%d", lines, lines))
			break
		}
	}
	// Floats that are not negative are ordered like their bits.
	tooFar := sort.Search(math.MaxInt32, func(high int) bool {
		maxDist := math.Float64frombits(uint64(high) << 32)
		return !(maxDist <= math.MaxFloat64) || !f.serves(job{maxDist, asked.lines})
	})
	if tooFar > 1 {
		options = append(options, fmt.Sprintf("--maxdist %.2g", rough(math.Float64frombits(uint64(tooFar-1)<<32))))
	}
	if len(options) == 0 {
		return "use fewer points"
	}
	return "use " + strings.Join(options, " or ")
}

// rough rounds down to two digits.
func rough(x float64) float64 {
	digits := strconv.FormatFloat(x, 'e', 16, 64)
	rounded, _ := strconv.ParseFloat(digits[:3]+digits[strings.IndexByte(digits, 'e'):], 64)
	return rounded
}
