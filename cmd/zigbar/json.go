package main

import (
	"encoding/json"
	"math"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/engine"
)

// printJSON prints v as one line of JSON.
func printJSON(cmd *cobra.Command, v any) error {
	return json.NewEncoder(cmd.OutOrStdout()).Encode(v)
}

// number is a float whose JSON is null when it is infinite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// point is a grade as JSON has it.
type point [2]number

func pointOf(g engine.Grade) point { return point{number(g.X), number(g.Y)} }

func (p point) grade() engine.Grade { return engine.Grade{X: float64(p[0]), Y: float64(p[1])} }

// mapped applies f to a list. The result is never nil, so its JSON is never null.
func mapped[From, To any](list []From, f func(From) To) []To {
	result := make([]To, len(list))
	for i, item := range list {
		result[i] = f(item)
	}
	return result
}

// listed keeps the JSON of a list from being null.
func listed[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

// weightedBar is an interval with a multiplicity, as JSON has it.
type weightedBar struct {
	Multiplicity int     `json:"multiplicity"`
	Births       []point `json:"births"`
	Deaths       []point `json:"deaths"`

	interval engine.Interval
}

func weightedBarOf(w engine.WeightedInterval) weightedBar {
	return weightedBar{w.Multiplicity, mapped(w.Births, pointOf), mapped(w.Deaths, pointOf), w.Interval}
}
