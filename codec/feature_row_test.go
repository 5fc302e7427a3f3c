package codec_test

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/parquet-go/parquet-go"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
)

func sampleFeatures(series string, source uint64) codec.FeatureRow {
	at := time.Date(2030, 1, 31, 12, 0, 0, 123456000, time.UTC)
	return codec.FeatureRow{
		Series: series, EventTime: at, CreatedTime: at.Add(time.Second), Source: source,
		Min: engine.Grade{X: -1, Y: 0}, Max: engine.Grade{X: 2, Y: 3}, OutOfBounds: source%2 == 0,
		Degrees: []codec.DegreeFeatures{{
			Degree: 1, Hilbert: []float32{1, 2, float32(source)}, Landscape: []float32{0.5}, GRIL: []float32{0.25, 0},
			Summands: 4, Blocks: 1, LargestArea: 1.5, TotalArea: 2.5,
		}},
	}
}

func TestFeaturesRoundTrip(t *testing.T) {
	want := []codec.FeatureRow{sampleFeatures("a", 1), sampleFeatures("<b>", 2)}
	body := must(codec.EncodeFeatures(want...))
	if got, err := codec.DecodeFeatures(body); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v, want %+v", got, err, want)
	}
	schema := must(ipc.NewReader(bytes.NewReader(body))).Schema()
	for name, want := range map[string]string{
		"series": "utf8", "event_timestamp": "timestamp[us, tz=UTC]", "created_timestamp": "timestamp[us, tz=UTC]",
		"h1_hilbert": "list<item: float32, nullable>", "h1_gril": "list<item: float32, nullable>", "source": "int64",
	} {
		if fields, _ := schema.FieldsByName(name); len(fields) != 1 || fields[0].Type.String() != want {
			t.Errorf("column %s is %v, want %s", name, fields, want)
		}
	}
	for i, column := range want[0].Columns() {
		if column.Name != schema.Field(i).Name {
			t.Errorf("column %d is %s, and %s in the message", i, column.Name, schema.Field(i).Name)
		}
	}
}

func TestFeaturesErrors(t *testing.T) {
	other := sampleFeatures("a", 2)
	other.Degrees[0].Degree = 2
	_, err := codec.EncodeFeatures(sampleFeatures("a", 1), other)
	wantErrorWith(t, err, "different degrees")

	_, err = codec.DecodeFeatures(must(codec.EncodeBarcode(sampleBarcode())))
	wantErrorWith(t, err, `column "series" is missing`)
}

func TestParquetIsReadByAnotherLibrary(t *testing.T) {
	rows := []codec.FeatureRow{sampleFeatures("a", 1), sampleFeatures("b", 2), sampleFeatures("c", 3)}
	rows[1].Degrees[0].Hilbert = []float32{}
	rows[2].Degrees[0].Hilbert = slices.Repeat([]float32{1, 2, 3}, 1000)
	var written bytes.Buffer
	if err := codec.WriteParquet(&written, rows); err != nil {
		t.Fatal(err)
	}
	type stored struct {
		Series  string    `parquet:"series"`
		Event   time.Time `parquet:"event_timestamp,timestamp(microsecond)"`
		Hilbert []float32 `parquet:"h1_hilbert,list"`
		Source  int64     `parquet:"source"`
		Outside bool      `parquet:"out_of_bounds"`
	}
	for _, data := range [][]byte{written.Bytes(), goldenV1(t, "features.parquet", written.Bytes())} {
		file := must(parquet.OpenFile(bytes.NewReader(data), int64(len(data))))
		if version, _ := file.Lookup("zigbar-version"); version != "1" {
			t.Errorf("version %q, want 1", version)
		}
		for _, want := range []string{
			"optional binary series (STRING)", "optional int64 event_timestamp (TIMESTAMP(isAdjustedToUTC=true,unit=MICROS))",
			"optional group h1_gril (LIST) { repeated group list { optional float element; } }",
		} {
			if got := strings.Join(strings.Fields(file.Schema().String()), " "); !strings.Contains(got, want) {
				t.Errorf("the schema %s lacks %s", got, want)
			}
		}
		got := must(parquet.Read[stored](bytes.NewReader(data), int64(len(data))))
		if len(got) != len(rows) {
			t.Fatalf("%d rows, want %d", len(got), len(rows))
		}
		for i, r := range rows {
			got[i].Event = got[i].Event.UTC()
			if want := (stored{r.Series, r.EventTime, r.Degrees[0].Hilbert, int64(r.Source), r.OutOfBounds}); !reflect.DeepEqual(got[i], want) {
				t.Errorf("row %d is %+v, want %+v", i, got[i], want)
			}
		}
	}
}

func TestParquetAcrossManyPages(t *testing.T) {
	rows := make([]codec.FeatureRow, 600)
	for i := range rows {
		rows[i] = sampleFeatures("a", uint64(i))
		for j := range 1000 { // too many different values for a dictionary
			rows[i].Degrees[0].GRIL = append(rows[i].Degrees[0].GRIL, float32(1000*i+j))
		}
	}
	var file bytes.Buffer
	must(0, codec.WriteParquet(&file, rows))
	type stored struct {
		GRIL    []float32 `parquet:"h1_gril,list"`
		Outside bool      `parquet:"out_of_bounds"`
	}
	got := must(parquet.Read[stored](bytes.NewReader(file.Bytes()), int64(file.Len())))
	if !slices.EqualFunc(got, rows, func(s stored, r codec.FeatureRow) bool {
		return slices.Equal(s.GRIL, r.Degrees[0].GRIL) && s.Outside == r.OutOfBounds
	}) {
		t.Error("the rows that were read differ from those that were written")
	}
}

func BenchmarkEncodeFeatures(b *testing.B) {
	row := sampleFeatures("a", 1)
	row.Degrees = append(row.Degrees, codec.DegreeFeatures{Hilbert: make([]float32, 900)})
	for b.Loop() {
		must(codec.EncodeFeatures(row))
	}
}
