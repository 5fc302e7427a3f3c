package engine

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"
)

type testRow struct {
	simplex []uint64
	x, y    float64
}

func bifiltrationOf(flag bool, rows ...testRow) *Bifiltration {
	b := &Bifiltration{Flag: flag}
	for _, r := range rows {
		b.Add(r.simplex, Grade{X: r.x, Y: r.y})
	}
	return b
}

var twoVertices = []testRow{{[]uint64{1}, 0, 0}, {[]uint64{2}, 1, 1}}

func TestBadRowsAreNamed(t *testing.T) {
	for _, c := range []struct {
		flag  bool
		row   testRow
		cause string
	}{
		{false, testRow{nil, 0, 0}, "no vertices"},
		{false, testRow{[]uint64{3}, math.NaN(), 0}, "(NaN, 0), which is not finite"},
		{false, testRow{[]uint64{3}, 0, math.Inf(-1)}, "not finite"},
		{false, testRow{[]uint64{2, 1, 2}, 5, 5}, "[2 1 2] repeats a vertex"},
		{false, testRow{[]uint64{3, 1}, 5, 5}, "face [3] of simplex [1 3] is missing"},
		{false, testRow{[]uint64{1, 2, 3, 4}, 5, 5}, "face [1 2 3] of simplex [1 2 3 4] is missing"},
		{false, testRow{[]uint64{1, 2}, 5, 0}, "face [2] enters at (1, 1), after its coface [1 2] at (5, 0)"},
		{false, testRow{make([]uint64, 1000), 5, 5}, "over the limit"},
		{true, testRow{[]uint64{0, 1}, 5, 5}, "face [0] of simplex [0 1] is missing"},
		{true, testRow{[]uint64{1, 2, 3}, 5, 5}, "vertices and edges only"},
	} {
		_, err := Decompose(t.Context(), bifiltrationOf(c.flag, twoVertices[0], c.row, twoVertices[1]), Options{})
		if bad, ok := errors.AsType[*RowError](err); !ok || bad.Row != 1 || !strings.Contains(bad.Cause, c.cause) {
			t.Errorf("got %v, want row 1 and %q", err, c.cause)
		}
	}
}

func TestBadCellsAreNamed(t *testing.T) {
	at := func(x, y float64) []Grade { return []Grade{{X: x, Y: y}} }
	for cause, cell := range map[string]Cell{
		"no grade":                   {nil, nil},
		"not finite":                 {at(math.NaN(), 0), nil},
		"face 1 is missing":          {at(2, 2), []int{1}},
		"face -1 is missing":         {at(2, 2), []int{-1}},
		"face 0 enters at (1, 1)":    {at(0, 2), []int{0}},
		"its boundary is not zero: ": {at(2, 2), []int{0}},
	} {
		c := &ChainComplex{Cells: [][]Cell{{{at(0, 0), nil}}, {{at(1, 1), []int{0}}}, {{at(0, 0), []int{0, 0}}, cell}}}
		_, err := Homology(t.Context(), c, Options{})
		if bad, ok := errors.AsType[*CellError](err); !ok || bad.Dimension != 2 || bad.Index != 1 || !strings.Contains(bad.Cause, cause) {
			t.Errorf("got %v, want cell 1 of dimension 2 and %q", err, cause)
		}
	}
}

func TestEmptyInputsAreValid(t *testing.T) {
	want := []Decomposition{{Degree: 0, Decomposable: true}, {Degree: 1, Decomposable: true}}
	for _, in := range []Input{&Bifiltration{}, &Bifiltration{Flag: true}, &ChainComplex{}, &Rips{}} {
		for _, method := range []Method{Auto, Zigzag} {
			if got, err := Decompose(t.Context(), in, Options{Method: method}); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%T: got %v, %v", in, got, err)
			}
		}
	}
}

func TestAnEdgeWaitsForItsEnds(t *testing.T) {
	b := bifiltrationOf(true, append(twoVertices, testRow{[]uint64{1, 2}, -100, 2})...)
	for _, opts := range []Options{{}, {GridX: 2}} {
		got, err := Decompose(t.Context(), b, opts)
		if err != nil || !reflect.DeepEqual(got[0].Bars[1].Interval, Interval{[]Grade{{X: 1, Y: 1}}, []Grade{{X: 1, Y: 2}}}) {
			t.Errorf("%+v: got %v, %v", opts, got, err)
		}
	}
}

func TestRegradingPastACofaceIsRefused(t *testing.T) {
	e, err := NewEvolving(t.Context(), bifiltrationOf(false, append(twoVertices, testRow{[]uint64{1, 2}, 2, 2})...), Options{})
	if err != nil {
		t.Fatal(err)
	}
	before := e.Snapshot()
	var d Delta
	d.Add([]uint64{9}, Grade{})
	d.Add([]uint64{1}, Grade{X: 3})
	const want = "row 1: face [1] enters at (3, 0), after its coface [1 2] at (2, 2)"
	if err := e.Apply(t.Context(), &d); err == nil || err.Error() != want || !reflect.DeepEqual(e.Snapshot(), before) {
		t.Errorf("got %v and %v", err, e.Snapshot())
	}
}

func TestBadOptionsAndCancellation(t *testing.T) {
	b := bifiltrationOf(false, twoVertices...)
	for _, opts := range []Options{{Degrees: []int{-1}}, {Method: 7}, {GridX: -1}} {
		if _, err := Decompose(t.Context(), b, opts); err == nil {
			t.Errorf("%+v was accepted", opts)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Decompose(ctx, b, Options{Progress: func(string, int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled on the way: got %v", err)
	}
}
