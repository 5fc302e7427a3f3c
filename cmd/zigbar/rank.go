package main

import (
	"context"

	"github.com/spf13/cobra"
)

func init() { commands = append(commands, newRankCommand) }

type rankAnswer struct {
	perInterval
	Ranks []int `json:"ranks"`
}

func (a rankAnswer) table(t *table) { a.print(t, "rank", func(i int) any { return a.Ranks[i] }) }

func newRankCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rank FILE --intervals JSON",
		Short: "Print the generalized rank over intervals",
		Long: `Print the generalized rank over each interval: the rank of the map from the
module's limit to its colimit there. It is the number of full bars of the zigzag
along either cap.

` + intervalsHelp,
		Example: `  zigbar rank circle.txt --degree 1 --intervals queries.json --format json
  zigbar rank module.scc --intervals '{"births": [[0, 1], [1, 0]], "deaths": [[2, 2]]}'`,
	}
	var intervals intervalsFlag
	intervals.register(cmd)
	along := capFlag(cmd)
	return query{prepare: intervals.require, ask: func(ctx context.Context, s subject) (answer, error) {
		ranks, err := s.Ranks(ctx, intervals.list, along())
		return rankAnswer{perInterval{s.Axes, intervals.list}, listed(ranks)}, err
	}}.command(cmd)
}
