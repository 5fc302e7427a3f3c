package engine_test

import (
	"context"
	"fmt"

	"github.com/zigbar/zigbar/engine"
)

// hollowTriangle has a loop from (1, 1) on.
func hollowTriangle() *engine.Bifiltration {
	var b engine.Bifiltration
	for v := range uint64(3) {
		b.Add([]uint64{v}, engine.Grade{})
	}
	b.Add([]uint64{0, 1}, engine.Grade{})
	b.Add([]uint64{1, 2}, engine.Grade{X: 1})
	b.Add([]uint64{0, 2}, engine.Grade{Y: 1})
	return &b
}

func ExampleDecompose() {
	b := hollowTriangle()
	// The triangle is multi-critical: either grade fills the loop.
	b.Add([]uint64{0, 1, 2}, engine.Grade{X: 2, Y: 4})
	b.Add([]uint64{0, 1, 2}, engine.Grade{X: 3, Y: 2})

	results, err := engine.Decompose(context.Background(), b, engine.Options{Degrees: []int{1}})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println("decomposable:", results[0].Decomposable)
	for _, bar := range results[0].Bars {
		fmt.Println(bar.Kind, "born", bar.Births, "dies", bar.Deaths)
	}
	// Output:
	// decomposable: true
	// summand born [{1 1}] dies [{2 4} {3 2}]
}

func ExampleEvolving() {
	ctx := context.Background()
	e, err := engine.NewEvolving(ctx, hollowTriangle(), engine.Options{Degrees: []int{1}})
	if err != nil {
		fmt.Println(err)
		return
	}
	var fill, early engine.Delta
	fill.Add([]uint64{0, 1, 2}, engine.Grade{X: 3, Y: 3})
	early.Add([]uint64{0, 1, 2}, engine.Grade{X: 3})
	for _, delta := range []*engine.Delta{&fill, &early} {
		if err := e.Apply(ctx, delta); err != nil {
			fmt.Println("refused:", err)
		}
		fmt.Println(e.Decompositions()[0].Bars[0].Interval)
	}
	// Output:
	// {[{1 1}] [{3 3}]}
	// refused: row 0: face [0 2] enters at (0, 1), after its coface [0 1 2] at (3, 0)
	// {[{1 1}] [{3 3}]}
}
