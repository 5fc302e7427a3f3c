package codec

import (
	"cmp"
	"context"
	"errors"
	"math"
	"strings"

	"github.com/zigbar/zigbar/codec/internal/rivet"
	"github.com/zigbar/zigbar/engine"
)

// readCloud reads points or a metric as function-Rips or degree-Rips.
func (s *Source) readCloud(ctx context.Context, file *rivet.File, opts *ReadOptions) error {
	table := opts.Table
	if strings.HasPrefix(s.Format, rivet.Metric) && (table.FunctionColumn != "" || len(table.Columns) > 0) {
		return errors.New("--columns and --function-column apply to points, and the file is a metric")
	}
	if s.Axes.Y.Negated {
		return errors.New("the distance axis of a Rips complex cannot be reversed; pass --yreverse=false")
	}
	if table.FunctionColumn != "" {
		file.Bifil, file.Function = "function", "user"
	}
	cloud, err := file.Cloud(table.selection())
	if err != nil {
		return err
	}
	rips := &engine.Rips{Points: cloud.Points, Distances: cloud.Distances}
	if file.MaxDist != nil && !math.IsInf(*file.MaxDist, 1) {
		rips.MaxDist = file.MaxDist
	}
	places := cloud.Places
	s.line = func(err error) (int, string) {
		if point, ok := errors.AsType[*engine.PointError](err); ok {
			return places.Line(point.Point), point.Cause
		}
		return 0, ""
	}
	s.Input = rips
	s.Axes.Y.Label = cmp.Or(s.Axes.Y.Label, "distance")
	if file.Bifil == "degree" || file.Bifil == "" && file.Function == "" && cloud.Function == nil {
		// A file's label is that of its function, which degree-Rips does not use.
		s.Axes.X = Axis{Label: cmp.Or(opts.flags().XLabel, "degree"), Negated: true}
		return nil
	}
	err = s.setFunction(ctx, rips, file.Flags, cloud.Function, opts)
	rips.Reverse = s.Axes.X.Negated
	return s.locate(err)
}

// setFunction takes the file's function, or estimates one.
func (s *Source) setFunction(ctx context.Context, rips *engine.Rips, flags rivet.Flags, given []float64, opts *ReadOptions) (err error) {
	name, parameter, _ := rivet.ParseFunction(flags.Function) // validated
	if name == "user" && given == nil {
		return errors.New("--function user needs values: a function row with --datatype points_fn or metric_fn, or --function-column")
	}
	if name == "user" || name == "" && given != nil {
		rips.Function = given
		s.Axes.X.Label = cmp.Or(s.Axes.X.Label, opts.Table.FunctionColumn, "function")
		return nil
	}
	own, estimate := Axis{Label: "density", Negated: true}, rips.BallDensity
	switch name {
	case "gaussian":
		estimate = rips.GaussianDensity
	case "eccentricity":
		own, estimate = Axis{Label: name}, rips.Eccentricity
	}
	if given != nil && opts.Function != "" {
		flags = opts.flags() // the file's label and direction are those of its own function
	}
	s.Axes.X = Axis{Label: cmp.Or(flags.XLabel, own.Label), Negated: valueOr(flags.XReverse, own.Negated)}
	if name == "eccentricity" && flags.XReverse == nil {
		s.Notes = append(s.Notes, "the least eccentric points enter first; pass --xreverse for RIVET's order")
	}
	if rips.Function, err = estimate(ctx, parameter); rips.Function == nil {
		rips.Function = []float64{} // nil would mean degree-Rips
	}
	return err
}
