package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/engine"
)

// optional is a flag's value that stays nil unless the flag is given.
type optional[T any] struct {
	value **T
	parse func(string) (T, error)
	kind  string
}

func (o optional[T]) Type() string { return o.kind }

func (o optional[T]) String() string {
	if *o.value == nil {
		return ""
	}
	return fmt.Sprint(**o.value)
}

func (o optional[T]) Set(text string) error {
	v, err := o.parse(text)
	*o.value = &v
	return err
}

// choice is a flag's value that is one of a few words.
type choice struct {
	value *string
	words []string
}

func (c choice) Type() string   { return strings.Join(c.words, "|") }
func (c choice) String() string { return *c.value }

func (c choice) Set(text string) error {
	if !slices.Contains(c.words, text) {
		return fmt.Errorf("want one of %s", strings.Join(c.words, ", "))
	}
	*c.value = text
	return nil
}

// formatFlag adds --format, whose default is the first of formats.
func formatFlag(cmd *cobra.Command, formats ...string) *string {
	format := formats[0]
	cmd.Flags().Var(choice{&format, formats}, "format", "the form of the output")
	return &format
}

// count is a flag's value that is a whole number, at least 0.
type count int

// countFlag adds a flag whose default is what value holds.
func countFlag(cmd *cobra.Command, value *int, name, usage string) {
	cmd.Flags().Var((*count)(value), name, usage)
}

func (c *count) Type() string   { return "int" }
func (c *count) String() string { return strconv.Itoa(int(*c)) }

func (c *count) Set(text string) error {
	n, err := parseCount(text)
	*c = count(n)
	return err
}

func parseCount(text string) (int, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 31)
	if err != nil {
		return 0, errors.New("want a whole number from 0 to 2147483647")
	}
	return int(n), nil
}

func parseFloat(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return 0, errors.New("want a number")
	}
	return v, nil
}

// parseSize reads "NxM".
func parseSize(text string) (n, m int, err error) {
	first, second, _ := strings.Cut(strings.ToLower(strings.ReplaceAll(text, "×", "x")), "x")
	n, _ = parseCount(first)
	m, _ = parseCount(second)
	if n == 0 || m == 0 {
		return 0, 0, errors.New("want two positive whole numbers, such as 50x50")
	}
	return n, m, nil
}

func parseFinite(text string) (float64, error) {
	v, err := parseFloat(text)
	if err == nil && (math.IsInf(v, 0) || math.IsNaN(v)) {
		err = errors.New("want a finite number")
	}
	return v, err
}

// parsePoint reads "X,Y".
func parsePoint(text string) (engine.Grade, error) {
	first, second, _ := strings.Cut(text, ",")
	x, xErr := parseFinite(first)
	y, yErr := parseFinite(second)
	if xErr != nil || yErr != nil {
		return engine.Grade{}, errors.New("want two finite numbers, such as 0.5,2")
	}
	return engine.Grade{X: x, Y: y}, nil
}
