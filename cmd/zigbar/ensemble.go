package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/engine"
)

func init() { commands = append(commands, newEnsembleCommand) }

type ensembleAnswer struct {
	subject
	Orders   int       `json:"orders"`
	Seed     uint64    `json:"seed"`
	Outcomes []outcome `json:"outcomes"`
}

type outcome struct {
	Orders int           `json:"orders"`
	Bars   []weightedBar `json:"bars"`
}

func (a ensembleAnswer) table(t *table) {
	if len(a.Outcomes) > 1 {
		t.linef("%d different outputs, which proves that the module is not interval decomposable.", len(a.Outcomes))
	} else {
		t.linef("Every order gave the same output.")
	}
	for i, o := range a.Outcomes {
		t.linef("\nOutput %d, from %d of %d orders", i, o.Orders, a.Orders)
		t.bars(a.Axes, "copies", o.Bars)
	}
}

func newEnsembleCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ensemble FILE",
		Short: "List the different outputs of Interval over orders of exploration",
		Long: `Run the Interval algorithm in seeded orders of exploration, and list its different
outputs. An interval decomposable module has only one, its barcode.`,
		Example: `  zigbar ensemble circle.txt --degree 1 --grid 12x12 --orders 50 --seed 7`,
	}
	const mostOrders = 10_000
	orders := 16
	countFlag(cmd, &orders, "orders", "try `N` orders")
	seed := cmd.Flags().Uint64("seed", 1, "the `SEED` of the orders")
	return query{prepare: func(*cobra.Command, string) error {
		if orders < 1 || orders > mostOrders {
			return usagef("--orders must be at least 1 and at most %d", mostOrders)
		}
		return nil
	}, ask: func(ctx context.Context, s subject) (answer, error) {
		outcomes, err := s.Ensemble(ctx, orders, *seed)
		return ensembleAnswer{s, orders, *seed, mapped(outcomes, func(o engine.Outcome) outcome {
			return outcome{o.Orders, mapped(o.Bars, weightedBarOf)}
		})}, advise(err, coarserGrid)
	}}.command(cmd)
}
