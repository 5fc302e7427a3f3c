package rivet

import (
	"fmt"
	"strings"

	"github.com/zigbar/zigbar/codec/internal/scan"
	"github.com/zigbar/zigbar/codec/internal/sheet"
)

// File is a file whose header has been read.
type File struct {
	// Flags are those of the command line over those of the file.
	Flags

	lines   *scan.Lines
	decimal sheet.Decimal
	table   *sheet.Reader
	old     *oldHeader // nil for a file with flags
	notes   []string
}

// oldHeader is what only the fixed headers of RIVET 1.0 say.
type oldHeader struct {
	size     int       // the dimension of the points, or the number of points of a metric
	function []float64 // of a metric
}

// Open reads the header. Flags that are given override those of the file.
func Open(lines *scan.Lines, given Flags, decimal sheet.Decimal) (*File, error) {
	f := &File{lines: lines, decimal: decimal, table: sheet.NewReader(lines, decimal)}
	first, _ := lines.Peek(0)
	var err error
	switch keyword := trimCell(first.Text); keyword {
	case Points, Metric, Bifiltration, FIRep:
		lines.Next()
		if err = f.readOldHeader(keyword); err != nil {
			return nil, fmt.Errorf("%w (%q on line %d starts one of RIVET's older headers)", err, keyword, first.Number)
		}
		if given.Datatype != "" && given.Datatype != keyword && given.Datatype != f.Datatype {
			return nil, first.Errorf("the header says %s, against --datatype %s", f.Datatype, given.Datatype)
		}
		given.Datatype = ""
	default:
		f.Flags, err = readFlags(lines)
	}
	f.Flags = given.Over(f.Flags)
	return f, err
}

// Notes tells the user what was skipped or assumed so far.
func (f *File) Notes() []string { return append(f.table.Notes(), f.notes...) }

// field reads one line of an older header.
type field struct {
	name string
	read func(text string) error
}

func (f *File) readOldHeader(keyword string) error {
	f.Datatype, f.old = keyword, &oldHeader{}
	fields := []field{{"the x label", f.readXLabel}, {"the y label", f.readYLabel}}
	function, limit := field{"the function's label", f.readFunctionLabel}, field{"the greatest distance", f.readMaxDist}
	switch keyword {
	case Points:
		fields = []field{{"the dimension", f.readSize}, limit, function}
	case Metric:
		fields = []field{function, {"the points", f.readMetricPoints}, {"the distance's label", f.readYLabel}, limit}
	}
	for _, field := range fields {
		line, ok := f.lines.Next()
		if !ok {
			return fmt.Errorf("the file ends before %s", field.name)
		}
		if err := field.read(trimCell(line.Text)); err != nil {
			return line.Errorf("%w", err)
		}
	}
	return nil
}

// checkLabel refuses a row of data where a label belongs, which would be lost.
func checkLabel(text string) error {
	if strings.Trim(text, "0123456789+-., \t;") == "" {
		return fmt.Errorf("a label belongs here, not %s", scan.Quote(text))
	}
	return nil
}

func (f *File) readXLabel(text string) error {
	f.XLabel, f.XReverse = label(text, nil)
	return checkLabel(text)
}

func (f *File) readYLabel(text string) error {
	f.YLabel, f.YReverse = label(text, nil)
	return checkLabel(text)
}

func (f *File) readFunctionLabel(text string) error {
	if strings.EqualFold(text, "no function") {
		return nil
	}
	f.Datatype += "_fn"
	return f.readXLabel(text)
}

func (f *File) readMaxDist(text string) (err error) {
	if f.MaxDist, err = distance(text); err != nil {
		return err
	}
	return f.Validate()
}

func (f *File) readSize(text string) error {
	var ok bool
	if f.old.size, ok = scan.Count(text); !ok || f.old.size == 0 {
		return fmt.Errorf("a positive whole number belongs here, not %s", scan.Quote(text))
	}
	return nil
}

func (f *File) readMetricPoints(text string) error {
	if f.Datatype == Metric {
		return f.readSize(text)
	}
	for _, word := range scan.Tokens(f.clean(scan.Line{Text: text})) {
		v, ok := scan.Float(word)
		if !ok {
			return scan.NotNumber(word)
		}
		f.old.function = append(f.old.function, v)
	}
	f.old.size = len(f.old.function)
	return nil
}
