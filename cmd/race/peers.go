//go:build linux || darwin

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

// peer is a program to race, with the job that zigbar does against it.
type peer struct {
	title, degree string
	noCover       bool
	// arguments is nil when zigbar runs alone.
	arguments func(ctx context.Context, file, scratch string) ([]string, error)
}

var peers = map[string]peer{
	"aida": {"AIDA", "0", true, func(_ context.Context, file, scratch string) ([]string, error) {
		return []string{file, "-s", "-o", filepath.Join(scratch, "summands.scc")}, nil
	}},
	"rivet": {"RIVET", "1", false, func(_ context.Context, file, _ string) ([]string, error) {
		return []string{file, "--minpres", "-H", "1"}, nil
	}},
	"ripser": {"Ripser", "1", false, ripserArguments},
	"h0":     {title: "none, degree 0", degree: "0"},
	"h1":     {title: "none, degree 1", degree: "1"},
}

// ripserArguments writes the file's points without their function, as Ripser reads them.
func ripserArguments(ctx context.Context, file, scratch string) ([]string, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	source, err := codec.Read(ctx, f, codec.ReadOptions{})
	if err != nil {
		return nil, err
	}
	rips, ok := source.Input.(*engine.Rips)
	if !ok || rips.Points == nil {
		return nil, errors.New("the file is not a point cloud")
	}
	var text strings.Builder
	for _, p := range rips.Points {
		fmt.Fprintln(&text, strings.Trim(fmt.Sprint(p), "[]"))
	}
	points := filepath.Join(scratch, "points.txt")
	arguments := []string{"--format", "point-cloud", "--dim", "1", points}
	if rips.MaxDist != nil {
		arguments = append(arguments, "--threshold", fmt.Sprint(*rips.MaxDist))
	}
	return arguments, os.WriteFile(points, []byte(text.String()), 0o600)
}
