package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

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
		return printRows(cmd.OutOrStdout(), rows)
	})
}

// withAdmin gives a command the flags that reach a stage, and makes it run there.
func withAdmin(cmd *cobra.Command, run func(admin *pipeline.Admin, args []string) error) *cobra.Command {
	var settings settingsFlags
	settings.registerNATS(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := settings.load()
		if err != nil {
			return err
		}
		conn, err := pipeline.Connect(cfg)
		if err != nil {
			return err
		}
		defer conn.Close()
		admin, err := pipeline.NewAdmin(cmd.Context(), conn, cfg)
		if err != nil {
			return err
		}
		return run(admin, args)
	}
	return cmd
}

// printRows aligns columns, and quotes what a terminal would act on.
func printRows(w io.Writer, rows [][]any) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, value := range row {
			cells[i] = fmt.Sprint(value)
			if t, ok := value.(time.Time); ok && t.IsZero() {
				cells[i] = "-"
			} else if ok {
				cells[i] = t.Format(time.RFC3339)
			} else if strings.ContainsFunc(cells[i], func(r rune) bool { return !strconv.IsPrint(r) || r == '\uFFFD' }) {
				cells[i] = strconv.Quote(cells[i])
			}
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return table.Flush()
}
