package main

import (
	"context"

	"github.com/spf13/cobra"
)

func init() { commands = append(commands, newMultiplicityCommand) }

type multiplicityAnswer struct {
	perInterval
	Multiplicities []int `json:"multiplicities"`
}

func (a multiplicityAnswer) table(t *table) {
	a.print(t, "multiplicity", func(i int) any { return a.Multiplicities[i] })
}

func newMultiplicityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "multiplicity FILE --intervals JSON",
		Short: "Count how often an interval is a direct summand",
		Long: `Count how often each interval is a direct summand of the module (TestInterval).

` + intervalsHelp,
		Example: `  zigbar multiplicity circle.txt --degree 1 --intervals queries.json`,
	}
	var intervals intervalsFlag
	intervals.register(cmd)
	return query{prepare: intervals.require, ask: func(ctx context.Context, s subject) (answer, error) {
		counts, err := intervals.each(ctx, s.Multiplicity)
		return multiplicityAnswer{perInterval{s.Axes, intervals.list}, counts}, err
	}}.command(cmd)
}
