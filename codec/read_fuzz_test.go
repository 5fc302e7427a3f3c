package codec_test

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

// fuzzRead checks that no text after the prefix crashes the reader, nor, if it
// is small, the engine or the table.
func fuzzRead(f *testing.F, prefix string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := readText(prefix+text, codec.ReadOptions{})
		if err != nil || len(text) > 120 || s.Degrees[0] > 2 {
			return
		}
		if barcode, err := s.Decompose(t.Context(), engine.Options{MaxSimplices: 2000, NoCover: true}); err == nil {
			if err := barcode.WriteTable(io.Discard, 5); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func FuzzSCC(f *testing.F) {
	fuzzRead(f, "scc2020\n2\n", "1 2 0\n2 1 ; 0 1:1\n0 1 ;\n1 0", "1 2 2\n--reverse 1\n0 3 -1 2 ; 0 1\n1 1 ; 0 1\n1 1 0 1 # c")
}

func FuzzBifiltration(f *testing.F) {
	fuzzRead(f, "--datatype bifiltration\n", "--xbins 2\n0 ; 0 0\n1 ; 0,1\n0 1 ; 1 2 2 1")
}

func FuzzFIRep(f *testing.F) {
	fuzzRead(f, "--datatype firep\n", "1 2 2\n3 2 ; 0 1\n1 1 ; 0 1\n2 .5 ; 0 1")
}

func FuzzMetric(f *testing.F) {
	fuzzRead(f, "--datatype metric", "\n1 2\n3", "_fn\n1 2\n0,1\n1,0", "\n,a,b\na,0,inf\nb,inf,0", "\n1\n2;3,5")
}

func FuzzHeaders(f *testing.F) {
	fuzzRead(f, "", "points\n1\n3\n[-] f\n0 1\n2 3", "metric\nf\n1 2\nd\n9\n4", "firep\nx\ny\n0 0 0",
		"--function gaussian[]\n--maxdist=2\n0 0\n1 1", "--datatype points_fn\n--xreverse\n1 2\n0\n1", string(utf16LE("x;y\n1,5;2")))
}

// FuzzPoints also holds the reader of streams to the reader of files.
func FuzzPoints(f *testing.F) {
	f.Add("Title\nid,x,y,kind\n1,\"1,234.5\",2,a\n2,3,4,b", "")
	f.Add("x;f\r\n1,5;2\r\n\r\n1.234,5;3", "f")
	f.Fuzz(func(t *testing.T, text, function string) {
		text = "# points\n" + text
		opts := codec.TableOptions{FunctionColumn: function}
		points, streamErr := streamed(text, opts)
		s, err := readText(text, codec.ReadOptions{Table: opts})
		if err != nil || streamErr != nil || s.Format != "points" || strings.Count(text, "points") > 1 {
			return
		}
		if whole := s.Input.(*engine.Rips).Points; !reflect.DeepEqual(whole, points) {
			t.Fatalf("the file has %v and the stream %v", whole, points)
		}
	})
}

func FuzzQueries(f *testing.F) {
	f.Add(`[{"births": [[0, 1], [1, 0]], "deaths": [[2, 2]]}]`)
	f.Add(`[[0, 1], [2, 1], [1, 0]]`)
	module := must(must(readText(lateMerge, codec.ReadOptions{})).Modules(context.Background(), engine.Options{}))[0].Module
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = codec.ReadPath(strings.NewReader(text))
		intervals, _ := codec.ReadIntervals(strings.NewReader(text))
		ranks, _ := module.Ranks(t.Context(), intervals, engine.BoundaryCap)
		for _, rank := range ranks {
			if rank < 0 || rank > 2 {
				t.Fatalf("rank %d in a module with two generators", rank)
			}
		}
	})
}

// manyBars returns a presentation of n staircases with 12-digit grades.
func manyBars(n int) string {
	rng := rand.New(rand.NewPCG(1, 2))
	var relations, generators strings.Builder
	for i := range n {
		x, y := rng.Float64(), -rng.IntN(10)
		fmt.Fprintf(&generators, "%.12f %d ; \n", x, y)
		fmt.Fprintf(&relations, "%.12f %d ; %d \n%.12f %d ; %d \n", x, y+1, i, x+rng.Float64()/50+1e-9, y, i)
	}
	return fmt.Sprintf("scc2020\n2\n%d %d 0\n%s%s", 2*n, n, &relations, &generators)
}

func BenchmarkRead(b *testing.B) {
	var mesh strings.Builder
	mesh.WriteString("--datatype bifiltration\n")
	for i := range 300_000 {
		fmt.Fprintf(&mesh, "%d %d %d ; %d %d\n", i, i+1, i+400, i*7919%3_000_000, -i*104729%3_000_000)
	}
	for name, text := range map[string]string{"scc2020": manyBars(33_000), "bifiltration": mesh.String()} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				must(readText(text, codec.ReadOptions{}))
			}
		})
	}
}

func BenchmarkWriteTable(b *testing.B) {
	barcode := must(must(readText(manyBars(24_000), codec.ReadOptions{})).Decompose(b.Context(), engine.Options{}))
	for _, top := range []int{20, 0} {
		b.Run(fmt.Sprint("top=", top), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_ = barcode.WriteTable(io.Discard, top)
			}
		})
	}
}
