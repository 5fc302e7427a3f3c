package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/pipeline/client"
)

func init() { commands = append(commands, newWatchCommand) }

func newWatchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "watch [SERIES]",
		Short: "Print a stage's results as they come",
		Long: `Print the barcodes, refusals and alerts of one series, or of all, until interrupted.
It begins with the latest barcode of each series.`,
		Example: `  zigbar watch
  zigbar watch sensor --format line
  zigbar watch sensor --from first --count 100 --format json`,
		Args: cobra.MatchAll(cobra.MaximumNArgs(1), seriesFirst),
	}
	var settings settingsFlags
	var output resultFlags
	from, count := "last", 0
	output.register(cmd, 5)
	cmd.Flags().Var(choice{&from, []string{"last", "now", "first"}}, "from", "begin with the latest barcodes, with new results, or with all that are kept")
	countFlag(cmd, &count, "count", "stop after `N` barcodes and refusals; 0 never stops")
	features := cmd.Flags().Bool("features", false, "print the feature rows too")
	settings.registerNATS(cmd)
	cmd.Flags().SortFlags = false
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		opts := client.WatchOptions{
			Topics: client.Barcodes | client.DeadLetters | client.Alerts,
			Start:  map[string]client.Start{"last": client.FromLast, "now": client.FromNow, "first": client.FromFirst}[from],
		}
		if *features {
			opts.Topics |= client.Features
		}
		return settings.withClient(cmd, func(c *client.Client) error {
			watcher, err := c.Watch(cmd.Context(), append(args, "")[0], opts)
			if err != nil {
				return err
			}
			defer watcher.Stop()
			return printResults(cmd, watcher, &output, count)
		})
	}
	return cmd
}

func printResults(cmd *cobra.Command, watcher *client.Watcher, output *resultFlags, count int) error {
	for seen := 0; count == 0 || seen < count; {
		result, err := watcher.Next(cmd.Context())
		switch {
		case cmd.Context().Err() != nil && count == 0:
			return nil // an interrupt is how an endless watch ends
		case errors.Is(err, client.ErrUnreadable):
			cmd.PrintErrln("zigbar:", err)
			continue
		case err != nil:
			return err
		}
		if err := output.print(cmd.OutOrStdout(), result); err != nil {
			return err
		}
		if result.Topic&(client.Barcodes|client.DeadLetters) != 0 {
			seen++
		}
	}
	return nil
}
