package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

func init() { commands = append(commands, newZigzagCommand) }

type zigzagAnswer struct {
	subject
	Zigzags []zigzag `json:"zigzags"`
}

type zigzag struct {
	Path []pathPoint `json:"path"`
	Bars []pathBar   `json:"bars"`
}

type pathPoint struct {
	At    point `json:"at"`
	Below bool  `json:"below"`
}

type pathBar struct {
	First        int `json:"first"`
	Last         int `json:"last"`
	Multiplicity int `json:"multiplicity"`
}

func (a zigzagAnswer) table(t *table) {
	for i, z := range a.Zigzags {
		if len(a.Zigzags) > 1 {
			t.linef("Interval %d\n", i)
		}
		t.row("step", pointHead(a.Axes))
		for step, p := range z.Path {
			text := pointText(a.Axes, p.At.grade())
			if p.Below {
				text = "just before " + text
			}
			t.row(step, text)
		}
		t.linef("")
		t.row("copies", "steps")
		for _, bar := range z.Bars {
			steps := fmt.Sprintf("%d to %d", bar.First, bar.Last)
			if bar.Last-bar.First == len(z.Path)-1 {
				steps += ", the whole path"
			}
			t.row(bar.Multiplicity, steps)
		}
		if i < len(a.Zigzags)-1 {
			t.linef("")
		}
	}
}

func newZigzagCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "zigzag FILE (--intervals JSON | --path JSON)",
		Short: "Print the zigzag barcode along an interval's cap or a path",
		Long: `Print the whole zigzag barcode along each interval's cap, or along a path. A bar
is a run of the path's steps, counted from 0.

` + intervalsHelp + `
A path is [[x, y], ...] in the same coordinates, each point comparable to the next.`,
		Example: `  zigbar zigzag circle.txt --degree 1 --intervals queries.json --cap lower
  zigbar zigzag module.scc --path '[[0, 1], [2, 1], [1, 0]]'`,
	}
	var intervals intervalsFlag
	intervals.register(cmd)
	along := capFlag(cmd)
	path := cmd.Flags().String("path", "", "the path: a `JSON` file, - for standard input, or the JSON itself")
	cmd.MarkFlagsOneRequired("intervals", "path")
	cmd.MarkFlagsMutuallyExclusive("intervals", "path")
	cmd.MarkFlagsMutuallyExclusive("cap", "path")
	var paths [][]engine.PathPoint
	return query{prepare: func(cmd *cobra.Command, file string) (err error) {
		if *path != "" {
			grades, err := readJSONFlag(cmd, *path, file, codec.ReadPath)
			paths = append(paths, mapped(grades, func(g engine.Grade) engine.PathPoint { return engine.PathPoint{At: g} }))
			return err
		}
		if err := intervals.require(cmd, file); err != nil {
			return err
		}
		paths, err = caps(intervals.list, along())
		return err
	}, ask: func(ctx context.Context, s subject) (answer, error) {
		return zigzagsAlong(ctx, s, paths)
	}}.command(cmd)
}

func caps(intervals []engine.Interval, along engine.Cap) ([][]engine.PathPoint, error) {
	paths := make([][]engine.PathPoint, len(intervals))
	for i, interval := range intervals {
		var err error
		if paths[i], err = interval.Cap(along); err != nil {
			return nil, fmt.Errorf("interval %d: %w", i, err)
		}
	}
	return paths, nil
}

func zigzagsAlong(ctx context.Context, s subject, paths [][]engine.PathPoint) (answer, error) {
	zigzags := make([]zigzag, len(paths))
	for i, path := range paths {
		bars, err := s.ZigzagBarcode(ctx, path)
		if err != nil {
			return nil, err
		}
		zigzags[i].Path = mapped(path, func(p engine.PathPoint) pathPoint { return pathPoint{pointOf(p.At), p.Below} })
		zigzags[i].Bars = mapped(bars, func(b engine.PathBar) pathBar { return pathBar{b.First, b.Last, b.Multiplicity} })
	}
	return zigzagAnswer{s, zigzags}, nil
}
