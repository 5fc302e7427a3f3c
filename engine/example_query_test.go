package engine_test

import (
	"context"
	"fmt"
	"log"

	"github.com/zigbar/zigbar/engine"
)

// lateMerge returns the components of two points, born at (0, 1) and (1, 0),
// that an edge joins at (2, 1). It is the smallest module that has no barcode.
func lateMerge() *engine.Module {
	var b engine.Bifiltration
	b.Add([]uint64{0}, engine.Grade{X: 0, Y: 1})
	b.Add([]uint64{1}, engine.Grade{X: 1, Y: 0})
	b.Add([]uint64{0, 1}, engine.Grade{X: 2, Y: 1})
	modules, err := engine.Homology(context.Background(), &b, engine.Options{Degrees: []int{0}})
	if err != nil {
		log.Fatal(err)
	}
	return modules[0]
}

func ExampleModule_Ranks() {
	intervals := []engine.Interval{
		{Births: []engine.Grade{{X: 1, Y: 1}}, Deaths: []engine.Grade{{X: 2, Y: 1}}},
		{Births: []engine.Grade{{X: 0, Y: 1}, {X: 2, Y: 0}}},
		{Births: []engine.Grade{{X: 0, Y: 1}, {X: 1, Y: 0}}},
	}
	fmt.Println(lateMerge().Ranks(context.Background(), intervals, engine.BoundaryCap))

	intervals[2].Deaths = []engine.Grade{{X: 1, Y: 1}}
	_, err := lateMerge().Ranks(context.Background(), intervals, engine.BoundaryCap)
	fmt.Println(err)
	// Output:
	// [2 1 0] <nil>
	// interval 2: not an interval: the set is not connected: the death (1, 1) parts the births (0, 1) and (1, 0)
}

func ExampleModule_Dimensions() {
	m := lateMerge()
	xs, ys := m.Grades()
	dimensions, err := m.Dimensions(context.Background(), xs, ys)
	if err != nil {
		log.Fatal(err)
	}
	for i, x := range xs {
		fmt.Println("x =", x, "y =", ys, "dimensions", dimensions[i])
	}
	// Output:
	// x = 0 y = [0 1] dimensions [0 1]
	// x = 1 y = [0 1] dimensions [1 2]
	// x = 2 y = [0 1] dimensions [1 1]
}

func ExampleModule_IsInterval() {
	// Before the edge enters there are two components; the quadrant goes on past it.
	before := engine.Interval{Births: []engine.Grade{{X: 1, Y: 1}}, Deaths: []engine.Grade{{X: 2, Y: 1}}}
	quadrant := engine.Interval{Births: before.Births}
	fmt.Println(lateMerge().IsInterval(context.Background(), before))
	fmt.Println(lateMerge().IsInterval(context.Background(), quadrant))
	// Output:
	// 2 <nil>
	// 0 <nil>
}

func ExampleModule_Multiplicity() {
	// Three points, born together, of which two are joined later.
	var b engine.Bifiltration
	for vertex := range uint64(3) {
		b.Add([]uint64{vertex}, engine.Grade{})
	}
	b.Add([]uint64{0, 1}, engine.Grade{X: 1, Y: 2})
	modules, err := engine.Homology(context.Background(), &b, engine.Options{Degrees: []int{0}})
	if err != nil {
		log.Fatal(err)
	}
	i := engine.Interval{Births: []engine.Grade{{}}}
	fmt.Println(modules[0].Multiplicity(context.Background(), i))
	i.Deaths = []engine.Grade{{X: 1, Y: 2}}
	fmt.Println(modules[0].Multiplicity(context.Background(), i))
	// Output:
	// 2 <nil>
	// 1 <nil>
}

func ExampleModule_ZigzagBarcode() {
	i := engine.Interval{Births: []engine.Grade{{X: 0, Y: 1}, {X: 1, Y: 0}}, Deaths: []engine.Grade{{X: 3, Y: 0}}}
	path, err := i.Cap(engine.BoundaryCap)
	if err != nil {
		log.Fatal(err)
	}
	bars, err := lateMerge().ZigzagBarcode(context.Background(), path)
	if err != nil {
		log.Fatal(err)
	}
	for _, bar := range bars {
		fmt.Println(bar.Multiplicity, "along", path[bar.First:bar.Last+1])
	}
	// Output:
	// 1 along [{{1 0} false} {{1 1} false}]
	// 1 along [{{1 1} false} {{0 1} false} {{3 +Inf} true}]
}

func ExampleModule_Diagram() {
	diagram, err := lateMerge().Diagram(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, value := range diagram {
		fmt.Printf("%+d births %v deaths %v\n", value.Multiplicity, value.Births, value.Deaths)
	}
	// Output:
	// +1 births [{0 1} {2 0}] deaths []
	// +1 births [{1 0}] deaths []
	// +1 births [{1 1}] deaths [{2 1}]
	// -1 births [{1 1} {2 0}] deaths []
}

func ExampleModule_DiagramAt() {
	i := engine.Interval{Births: []engine.Grade{{X: 1, Y: 1}, {X: 2, Y: 0}}}
	fmt.Println(lateMerge().DiagramAt(context.Background(), i))
	// Output: -1 <nil>
}

func ExampleModule_Ensemble() {
	// Either point's bar may take the part of the plane where the two are one.
	outcomes, err := lateMerge().Ensemble(context.Background(), 20, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, outcome := range outcomes {
		fmt.Println(outcome.Bars)
	}
	// Unordered output:
	// [{{[{0 1} {2 0}] []} 1} {{[{1 0}] [{2 0}]} 1}]
	// [{{[{0 1}] [{2 1}]} 1} {{[{1 0}] []} 1}]
}

func ExampleModule_LineBarcode() {
	line := engine.Line{Direction: engine.Grade{X: 1, Y: 2}}
	bars, err := lateMerge().LineBarcode(context.Background(), line)
	if err != nil {
		log.Fatal(err)
	}
	for _, bar := range bars {
		fmt.Println("from", line.At(bar.Birth), "to", line.At(bar.Death))
	}
	// Output:
	// from {0.5 1} to {+Inf +Inf}
	// from {1 2} to {2 4}
}

func ExampleModule_Betti() {
	numbers, err := lateMerge().Betti(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, b := range numbers {
		fmt.Println(b.At, b.B0, b.B1, b.B2)
	}
	// Output:
	// {0 1} 1 0 0
	// {1 0} 1 0 0
	// {2 1} 0 1 0
}

func ExampleFeaturizer() {
	// The box has two cells, whose centres are (1.5, 2) and (2.5, 2).
	f, err := engine.NewFeaturizer(engine.FeatureOptions{
		Min: engine.Grade{X: 1, Y: 0}, Max: engine.Grade{X: 3, Y: 4}, X: 2, Y: 1, Levels: 2, Worm: 2,
	})
	if err != nil {
		log.Fatal(err)
	}
	features, err := f.Features(context.Background(), lateMerge())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("dimensions", features.Hilbert)
	fmt.Println("landscape", features.Landscape)
	fmt.Println("GRIL", features.GRIL)
	// Output:
	// dimensions [2 1]
	// landscape [1 1.5 0.5 0]
	// GRIL [0.5 1 0.25 0]
}
