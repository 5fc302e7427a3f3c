//go:build linux || darwin

package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// side is one command of a race, with what was measured of it.
type side struct {
	command []string
	runs    int
	times   []time.Duration
	peak    int64 // bytes
}

// takeTurns alternates the sides, so that a slow spell of the machine hits them all.
func takeTurns(ctx context.Context, scratch string, sides ...*side) error {
	for more := true; more; {
		more = false
		for _, s := range sides {
			if len(s.times) < s.runs {
				more = true
				if err := s.run(ctx, scratch); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (s *side) run(ctx context.Context, scratch string) error {
	output, err := os.Create(filepath.Join(scratch, "output"))
	if err != nil {
		return err
	}
	defer output.Close()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, s.command[0], s.command[1:]...)
	cmd.Stdout, cmd.Stderr = output, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%s: %w: %.300q", s.command[0], err, stderr.String())
	}
	s.times = append(s.times, time.Since(start))
	peak := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS == "linux" {
		peak *= 1024
	}
	s.peak = max(s.peak, peak)
	return nil
}

func (s *side) median() time.Duration { return slices.Sorted(slices.Values(s.times))[len(s.times)/2] }

func (s *side) time() string {
	switch {
	case s.runs == 0:
		return "–"
	case s.median() < time.Second:
		return fmt.Sprintf("%.0f ms", 1000*s.median().Seconds())
	}
	return fmt.Sprintf("%.2f s", s.median().Seconds())
}

func (s *side) memory() string {
	if s.runs == 0 {
		return "–"
	}
	return fmt.Sprintf("%.0f MB", float64(s.peak)/1e6)
}
