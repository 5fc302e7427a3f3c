package codec_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

// invariant spells out what no change of format may alter in a decomposition.
func invariant(d engine.Decomposition) string {
	var summands []engine.Bar
	for _, bar := range d.Bars {
		if bar.Kind == engine.Summand {
			summands = append(summands, bar)
		}
	}
	return fmt.Sprint(d.Decomposable, summands, d.Blocks)
}

func checkConversions(t interface{ Fatalf(string, ...any) }, s *codec.Source, opts engine.Options, formats ...string) {
	want := invariant(must(s.Decompose(context.Background(), opts)).Degrees[0])
	for _, format := range formats {
		data := must(s.Convert(context.Background(), format, opts))
		back := must(readText(string(data), codec.ReadOptions{}))
		if got := invariant(must(back.Decompose(context.Background(), engine.Options{Degrees: opts.Degrees})).Degrees[0]); got != want {
			t.Fatalf("as %s:\n%q\nhas %s, want %s", format, data, got, want)
		}
		if back.Format != format || format != "scc2020" && back.Axes != s.Axes {
			t.Fatalf("%s comes back as %s with %+v", format, back.Format, back.Axes)
		}
	}
}

func TestConversionsKeepTheBars(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := "x y f\n"
		for range rapid.IntRange(1, 8).Draw(t, "points") {
			v := rapid.SliceOfN(rapid.IntRange(0, 4), 3, 3).Draw(t, "point")
			text += fmt.Sprintln(v[0], v[1], float64(v[2])/3)
		}
		read := codec.ReadOptions{Table: codec.TableOptions{Columns: []string{"x", "y"}}, XBins: new(rapid.IntRange(0, 4).Draw(t, "bins"))}
		if rapid.Bool().Draw(t, "function") {
			read.Table.FunctionColumn, read.XReverse = "f", new(rapid.Bool().Draw(t, "reverse"))
		}
		opts := engine.Options{Degrees: []int{rapid.IntRange(0, 2).Draw(t, "degree")}, GridY: rapid.IntRange(0, 4).Draw(t, "grid")}
		checkConversions(t, must(readText(text, read)), opts, "arrow", "bifiltration", "scc2020", "firep")
	})
}

func TestConversionsOfComplexes(t *testing.T) {
	const loop = "0 ; 0 0\n1 ; 0 0\n2 ; 0 0\n0 1 ; 0 1 1 0\n1 2 ; 1 1\n0 2 ; 0.1 2\n"
	for _, text := range []string{
		lateMerge,
		"--datatype bifiltration\n",
		"--datatype bifiltration\n" + loop,
		"--datatype firep\n1 3 3\n2 2 ; 0 1 2\n1 1 ; 0 1\n0 0 ; 1 2\n0 0 ; 0 2",
		"--datatype firep\n1 2 0\n2 2 ; 0 1\n1 1 ;\n0 2 ;",
		"scc2020\n2\n0 2 9\n0 1 ; 3 8\n1 0 ; 3 8",
	} {
		checkConversions(t, must(readText(text, codec.ReadOptions{})), engine.Options{Degrees: []int{1}}, "scc2020", "firep")
	}
	s := must(readText("--datatype bifiltration\n"+loop, codec.ReadOptions{}))
	if got := string(must(s.Convert(t.Context(), "bifiltration", engine.Options{}))); !strings.HasSuffix(got, "\n"+loop) {
		t.Errorf("got\n%s", got)
	}
}

func TestRoundingHidesNoLateFace(t *testing.T) {
	s := must(readText("--datatype bifiltration\n--xbins 1\n0 ; 0 0\n1 ; 2 0\n0 1 ; 1 0", codec.ReadOptions{}))
	_, err := s.Bifiltration(t.Context(), engine.Options{})
	wantErrorWith(t, err, "line 5: face [1] enters at (2, 0)")
}

func TestConversionsOfPointsKeepToTheLimit(t *testing.T) {
	s := must(readText("0 0\n1 0\n0 1\n1 1", codec.ReadOptions{}))
	for _, format := range []string{"arrow", "bifiltration", "scc2020", "firep"} {
		if _, err := s.Convert(t.Context(), format, engine.Options{Degrees: []int{1}, MaxSimplices: 3}); !errors.As(err, new(*engine.LimitError)) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}
