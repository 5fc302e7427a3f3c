package codec_test

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"slices"
	"strings"
	"testing"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

type svgDocument struct {
	Texts []string `xml:"text"`
	Paths []struct {
		Dashes string `xml:"stroke-dasharray,attr"`
		Width  string `xml:"stroke-width,attr"`
		D      string `xml:"d,attr"`
	} `xml:"path"`
}

func plotSVG(t *testing.T, text string, read codec.ReadOptions, plot codec.PlotOptions) (doc svgDocument, size int) {
	t.Helper()
	data := must(must(readText(text, read)).Plot(t.Context(), engine.Options{}, plot))
	if err := xml.Unmarshal(data, &doc); err != nil || bytes.Contains(data, []byte("NaN")) || bytes.Contains(data, []byte("Inf")) {
		t.Fatalf("%v in %s", err, data)
	}
	return doc, len(data)
}

func TestPlotShowsLabelsAsTextAndTicksInTheUsersUnits(t *testing.T) {
	const label = `</text><script>"a" & b`
	doc, _ := plotSVG(t, "scc2020\n2\n1 1 0\n--reverse 1\n10 7 ; 0\n30 7 ;", codec.ReadOptions{XLabel: label}, codec.PlotOptions{Title: "a\x00b"})
	for _, want := range []string{label, "a b", "y", "30", "10", "7", "-∞"} {
		if !slices.Contains(doc.Texts, want) {
			t.Errorf("%q is not among %q", want, doc.Texts)
		}
	}
}

func TestPlotDashesCoverBars(t *testing.T) {
	doc, _ := plotSVG(t, "scc2020\n2\n1 3 0\n2 1 ; 0 1\n0 1 ;\n1 0 ;\n2 0 ;", codec.ReadOptions{}, codec.PlotOptions{})
	bars := map[bool]int{}
	for _, path := range doc.Paths {
		if path.Width == "2" {
			bars[path.Dashes != ""]++
		}
	}
	// The legend has one of each.
	if bars[false] != 1+1 || bars[true] != 2+1 {
		t.Errorf("%d solid and %d dashed", bars[false], bars[true])
	}
}

func TestPlotTakesAnyModule(t *testing.T) {
	for _, text := range []string{
		"--datatype bifiltration",
		"scc2020\n2\n0 1 0\n3 3 ;",
		"scc2020\n2\n1 1 0\n1.7e308 1e-320 ; 0\n-1.7e308 0 ;",
		"scc2020\n2\n1 1 0\n1700000000.000001 1e300 ; 0\n1700000000 1e299 ;",
		manyBars(5000),
	} {
		if doc, size := plotSVG(t, text, codec.ReadOptions{}, codec.PlotOptions{Top: 10}); len(doc.Texts) > 60 || len(doc.Paths) > 60 || size > 1<<20 {
			t.Errorf("%.40q: %d texts and %d paths in %d bytes", text, len(doc.Texts), len(doc.Paths), size)
		}
	}
}

func TestPNGShadesWhereTheModuleLives(t *testing.T) {
	s := must(readText("scc2020\n2\n0 2 0\n0 1 ;\n1 0 ;", codec.ReadOptions{}))
	picture := must(png.Decode(bytes.NewReader(must(s.Plot(t.Context(), engine.Options{}, codec.PlotOptions{Format: "png"})))))
	grey := func(x, y int) uint8 { return color.GrayModel.Convert(picture.At(x, y)).(color.Gray).Y }
	// The first point lies before both generators, the second after one, the third after both.
	if none, one, two := grey(700, 600), grey(700, 150), grey(1290, 150); none != 255 || one >= none || two >= one {
		t.Errorf("greys %d, %d, %d", none, one, two)
	}
}

func TestTableTellsNearValuesApart(t *testing.T) {
	s := must(readText("scc2020\n2\n1 1 0\n1700000000.75 0.123456789 ; 0\n1700000000.25 0 ;", codec.ReadOptions{YLabel: "a\tb\x1b"}))
	var table strings.Builder
	if err := must(s.Decompose(t.Context(), engine.Options{})).WriteTable(&table, 5); err != nil {
		t.Fatal(err)
	}
	if got := table.String(); !strings.Contains(got, "(1700000000.25, 0) → (1700000000.75, 0.12346)") || strings.ContainsAny(got, "\t\x1b") {
		t.Error(got)
	}
}
