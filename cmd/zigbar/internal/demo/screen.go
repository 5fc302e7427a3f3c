package demo

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
	"github.com/zigbar/zigbar/pipeline/client"
)

// The whole picture fits a terminal of 80 by 24.
const (
	rows         = 12
	pointColumns = 26
	barColumns   = 36
	width        = 79
	maxCodensity = 1.2
	// ringSpan is the range of distances for which a loop must last to be called a ring.
	ringSpan = 0.8
)

// screen shows results in place on a terminal. Elsewhere it prints a line for
// each, and a picture once the ring has formed or broken.
type screen struct {
	out          io.Writer
	animate      bool
	page, broker string

	frames int
	ring   bool
	// steady counts the frames since ring changed.
	steady int
	alert  string
}

func (s *screen) show(r *client.Result) error {
	var text string
	if r.Topic == client.Alerts {
		var alert struct{ Message string }
		if err := json.Unmarshal(r.Alert, &alert); err != nil {
			return err
		}
		if s.alert = fmt.Sprintf("ALERT at frame %d: %s", s.frames, alert.Message); !s.animate {
			text = s.alert + "\n"
		}
	} else {
		text = s.frame(r.Barcode)
	}
	_, err := io.WriteString(s.out, text)
	return err
}

func (s *screen) frame(b *codec.Barcode) string {
	components, loops := b.Degrees[0], b.Degrees[1]
	span := longestSpan(loops.Bars)
	s.frames++
	if s.steady++; s.ring != (span >= ringSpan) {
		s.ring, s.steady = !s.ring, 0
	}
	const gauge = 20
	filled := int(min(span/1.5, 1) * gauge)
	status := fmt.Sprintf("frame %3d  H0 %3d bars  H1 %2d bars  loop %s%s %.2f  %s\n", s.frames, len(components.Bars), len(loops.Bars),
		strings.Repeat("█", filled), strings.Repeat("·", gauge-filled), span, map[bool]string{true: "a ring", false: "no ring"}[s.ring])

	const home, clearLine, clearRest, settled = "\x1b[H", "\x1b[K", "\x1b[J", 8
	switch {
	case s.animate:
		text := s.heading() + picture(b) + status + wrap(s.alert)
		if s.frames == 1 { // scroll what was on the terminal out of the way
			text = strings.Repeat("\n", 24) + home + text
		}
		return home + strings.ReplaceAll(text, "\n", clearLine+"\n") + clearRest
	case s.frames == 1:
		return s.heading() + picture(b) + status
	case s.steady == settled && s.frames > settled:
		return status + "\n" + picture(b)
	}
	return status
}

func (s *screen) heading() string {
	return fmt.Sprintf(`Points stream through NATS, and zigbar finds their loops. A ring gives one tall
bar: a loop that lasts over many distances, until outliers fill it in.
Live page: %s   NATS: %s

`, s.page, s.broker)
}

// longestSpan returns the longest range of distances over which there is a loop
// at one codensity.
func longestSpan(bars []engine.Bar) float64 {
	const steps = 100
	longest := 0
	for column := range barColumns {
		run := 0
		for step := range steps {
			if run++; !covered(bars, cellCentre(column, step, steps)) {
				run = 0
			}
			longest = max(longest, run)
		}
	}
	return float64(longest) * maxDist / steps
}

func cellCentre(column, row, rows int) engine.Grade {
	return engine.Grade{X: (float64(column) + 0.5) * maxCodensity / barColumns, Y: (float64(row) + 0.5) * maxDist / float64(rows)}
}

func covered(bars []engine.Bar, p engine.Grade) bool {
	return slices.ContainsFunc(bars, func(bar engine.Bar) bool { return bar.Contains(p) })
}

// picture draws the points beside the bars of degree 1, two cells to a character.
func picture(b *codec.Barcode) string {
	var points [rows][pointColumns]bool
	preview, _ := base64.StdEncoding.DecodeString(b.Metadata["zigbar-preview"])
	for i := 0; i+1 < len(preview); i += 2 {
		points[int(preview[i+1])*rows/256][int(preview[i])*pointColumns/256] = true
	}
	var text strings.Builder
	fmt.Fprintf(&text, "  %-*s%14s  loops: the bars of H1\n", pointColumns, fmt.Sprint("the latest ", windowSize, " points"), "")
	for row := rows - 1; row >= 0; row-- {
		text.WriteString("  ")
		for _, point := range points[row] {
			text.WriteString(map[bool]string{true: "•", false: " "}[point])
		}
		fmt.Fprintf(&text, "%13s │", map[int]string{rows - 1: fmt.Sprint(maxDist), rows / 2: "distance", 0: "0"}[row])
		for column := range barColumns {
			cell := 0
			for half := range 2 {
				if covered(b.Degrees[1].Bars, cellCentre(column, 2*row+half, 2*rows)) {
					cell |= 1 << half
				}
			}
			text.WriteRune([]rune(" ▄▀█")[cell])
		}
		text.WriteByte('\n')
	}
	margin := strings.Repeat(" ", pointColumns+16)
	fmt.Fprintf(&text, "%s└%s\n", margin, strings.Repeat("─", barColumns))
	fmt.Fprintf(&text, "%s %-*s%*s\n", margin, barColumns/2, "dense points only", barColumns/2, "outliers too")
	return text.String()
}

// wrap breaks text at spaces into at most three lines.
func wrap(text string) string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if n := len(lines); n > 0 && len(lines[n-1])+len(word) < width {
			lines[n-1] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines[:min(len(lines), 3)], "\n") + "\n"
}
