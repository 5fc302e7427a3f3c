package main

import (
	"context"

	"github.com/spf13/cobra"
)

func init() { commands = append(commands, newDiagramCommand) }

type diagramValues struct {
	perInterval
	Values []int `json:"values"`
}

func (a diagramValues) table(t *table) { a.print(t, "value", func(i int) any { return a.Values[i] }) }

type wholeDiagram struct {
	subject
	Diagram []weightedBar `json:"diagram"`
}

func (a wholeDiagram) table(t *table) { t.bars(a.Axes, "value", a.Diagram) }

func newDiagramCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diagram FILE [--intervals JSON]",
		Short: "Print the generalized persistence diagram",
		Long: `Print the generalized persistence diagram: the signed intervals whose values,
summed over those that contain an interval, give its generalized rank. With
--intervals, print only the value at each of them.

The work grows exponentially with the module's grid, and a job that is too large
is refused at once. --grid makes the grid coarser.

` + intervalsHelp,
		Example: `  zigbar diagram circle.txt --degree 1 --grid 5x5
  zigbar diagram module.scc --intervals '{"births": [[1, 1]], "deaths": [[2, 2]]}'`,
	}
	var intervals intervalsFlag
	intervals.register(cmd)
	return query{prepare: func(cmd *cobra.Command, path string) error {
		if !cmd.Flags().Changed("intervals") {
			return nil
		}
		return intervals.require(cmd, path)
	}, ask: func(ctx context.Context, s subject) (answer, error) {
		if intervals.list == nil {
			diagram, err := s.Diagram(ctx)
			return wholeDiagram{s, mapped(diagram, weightedBarOf)}, advise(err, coarserGrid)
		}
		values, err := intervals.each(ctx, s.DiagramAt)
		return diagramValues{perInterval{s.Axes, intervals.list}, values}, advise(err, coarserGrid)
	}}.command(cmd)
}
