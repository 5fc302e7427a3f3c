package client

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/pipeline/internal/wire"
)

// String returns one line for a person, without control characters.
func (r *Result) String() string {
	return fmt.Sprintf("%s  %s  input %d  %s", r.Time.UTC().Format(time.RFC3339), printable(r.Series), r.Source, printable(r.gist()))
}

func printable(text string) string { return codec.Axis{Label: text}.Name("") }

func (r *Result) gist() string {
	var parts []string
	switch r.Topic {
	case DeadLetters:
		return "refused: " + r.Refusal
	case Alerts:
		var alert struct{ Message string }
		_ = json.Unmarshal(r.Alert, &alert) // an alert without a sentence is shown whole
		return "ALERT: " + cmp.Or(alert.Message, string(r.Alert))
	case Features:
		for _, d := range r.Features.Degrees {
			parts = append(parts, fmt.Sprintf("H%d features: largest area %.4g, total %.4g", d.Degree, d.LargestArea, d.TotalArea))
		}
	case Barcodes:
		for i := range r.Barcode.Degrees {
			parts = append(parts, degreeGist(r.Barcode, i))
		}
	}
	return strings.Join(parts, "; ")
}

func degreeGist(b *codec.Barcode, i int) string {
	d := b.Degrees[i]
	text := fmt.Sprintf("H%d: %s", d.Degree, counted(len(d.Bars), "bar"))
	if len(d.Blocks) > 0 {
		text += ", " + counted(len(d.Blocks), "block")
	}
	if b.Changes != nil {
		c := b.Changes[i]
		text += fmt.Sprintf(" (%d appeared, %d moved, %d vanished)", c.Appeared, c.Moved, c.Vanished)
	}
	return text
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// WriteJSON writes one line of JSON: type, series, source, time and seq, then
// the members of a barcode's JSON, or else one named error, features or alert.
func (r *Result) WriteJSON(w io.Writer) error {
	line := struct {
		Type     string          `json:"type"`
		Series   string          `json:"series"`
		Source   uint64          `json:"source"`
		Time     string          `json:"time"`
		Seq      *uint64         `json:"seq,omitempty"`
		Error    string          `json:"error,omitempty"`
		Features map[string]any  `json:"features,omitempty"`
		Alert    json.RawMessage `json:"alert,omitempty"`
	}{
		Type:   map[Topic]string{Barcodes: "barcode", DeadLetters: "refusal", Features: "features", Alerts: "alert"}[r.Topic],
		Series: r.Series, Source: r.Source, Time: wire.FormatTime(r.Time), Error: r.Refusal, Alert: r.Alert,
	}
	if seq, err := strconv.ParseUint(r.Header.Get(wire.HeaderSeq), 10, 64); err == nil {
		line.Seq = &seq
	}
	if r.Features != nil {
		line.Features = map[string]any{}
		for _, column := range r.Features.Columns() {
			line.Features[column.Name] = column.Value
		}
	}
	head, err := json.Marshal(line)
	if err != nil {
		return err
	}
	if r.Barcode == nil {
		_, err = fmt.Fprintf(w, "%s\n", head)
		return err
	}
	var bars bytes.Buffer
	if err := r.Barcode.WriteJSON(&bars); err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s,%s", head[:len(head)-1], bars.Bytes()[1:]) // two objects as one
	return err
}
