package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/engine"
)

func init() { commands = append(commands, newBettiCommand) }

type bettiAnswer struct {
	subject
	Betti []bettiNumbers `json:"betti"`
}

type bettiNumbers struct {
	At point `json:"at"`
	B0 int   `json:"b0"`
	B1 int   `json:"b1"`
	B2 int   `json:"b2"`
}

func (a bettiAnswer) table(t *table) {
	t.row(a.Axes.X.Name("x"), a.Axes.Y.Name("y"), "β0", "β1", "β2")
	var total bettiNumbers
	for _, b := range a.Betti {
		at := b.At.grade()
		t.row(a.Axes.X.Format(at.X), a.Axes.Y.Format(at.Y), b.B0, b.B1, b.B2)
		total.B0, total.B1, total.B2 = total.B0+b.B0, total.B1+b.B1, total.B2+b.B2
	}
	t.row("total", "", total.B0, total.B1, total.B2)
}

func newBettiCommand() *cobra.Command {
	return query{ask: func(ctx context.Context, s subject) (answer, error) {
		betti, err := s.Betti(ctx)
		return bettiAnswer{s, mapped(betti, func(b engine.Betti) bettiNumbers {
			return bettiNumbers{pointOf(b.At), b.B0, b.B1, b.B2}
		})}, err
	}}.command(&cobra.Command{
		Use:   "betti FILE",
		Short: "Print the bigraded Betti numbers",
		Long: `Print the bigraded Betti numbers: at each grade, the generators (β0), the relations
(β1) and the relations among relations (β2) of a minimal free resolution.`,
		Example: `  zigbar betti circle.txt --degree 1 --grid 20x20`,
	})
}
