package client

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

// The defaults of [WindowOptions].
const (
	DefaultWindowSize    = 200
	DefaultNeighbours    = 5
	DefaultSnapshotEvery = 100
)

const (
	maxWindowSize = 20_000
	maxEdges      = 10_000_000
	maxEmbedSpan  = 1_000_000
	// maxCoordinate keeps every sum of squares finite.
	maxCoordinate = 1e150
)

// WindowOptions are the settings of a [Window]. Zero means the default.
type WindowOptions struct {
	// Size is the number of points in the window, at most 20,000.
	Size int
	// Stride is the number of new points in each message; the default is 1.
	Stride int
	// Neighbours is the k of the density estimate. A point's codensity is the
	// distance to its k-th nearest neighbour, or to its farthest if it has fewer.
	Neighbours int
	// MaxDist, when positive, leaves out the edges that are longer.
	MaxDist float64
	// SnapshotEvery is the number of messages from one snapshot to the next.
	SnapshotEvery int
	// Embed, when positive, takes a time series of single values s, and makes
	// the points (s[t], s[t+Delay], …) of this dimension. Delay defaults to 1.
	Embed, Delay int
	// Preview adds a thumbnail of the points' first two coordinates to each
	// message, which the live page draws.
	Preview bool
}

// Window turns a stream of points into the messages of one series: the
// function-Rips bifiltration of the latest points, graded by codensity and
// distance. The n-th point is vertex n, counted from 0. A Window does no I/O and
// is not safe for concurrent use.
type Window struct {
	opts    WindowOptions
	samples []float64 // the values that the next embedded point needs

	points []point
	first  uint64 // the id of points[0]
	// The series holds the vertices from sentFirst up to sentEnd.
	sentFirst, sentEnd uint64
	messages           uint64
	resync             bool
	nearest            []float64 // scratch for codensity
	view               view
}

type point struct {
	at        []float64
	codensity float64 // as last sent
	stale     bool    // its nearest neighbours may have changed since
}

// NewWindow returns an empty window.
func NewWindow(opts WindowOptions) (*Window, error) {
	switch {
	case min(opts.Size, opts.Stride, opts.Neighbours, opts.SnapshotEvery, opts.Embed, opts.Delay) < 0 || !(opts.MaxDist >= 0):
		return nil, errors.New("a window's settings cannot be negative")
	case opts.Size > maxWindowSize:
		return nil, &engine.LimitError{What: "points in a window", Limit: maxWindowSize}
	case opts.Delay > 0 && opts.Embed == 0:
		return nil, errors.New("a delay needs an embedding dimension")
	case float64(opts.Embed)*float64(max(opts.Delay, 1)) > maxEmbedSpan:
		return nil, &engine.LimitError{What: "values in the span of a delay embedding", Limit: maxEmbedSpan}
	}
	opts.Size = cmp.Or(opts.Size, DefaultWindowSize)
	opts.Stride = cmp.Or(opts.Stride, 1)
	opts.Neighbours = cmp.Or(opts.Neighbours, DefaultNeighbours)
	opts.MaxDist = cmp.Or(opts.MaxDist, math.Inf(1))
	opts.SnapshotEvery = cmp.Or(opts.SnapshotEvery, DefaultSnapshotEvery)
	opts.Delay = cmp.Or(opts.Delay, 1)
	return &Window{opts: opts}, nil
}

// Push takes a point, or one value of an embedded time series. It returns the
// next message when one is due, or else nil: a snapshot once the window is full,
// and then a message for each stride. Publish them all, in order.
func (w *Window) Push(values ...float64) (*codec.Message, error) {
	if err := w.check(values); err != nil {
		return nil, err
	}
	at := slices.Clone(values)
	if w.opts.Embed > 0 {
		if at = w.embed(values[0]); at == nil {
			return nil, nil
		}
	}
	w.slide(at)
	if len(w.points) < w.opts.Size || w.messages > 0 && w.end()-w.sentEnd < uint64(w.opts.Stride) {
		return nil, nil
	}
	return w.Flush()
}

// Flush returns a message for the points that no message has had yet, or nil if
// there are none. Call it at the end of the stream.
func (w *Window) Flush() (*codec.Message, error) {
	if w.end() == w.sentEnd {
		return nil, nil
	}
	m := &codec.Message{
		Seq:  new(w.messages + 1),
		Axes: codec.Axes{X: codec.Axis{Label: "codensity"}, Y: codec.Axis{Label: "distance"}},
	}
	var err error
	if w.messages%uint64(w.opts.SnapshotEvery) == 0 || w.first >= w.sentEnd || w.resync {
		m.Snapshot = &engine.Bifiltration{Flag: true}
		err = w.addRows(m.Snapshot.Add, 0)
	} else {
		m.Delta = &engine.Delta{}
		for id := w.sentFirst; id < w.first; id++ {
			m.Delta.Remove([]uint64{id})
		}
		err = w.addRows(m.Delta.Add, int(w.sentEnd-w.first))
	}
	if err != nil {
		return nil, err
	}
	if w.opts.Preview {
		m.Preview = w.view.draw(w.points, w.first)
	}
	w.sentFirst, w.sentEnd, w.resync = w.first, w.end(), false
	w.messages++
	return m, nil
}

// Resync makes the next message a snapshot. Call it when a message was lost or
// refused, as the stage refuses every delta after it.
func (w *Window) Resync() { w.resync = true }

func (w *Window) end() uint64 { return w.first + uint64(len(w.points)) }

func (w *Window) check(values []float64) error {
	switch {
	case len(values) == 0:
		return errors.New("a point has no coordinates")
	case w.opts.Embed > 0 && len(values) > 1:
		return fmt.Errorf("a delay embedding takes one value at a time, not %d", len(values))
	case w.opts.Embed == 0 && len(w.points) > 0 && len(values) != len(w.points[0].at):
		return fmt.Errorf("a point has %d coordinates, and those before it %d", len(values), len(w.points[0].at))
	}
	for _, v := range values {
		if !(math.Abs(v) <= maxCoordinate) {
			return fmt.Errorf("the value %v is not a number within ±%v", v, maxCoordinate)
		}
	}
	return nil
}

// embed returns the point that ends with v, or nil if too few values came before.
func (w *Window) embed(v float64) []float64 {
	if w.samples = append(w.samples, v); len(w.samples) <= (w.opts.Embed-1)*w.opts.Delay {
		return nil
	}
	at := make([]float64, w.opts.Embed)
	for i := range at {
		at[i] = w.samples[i*w.opts.Delay]
	}
	w.samples = w.samples[1:]
	return at
}

// slide adds a point and drops the oldest. A codensity can change only if one
// of the two is among the point's nearest neighbours, or if it had too few.
func (w *Window) slide(at []float64) {
	var left []float64
	if len(w.points) == w.opts.Size {
		left, w.points = w.points[0].at, w.points[1:]
		w.first++
	}
	few := w.sentEnd-w.sentFirst <= uint64(w.opts.Neighbours)
	for i := range w.points {
		p := &w.points[i]
		p.stale = p.stale || few || distance(p.at, at) < p.codensity || left != nil && distance(p.at, left) <= p.codensity
	}
	w.points = append(w.points, point{at: at, stale: true})
}

// addRows adds the points from fresh on with their edges, and the earlier ones
// whose codensity has changed. An edge waits for its ends, so with x = 0 it
// enters at the larger of their codensities and is never sent again.
func (w *Window) addRows(add func([]uint64, engine.Grade), fresh int) error {
	edges := 0
	for i := fresh; i < len(w.points); i++ {
		for j := range i {
			length := distance(w.points[j].at, w.points[i].at)
			if length > w.opts.MaxDist {
				continue
			}
			if edges++; edges > maxEdges {
				return &engine.LimitError{What: "edges in one message; limit their length or shrink the window", Limit: maxEdges}
			}
			add([]uint64{w.first + uint64(j), w.first + uint64(i)}, engine.Grade{Y: length})
		}
	}
	for i := range w.points {
		p := &w.points[i]
		sent := p.codensity
		if p.stale {
			p.codensity, p.stale = w.codensity(i), false
		}
		if i >= fresh || p.codensity != sent {
			add([]uint64{w.first + uint64(i)}, engine.Grade{X: p.codensity})
		}
	}
	return nil
}

func (w *Window) codensity(i int) float64 {
	// The point itself is among these, at distance 0.
	nearest, k := w.nearest[:0], w.opts.Neighbours
	for _, q := range w.points {
		d := distance(w.points[i].at, q.at)
		if len(nearest) > k {
			if d >= nearest[k] {
				continue
			}
			nearest = nearest[:k]
		}
		at, _ := slices.BinarySearch(nearest, d)
		nearest = slices.Insert(nearest, at, d)
	}
	w.nearest = nearest
	return nearest[len(nearest)-1]
}

// distance has the bits of the engine's lengths: the conversion rules out a
// fused multiply-add.
func distance(p, q []float64) float64 {
	var sum float64
	for i, c := range p {
		sum += float64((c - q[i]) * (c - q[i]))
	}
	return math.Sqrt(sum)
}
