package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

func init() { commands = append(commands, newSummandsCommand) }

type summandsAnswer struct {
	subject
	Summands []presentation `json:"summands"`
}

func (a summandsAnswer) table(t *table) {
	t.row("summand", "generators", "relations", "first generator "+pointHead(a.Axes))
	for i, p := range a.Summands {
		t.row(i, len(p.Generators), len(p.Relations), pointText(a.Axes, p.Generators[0].grade()))
	}
}

func newSummandsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "summands FILE",
		Short: "Write the indecomposable summands",
		Long: `Write a minimal presentation of each indecomposable summand, by default as scc2020
that AIDA reads: one presentation that lists them in turn, or with --output a file
for each. A reversed axis stays negated, and a comment says so.`,
		Example: `  zigbar summands module.scc --output parts
  zigbar summands circle.txt --degree 1 --format json`,
	}
	dir := cmd.Flags().StringP("output", "o", "", "write an scc2020 file for each summand into this new or empty `DIRECTORY`")
	return query{formats: presentationFormats, prepare: func(cmd *cobra.Command, _ string) error {
		if *dir != "" && cmd.Flag("format").Value.String() != "scc2020" {
			return usagef("--output writes only scc2020")
		}
		// The files of an earlier run would pass for summands of this one.
		if entries, _ := os.ReadDir(*dir); len(entries) > 0 {
			return fileError(*dir, errors.New("the directory is not empty"))
		}
		return nil
	}, ask: func(ctx context.Context, s subject) (answer, error) {
		summands, err := s.Summands(ctx)
		return summandsAnswer{s, mapped(summands, presentationOf)}, err
	}, print: func(cmd *cobra.Command, a answer) error {
		return a.(summandsAnswer).write(cmd, *dir)
	}}.command(cmd)
}

func (a summandsAnswer) write(cmd *cobra.Command, dir string) error {
	parts := mapped(a.Summands, func(p presentation) *engine.ChainComplex { return p.complex })
	if dir == "" {
		return writeOutput(cmd, "-", codec.EncodePresentation(a.Axes, parts...))
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	digits := len(strconv.Itoa(max(0, len(parts)-1)))
	for i, part := range parts {
		if err := cmd.Context().Err(); err != nil {
			return err
		}
		name := filepath.Join(dir, fmt.Sprintf("summand-%0*d.scc", digits, i))
		if err := writeOutput(cmd, name, codec.EncodePresentation(a.Axes, part)); err != nil {
			return err
		}
	}
	return nil
}
