package codec

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/zigbar/zigbar/codec/internal/scan"
	"github.com/zigbar/zigbar/engine"
)

// ReadIntervals reads a JSON list of {"births": [[x, y], …], "deaths": [[x, y], …]},
// or one such object. Other keys are ignored, so bars of a result are read too.
func ReadIntervals(r io.Reader) ([]engine.Interval, error) {
	items, err := readList(r)
	if err != nil {
		return nil, err
	}
	intervals := make([]engine.Interval, len(items))
	for i, item := range items {
		if intervals[i], err = parseInterval(item); err != nil {
			return nil, fmt.Errorf("interval %d: %w", i, err)
		}
	}
	return intervals, nil
}

// ReadPath reads a JSON list of points [x, y].
func ReadPath(r io.Reader) ([]engine.Grade, error) {
	items, err := readList(r)
	if err != nil {
		return nil, err
	}
	return parsePoints(items)
}

// readList reads a JSON list. An object stands for a list of one.
func readList(r io.Reader) ([]any, error) {
	data, err := readAll(r)
	if err != nil {
		return nil, err
	}
	text, err := scan.Decode(data)
	if err != nil {
		return nil, err
	}
	text = strings.TrimPrefix(text, "\ufeff")
	var value any
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, fmt.Errorf("line %d: not JSON: %w", 1+strings.Count(text[:syntax.Offset], "\n"), err)
		}
		return nil, errors.New("a number is too large for a float64")
	}
	switch value := value.(type) {
	case []any:
		return value, nil
	case map[string]any:
		return []any{value}, nil
	}
	return nil, errors.New("the JSON is not a list")
}

func parseInterval(item any) (interval engine.Interval, err error) {
	fields, ok := item.(map[string]any)
	if !ok {
		return interval, errors.New(`not of the form {"births": [[x, y], …], "deaths": [[x, y], …]}`)
	}
	if interval.Births, err = parseCorners(fields, "births"); err != nil {
		return interval, err
	}
	// With another key present, a missing "deaths" is more likely misspelt than meant.
	if len(fields) > 1 {
		interval.Deaths, err = parseCorners(fields, "deaths")
	}
	return interval, err
}

func parseCorners(fields map[string]any, key string) ([]engine.Grade, error) {
	value, ok := fields[key]
	if !ok {
		return nil, fmt.Errorf("%q is missing", key)
	}
	items, ok := value.([]any)
	if !ok && value != nil {
		return nil, fmt.Errorf("%q is not a list of points [x, y]", key)
	}
	corners, err := parsePoints(items)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", key, err)
	}
	return corners, nil
}

func parsePoints(items []any) ([]engine.Grade, error) {
	points := make([]engine.Grade, len(items))
	for i, item := range items {
		var hasX, hasY bool
		if pair, _ := item.([]any); len(pair) == 2 {
			points[i].X, hasX = pair[0].(float64)
			points[i].Y, hasY = pair[1].(float64)
		}
		if !hasX || !hasY {
			return nil, fmt.Errorf("point %d is not a pair of numbers [x, y]", i)
		}
	}
	return points, nil
}
