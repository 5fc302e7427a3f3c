package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
)

func init() { commands = append(commands, newIsIntervalCommand) }

type isIntervalAnswer struct {
	perInterval
	Copies []int `json:"copies"`
}

func (a isIntervalAnswer) table(t *table) {
	a.print(t, "is interval", func(i int) any {
		if a.Copies[i] == 0 {
			return "no"
		}
		return fmt.Sprintf("yes, ×%d", a.Copies[i])
	})
}

func newIsIntervalCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "is-interval FILE --intervals JSON",
		Short: "Say whether the module over an interval is copies of that interval",
		Long: `Say whether the module, restricted to an interval, is a direct sum of copies of
that interval's module, and of how many. In JSON, 0 means that it is not.

` + intervalsHelp,
		Example: `  zigbar is-interval module.scc --intervals '{"births": [[1, 1]], "deaths": [[2, 2]]}'`,
	}
	var intervals intervalsFlag
	intervals.register(cmd)
	return query{prepare: intervals.require, ask: func(ctx context.Context, s subject) (answer, error) {
		copies, err := intervals.each(ctx, s.IsInterval)
		return isIntervalAnswer{perInterval{s.Axes, intervals.list}, copies}, err
	}}.command(cmd)
}
