package codec_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

func readText(text string, opts codec.ReadOptions) (*codec.Source, error) {
	return codec.Read(context.Background(), strings.NewReader(text), opts)
}

// inputText spells out an input, so that tests can state what they expect.
func inputText(in engine.Input) string {
	var parts []string
	switch in := in.(type) {
	case *engine.Bifiltration:
		for i := range in.Len() {
			parts = append(parts, fmt.Sprint(in.Row(i)))
		}
	case *engine.ChainComplex:
		for _, cells := range in.Cells {
			parts = append(parts, fmt.Sprint(cells))
		}
	case *engine.Rips:
		parts = append(parts, fmt.Sprint(append(in.Points, in.Distances...)))
		if in.Function != nil {
			parts = append(parts, fmt.Sprint("f=", in.Function))
		}
		if in.MaxDist != nil {
			parts = append(parts, fmt.Sprint("max=", *in.MaxDist))
		}
		if in.Reverse {
			parts = append(parts, "reversed")
		}
	}
	return strings.Join(parts, " | ")
}

func wantInput(t *testing.T, text string, opts codec.ReadOptions, want string) *codec.Source {
	t.Helper()
	s, err := readText(text, opts)
	if err != nil {
		t.Errorf("%q: %v", text, err)
		return &codec.Source{}
	}
	if got := inputText(s.Input); got != want {
		t.Errorf("%q reads as\n%s, want\n%s", text, got, want)
	}
	return s
}

// wantRefusals checks that reading or else decomposing each text fails as said.
func wantRefusals(t *testing.T, opts codec.ReadOptions, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		s, err := readText(text, opts)
		if err == nil {
			_, err = s.Decompose(t.Context(), engine.Options{})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}

const lateMerge = "scc2020\n2\n1 2 0\n2 1 ; 0 1\n0 1 ;\n1 0 ;\n"

func TestSCCSpellings(t *testing.T) {
	const want = "[{[{0 1}] []} {[{1 0}] []}] | [{[{2 1}] [0 1]}]"
	for _, text := range []string{
		lateMerge,
		strings.ReplaceAll(lateMerge, "\n", "\r\n"),
		"\ufeff# made by hand\n\nscc2020 # format\n2\n1 2 0 # sizes\n2 1 ; 0 1 # a; b\n0 1 # c; d\n1 0",
		"scc2020\n2\n1 2 0\n2 1 0 1\n0 1\n1 0\n",
		"scc2020\n2\n1 2 0\n2.0 1e0;0:1 1:-3 0:2\n-0 1;\n+1 0\t;",
		"scc2020\n2\n1 2 0\n--reverse 2\n2 -1 ; 0 1\n0 -1 ;\n1 0 ;\n",
	} {
		wantInput(t, text, codec.ReadOptions{}, want)
	}
	wantInput(t, "scc2020\n2\n1 0\n0 1 1 0 ;\n", codec.ReadOptions{}, "[{[{0 1} {1 0}] []}]")
}

func TestDefaultDegrees(t *testing.T) {
	for text, want := range map[string][]int{
		lateMerge:                                 {0},
		"scc2020\n2\n0 0 1 0\n0 0 ;":              {0, 1},
		"scc2020\n2\n0 0 0 1\n0 0 ;":              {0, 1, 2},
		"scc2020\n2\n0 1 2\n0 0 ; 0 1":            {1},
		"scc2020\n2\n1 0\n0 0 ;":                  {0},
		"--datatype firep\n0 0 0":                 {0},
		"--datatype firep\n-H 3\n0 0 0":           {3},
		"--datatype bifiltration":                 {0, 1},
		"--datatype bifiltration\n--homology 2\n": {2},
	} {
		if got := must(readText(text, codec.ReadOptions{})).Degrees; !reflect.DeepEqual(got, want) {
			t.Errorf("%q: degrees %v, want %v", text, got, want)
		}
	}
}

func TestOneModuleTakesTheDegreeAskedFor(t *testing.T) {
	for _, text := range []string{
		"scc2020\n2\n1 1 0\n2 2 ; 0\n1 1 ;",
		"--datatype firep\n1 3 3\n2 2 ; 0 1 2\n1 1 ; 0 1\n0 0 ; 1 2\n0 0 ; 0 2",
	} {
		s := must(readText(text, codec.ReadOptions{}))
		d := must(s.Decompose(t.Context(), engine.Options{Degrees: []int{5}})).Degrees[0]
		if d.Degree != 5 || len(d.Bars) != 1 || s.Axes.Format(d.Bars[0].Interval) != "(1, 1) → (2, 2)" {
			t.Errorf("%q: got %+v", text, d)
		}
		_, err := s.Modules(t.Context(), engine.Options{Degrees: []int{0, 1}})
		wantErrorWith(t, err, "one module")
	}
}

func TestAbsentLastBlockLeavesDegreeZeroOpen(t *testing.T) {
	s := must(readText("scc2020\n2\n0 2 9\n0 1 ; 3 8\n1 0 ; 3 8", codec.ReadOptions{}))
	bars := must(s.Decompose(t.Context(), engine.Options{})).Degrees[0].Bars
	if len(bars) != 1 || s.Axes.Format(bars[0].Interval) != "(1, 1) → never" {
		t.Errorf("got %+v", bars)
	}
	_, err := s.Decompose(t.Context(), engine.Options{Degrees: []int{0}})
	wantErrorWith(t, err, "does not determine degree 0")
}

func TestBadComplexes(t *testing.T) {
	const scc, simplices = "scc2020\n2\n", "--datatype bifiltration\n"
	wantRefusals(t, codec.ReadOptions{}, map[string]string{
		"":                                        "holds no data",
		"\x1f\x8b\x08":                            "gzip",
		"PK\x03\x04":                              "save the sheet as CSV",
		"1 2\n3 \x004\n":                          "line 2: a NUL byte",
		"Dear reader,\nthese files are public.":   "line 1: no rows of numbers",
		"scc2020":                                 "ends before the number of parameters",
		"scc2020\n3\n1 0\n0 0 0 ;":                "line 2: the file has 3 parameters",
		scc + "1 x 0":                             `line 3: "x" is not the size`,
		scc + "1 2 0\n2 1 ; 0\n0 0 ;":             "3 rows are declared and 2 given",
		scc + "1 2 0\n2 1 ; 0":                    "3 rows are declared and 1 given",
		scc + "0 1 0\n0 0 ;\n1 1 ;":               "line 5: the file goes on",
		scc + "1 1 0\n2 1 ; 1\n0 0 ;":             "line 4: index 1 is out of range",
		scc + "1 1 0\n2 1 ; -1\n0 0 ;":            `line 4: "-1" is not an index`,
		scc + "1 1 0\n2 1 ; 0:0.5\n0 0 ;":         "line 4: the coefficient",
		scc + "1 1 0\n2 1 3 ; 0\n0 0 ;":           "line 4: a grade has an x but no y",
		scc + "0 1 0\nnan 0 ;":                    `line 4: "nan" is not a finite number`,
		scc + "0 1 0\n1e999 0 ;":                  "not a finite number",
		scc + "0 1 0\n1,5 2,5 ;":                  `line 4: "1,5" is not a number`,
		scc + "0 1 0\n--reverse 3\n0 0 ;":         "line 4: --reverse takes",
		scc + "1 1 0\n\n# early\n0 0 ; 0\n1 1 ;":  "line 6: ",
		scc + "1 1 1\n1 1 ; 0\n0 0 ; 0\n0 0 ;":    "line 4: ",
		simplices + "0 ; 0 0 1 -1\n\n0 1 ; 1 1":   "line 4: ",
		simplices + "0 ; 2 2\n1 ; 0 0\n0 1 ; 1 1": "line 4: ",
		simplices + "0 0 0":                       `line 2: "0 0 0" is not of the form`,
		simplices + "-1 ; 0 0":                    `line 2: "-1" is not a vertex`,
		simplices + "0 ;":                         "line 2: no grade",
		simplices + "; 0 0":                       "line 2: no vertex",
		simplices + "0 ; 0 0\n--xreverse":         "line 3: ",
		simplices + "--datatype firep":            "line 2: --datatype is given twice",
		"--datatyp metric":                        `line 1: unknown flag "--datatyp"`,
		"—datatype metric\n1":                     "line 1: unknown flag",
		"--datatype mesh":                         "line 1: --datatype is one of",
		"--maxdist -1\n0 0":                       "line 1: --maxdist must be at least 0",
		"--xbins many\n0 0":                       "line 1: --xbins needs a whole number",
		"--function gaussian[-1]\n0 0":            "must be a positive number",
		"--datatype firep\n1 1":                   "line 2: a firep starts with three sizes",
		"bifiltration\n0 ; 0 0\n1 ; 0 0\n2 ; 0 0": "line 2: a label belongs here",
		"0 ; 0 0\n1 ; 0 0":                        "--datatype bifiltration",
	})
}

func TestLocatedErrorsKeepTheirType(t *testing.T) {
	s := must(readText("--datatype bifiltration\n0 1 ; 0 0", codec.ReadOptions{}))
	_, err := s.Decompose(t.Context(), engine.Options{})
	if _, ok := errors.AsType[*engine.RowError](err); !ok {
		t.Errorf("got %v, want a RowError", err)
	}
}

func TestDeclaredCountsAllocateNothing(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	wantRefusals(t, codec.ReadOptions{}, map[string]string{
		"scc2020\n2\n2000000000 2000000000 0\n0 0 ; 0": "ends early",
		"metric\nno function\n2000000000\nscale\n1\n1": "the file gives 1",
		"points\n2000000000\n1\nno function\n1 2":      "the header asks for",
	})
	wantInput(t, "--datatype firep\n0 1 2000000000\n1 1 ; 1999999999", codec.ReadOptions{}, "[{[{1 1}] []}] | [{[{1 1}] [0]}] | []")
	runtime.ReadMemStats(&after)
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 16<<20 {
		t.Errorf("allocated %d bytes", grown)
	}
}

func TestBifiltrationSpellings(t *testing.T) {
	const want = "[7] {0 -1} | [18446744073709551615] {0.25 0} | [7 18446744073709551615] {1 0} | [7 18446744073709551615] {1.23e+06 -1}"
	for _, text := range []string{
		"--datatype bifiltration\n--yreverse\n7 ; 0 1\n18446744073709551615 ; .25 0\n7 18446744073709551615 ; 1 0 1.23e+006 1",
		"--datatype=bifiltration,,\n--ylabel [-] depth\n--num_threads 2\n7.0;0,1\n18446744073709551615;.25,0\n7,18446744073709551615;1,0,1230000,1",
		"bifiltration\n[+] time\n[-] depth\n7 ; 0 1\n18446744073709551615 ; .25 0\n7 18446744073709551615 ; 1 0 1230000 1",
	} {
		if s := wantInput(t, text, codec.ReadOptions{}, want); s.Axes.X.Negated || !s.Axes.Y.Negated {
			t.Errorf("%q: axes %+v", text, s.Axes)
		}
	}
	const commas = "--datatype bifiltration\n0 ; 1,5 2,5"
	if s := wantInput(t, commas, codec.ReadOptions{}, "[0] {1 5} | [0] {2 5}"); len(s.Notes) != 1 {
		t.Errorf("notes %q", s.Notes)
	}
	wantInput(t, commas, codec.ReadOptions{Table: codec.TableOptions{Decimal: "comma"}}, "[0] {1.5 2.5}")
}

func TestOptionsOverrideTheFile(t *testing.T) {
	const text = "--datatype points_fn\n--maxdist 9\n--xreverse\n--xlabel density\n--xbins 4\n--ybins 5\n3 4\n0\n1"
	s := wantInput(t, text, codec.ReadOptions{}, "[[0] [1]] | f=[3 4] | max=9 | reversed")
	if want := (codec.Axes{X: codec.Axis{Label: "density", Negated: true}, Y: codec.Axis{Label: "distance"}}); s.Axes != want || s.GridX != 4 || s.GridY != 5 {
		t.Errorf("got %+v", s)
	}
	s = wantInput(t, text, codec.ReadOptions{MaxDist: new(2.0), XReverse: new(false), XLabel: "f", XBins: new(0)}, "[[0] [1]] | f=[3 4] | max=2")
	if s.Axes.X != (codec.Axis{Label: "f"}) || s.GridX != 0 || s.GridY != 5 {
		t.Errorf("got %+v", s)
	}
	s = wantInput(t, text, codec.ReadOptions{Bifil: "degree"}, "[[0] [1]] | max=9")
	if s.Axes.X != (codec.Axis{Label: "degree", Negated: true}) {
		t.Errorf("got %+v", s.Axes)
	}
	wantRefusals(t, codec.ReadOptions{MaxDist: new(1.0)}, map[string]string{lateMerge: "--maxdist does not apply"})
	wantRefusals(t, codec.ReadOptions{Datatype: "metric"}, map[string]string{lateMerge: "--datatype does not apply"})
}

func TestALabelGivesItsDirectionOnTheCommandLineToo(t *testing.T) {
	const vertex = "--datatype bifiltration\n0 ; 1 2"
	s := wantInput(t, vertex, codec.ReadOptions{XLabel: "[-] density", YLabel: "[+][-]y"}, "[0] {-1 2}")
	want := codec.Axes{X: codec.Axis{Label: "density", Negated: true}, Y: codec.Axis{Label: "[-]y"}}
	back := wantInput(t, string(must(s.Convert(t.Context(), "bifiltration", engine.Options{}))), codec.ReadOptions{}, "[0] {-1 2}")
	if s.Axes != want || back.Axes != want {
		t.Errorf("got %+v, and after conversion %+v", s.Axes, back.Axes)
	}
	wantInput(t, vertex, codec.ReadOptions{XLabel: "[-]density", XReverse: new(false)}, "[0] {1 2}")
}

func TestArrowIsToldByContent(t *testing.T) {
	var rows engine.Bifiltration
	rows.Add([]uint64{4}, engine.Grade{X: -1, Y: 2})
	axes := codec.Axes{X: codec.Axis{Label: "density", Negated: true}}
	body := string(must(codec.EncodeMessage(&codec.Message{Snapshot: &rows, Axes: axes})))
	if s := wantInput(t, body, codec.ReadOptions{XReverse: new(true)}, "[4] {-1 2}"); s.Axes != axes || s.Format != "arrow" {
		t.Errorf("got %+v", s)
	}
	wantInput(t, body, codec.ReadOptions{XReverse: new(false), YReverse: new(true)}, "[4] {1 -2}")
	wantRefusals(t, codec.ReadOptions{}, map[string]string{string(must(codec.EncodeMessage(sampleDelta()))): "a delta"})
}

func TestBadQueries(t *testing.T) {
	for text, want := range map[string]string{
		"[\n{births}]":                        "line 2: not JSON",
		"3":                                   "not a list",
		"[[0, 0]]":                            "interval 0: not of the form",
		`[{"deaths": []}]`:                    `"births" is missing`,
		`[{"births": [[0, 0]], "death": []}]`: `"deaths" is missing`,
		`[{"births": [[0, 0, 1]]}]`:           "point 0 is not a pair",
		`[{"births": [[0, 0], [1, null]]}]`:   "point 1 is not a pair",
		`{"births": [[0, 0]], "deaths": "never"}`: "not a list of points",
		`{"births": [[1e999, 0]]}`:                "too large",
	} {
		_, err := codec.ReadIntervals(strings.NewReader(text))
		wantErrorWith(t, err, want)
	}
	got := must(codec.ReadIntervals(bytes.NewReader(utf16LE(`[{"kind": "summand", "births": [[0, 1]], "deaths": [[2, 3]]}, {"births": [[4, 5]]}]`))))
	if text := fmt.Sprint(got); text != "[{[{0 1}] [{2 3}]} {[{4 5}] []}]" {
		t.Error(text)
	}
}
