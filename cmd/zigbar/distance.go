package main

import (
	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/pipeline/offline"
)

func init() { commands = append(commands, newDistanceCommand) }

func newDistanceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "distance A B",
		Short: "Say how far apart the shapes in two files are",
		Long: `Compare the persistence landscapes of two files, on a grid over both of 64 by 64
cells unless --cells says otherwise.

The distance is their largest difference, a lower bound on the interleaving
distance. The root mean square also tells how widespread the differences are.
Each axis is measured as a share of its bounds, and if no grade moves by more
than ε, both numbers are at most ε.`,
		Example: `  zigbar distance monday.txt tuesday.txt --degree 1`,
		Args:    cobra.ExactArgs(2),
	}
	var in inputFlags
	var job jobFlags
	format := formatFlag(cmd, "table", "json")
	settings := settingsFlags{values: map[string]string{"features.grid": "64"}}
	bindFeatureGrid(cmd, &settings)
	job.register(cmd)
	in.register(cmd)
	cmd.Flags().SortFlags = false
	load := func(path string) (*offline.Modules, error) {
		source, err := in.read(cmd, path)
		if err != nil {
			return nil, err
		}
		opts, done := job.start(cmd)
		defer done()
		modules, err := offline.Load(cmd.Context(), source, opts)
		return modules, fileError(path, err)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if args[0] == "-" && args[1] == "-" {
			return usagef("only one of the files can be standard input")
		}
		cfg, err := settings.load()
		if err != nil {
			return err
		}
		var modules [2]*offline.Modules
		for i, path := range args {
			if modules[i], err = load(path); err != nil {
				return err
			}
		}
		comparison, err := offline.Compare(cmd.Context(), modules[0], modules[1], cfg.Features)
		if err != nil {
			return err
		}
		return printComparison(cmd, comparison, *format)
	}
	return cmd
}

func printComparison(cmd *cobra.Command, c offline.Comparison, format string) error {
	if format == "json" {
		return printJSON(cmd, c)
	}
	return printTable(cmd, func(t *table) {
		t.row("degree", "distance", "root mean square")
		for _, d := range c.Degrees {
			t.linef("%d\t%.4g\t%.4g", d.Degree, d.Largest, d.RMS)
		}
		t.linef("\nBounds: %v,%v,%v,%v", c.Bounds[0], c.Bounds[1], c.Bounds[2], c.Bounds[3])
	})
}
