package main

import (
	"bufio"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

// table aligns rows in columns.
type table struct{ w *tabwriter.Writer }

func printTable(cmd *cobra.Command, fill func(*table)) error {
	out := bufio.NewWriter(cmd.OutOrStdout())
	t := table{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)}
	fill(&t)
	return errors.Join(t.w.Flush(), out.Flush())
}

// printRows prints values that came from the broker or the settings, and quotes
// what a terminal would act on.
func printRows(cmd *cobra.Command, rows [][]any) error {
	return printTable(cmd, func(t *table) {
		for _, row := range rows {
			t.row(mapped(row, safeCell)...)
		}
	})
}

func safeCell(value any) any {
	if t, ok := value.(time.Time); ok && t.IsZero() {
		return "-"
	} else if ok {
		return t.Format(time.RFC3339)
	}
	text := fmt.Sprint(value)
	if strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) || r == '\uFFFD' }) {
		return strconv.Quote(text)
	}
	return text
}

func (t *table) row(cells ...any) {
	for i, cell := range cells {
		if i > 0 {
			fmt.Fprint(t.w, "\t")
		}
		fmt.Fprint(t.w, cell)
	}
	fmt.Fprintln(t.w)
}

func (t *table) linef(format string, args ...any) { fmt.Fprintf(t.w, format+"\n", args...) }

func pointHead(a codec.Axes) string { return fmt.Sprintf("(%s, %s)", a.X.Name("x"), a.Y.Name("y")) }

func intervalHead(a codec.Axes) string { return "births → deaths, as " + pointHead(a) }

func pointText(a codec.Axes, g engine.Grade) string {
	return fmt.Sprintf("(%s, %s)", a.X.Format(g.X), a.Y.Format(g.Y))
}

func (t *table) bars(axes codec.Axes, head string, bars []weightedBar) {
	if len(bars) == 0 {
		t.linef("The module is zero.")
		return
	}
	t.row(head, intervalHead(axes))
	for _, bar := range bars {
		t.row(bar.Multiplicity, axes.Format(bar.interval))
	}
}
