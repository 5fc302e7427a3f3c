package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

func init() { commands = append(commands, newPresentationCommand) }

var presentationFormats = []string{"scc2020", "table", "json"}

// presentation is a module's generators and relations, as JSON has them.
type presentation struct {
	Generators []point    `json:"generators"`
	Relations  []relation `json:"relations"`

	complex *engine.ChainComplex
}

type relation struct {
	At         point `json:"at"`
	Generators []int `json:"generators"`
}

func presentationOf(m *engine.Module) presentation {
	c := m.Presentation()
	return presentation{
		mapped(c.Cells[0], func(g engine.Cell) point { return pointOf(g.Grades[0]) }),
		mapped(c.Cells[1], func(r engine.Cell) relation { return relation{pointOf(r.Grades[0]), listed(r.Boundary)} }),
		c,
	}
}

type presentationAnswer struct {
	subject
	presentation
}

func (a presentationAnswer) table(t *table) {
	t.row("generator", pointHead(a.Axes))
	for i, g := range a.Generators {
		t.row(i, pointText(a.Axes, g.grade()))
	}
	t.linef("")
	t.row("relation", pointHead(a.Axes), "generators that sum to zero")
	for i, r := range a.Relations {
		t.row(i, pointText(a.Axes, r.At.grade()), r.Generators)
	}
}

func newPresentationCommand() *cobra.Command {
	return query{formats: presentationFormats, ask: func(_ context.Context, s subject) (answer, error) {
		return presentationAnswer{s, presentationOf(s.Module)}, nil
	}, print: func(cmd *cobra.Command, a answer) error {
		p := a.(presentationAnswer)
		return writeOutput(cmd, "-", codec.EncodePresentation(p.Axes, p.complex))
	}}.command(&cobra.Command{
		Use:   "presentation FILE",
		Short: "Write a minimal presentation",
		Long: `Write a minimal presentation of the module, by default as scc2020 that AIDA reads.
A reversed axis stays negated, and a comment says so.`,
		Example: `  zigbar presentation circle.txt --degree 1 > circle.scc`,
	})
}
