package paper

import (
	"errors"
	"testing"

	"github.com/zigbar/zigbar/engine/internal/module"
	"github.com/zigbar/zigbar/engine/internal/oracle"
	"github.com/zigbar/zigbar/engine/internal/plane"
	"github.com/zigbar/zigbar/engine/internal/zigzag"
)

var everywhere = &module.Presentation{Generators: []plane.Grade{{}}}

func TestEachIntervalComesAfterThoseThatContainIt(t *testing.T) {
	var seen []zigzag.Staircase
	eachInterval(onGrid(everywhere, 3), func(zigzag.Staircase) int { return 1 }, func(s zigzag.Staircase, _ int) {
		for _, earlier := range seen {
			if s.Contains(earlier) {
				t.Fatalf("%v came before %v", earlier, s)
			}
		}
		seen = append(seen, zigzag.Staircase{X: s.X, Spans: append([]zigzag.Span(nil), s.Spans...)})
	})
	if want := len(oracle.Intervals(oracle.Grid(3))); len(seen) != want {
		t.Errorf("%d intervals, want %d", len(seen), want)
	}
}

func TestSevenBySevenFitsTheLimit(t *testing.T) {
	if err := checkDiagram(t.Context(), onGrid(everywhere, 7)); err != nil {
		t.Error(err)
	}
	if err := checkDiagram(t.Context(), onGrid(everywhere, 8)); !errors.Is(err, ErrTooLarge) {
		t.Errorf("8 by 8: got %v", err)
	}
}
