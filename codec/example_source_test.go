package codec_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

func ExampleRead() {
	const file = "x;y;density\n0;0;4\n1,5;0;3\n1,5;1,5;2\n0;1,5;3\n"
	source, err := codec.Read(context.Background(), strings.NewReader(file), codec.ReadOptions{
		Table:    codec.TableOptions{FunctionColumn: "density"},
		XReverse: new(true),
	})
	if err != nil {
		log.Fatal(err)
	}
	barcode, err := source.Decompose(context.Background(), engine.Options{Degrees: []int{1}})
	if err != nil {
		log.Fatal(err)
	}
	if err := barcode.WriteTable(os.Stdout, 10); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Degree 1: interval decomposable, with 1 bar
	//   kind     copies  size    density  distance       births → deaths
	//   summand  1       90.91%  2 to -∞  1.5 to 2.1213  (2, 1.5) → (2, 2.1213)
}

func ExampleSource_Convert() {
	source, err := codec.Read(context.Background(), strings.NewReader("--datatype metric_fn\n7 8\n0.5"), codec.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	text, err := source.Convert(context.Background(), "bifiltration", engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(text))
	// Output:
	// --datatype bifiltration
	// --xlabel function
	// --ylabel distance
	// 0 ; 7 0
	// 1 ; 8 0
	// 0 1 ; 8 0.5
}

func ExampleSource_Plot() {
	source, err := codec.Read(context.Background(), strings.NewReader("0,0\n1,0\n1,1\n0,1"), codec.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	svg, err := source.Plot(context.Background(), engine.Options{}, codec.PlotOptions{Title: "A square"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(svg[:4]))
	// Output: <svg
}

func ExampleEncodePresentation() {
	source, err := codec.Read(context.Background(), strings.NewReader("--datatype metric_fn\n7 8\n0.5"), codec.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	homology, err := source.Modules(context.Background(), engine.Options{Degrees: []int{0}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(codec.EncodePresentation(codec.Axes{}, homology[0].Module.Presentation())))
	// Output:
	// scc2020
	// 2
	// 1 2 0
	// 8 0.5 ; 0 1
	// 7 0 ;
	// 8 0 ;
}
