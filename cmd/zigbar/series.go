package main

import (
	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/pipeline"
)

func init() { commands = append(commands, newSeriesCommand) }

func newSeriesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "series",
		Short: "List the stage's series, with their lag and dead letters",
		Long:  "List the series in the stage's streams. Inputs are named by their sequence, as in Zigbar-Source.",
		Args:  cobra.NoArgs,
	}
	format := formatFlag(cmd, "table", "json")
	return withAdmin(cmd, func(admin *pipeline.Admin, _ []string) error {
		all, err := admin.Series(cmd.Context())
		if err != nil {
			return err
		}
		if *format == "json" {
			return printJSON(cmd, map[string]any{"series": all})
		}
		rows := [][]any{{"SERIES", "LAG", "SERVED", "CHECKPOINTED", "DEAD", "UPDATED"}}
		for _, s := range all {
			rows = append(rows, []any{s.Name, s.Lag, s.Served, s.Checkpointed, s.DeadLetters, s.Updated})
		}
		return printRows(cmd, rows)
	})
}
