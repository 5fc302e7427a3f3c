package main

import (
	"encoding/csv"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/parquet-go/parquet-go"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/pipeline/client"
)

func featureRows(t *testing.T, args ...string) []codec.FeatureRow {
	t.Helper()
	rows, err := codec.DecodeFeatures([]byte(mustRun(t, "", append([]string{"features", "--format", "arrow"}, args...)...)))
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func watchFeatures(t *testing.T, stage string) *client.Watcher {
	conn, err := nats.Connect(strings.TrimPrefix(stage, "--nats="))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	c, err := client.New(conn, client.Options{})
	if err != nil {
		t.Fatal(err)
	}
	watch, err := c.Watch(t.Context(), "", client.WatchOptions{Topics: client.Features | client.DeadLetters})
	if err != nil {
		t.Fatal(err)
	}
	return watch
}

func TestFeaturesOfFilesAreThoseOfTheStream(t *testing.T) {
	stage := stageFlag(t)
	watch := watchFeatures(t, stage)
	file := func(content string) string { return tempFile(t, "input", content) }
	small, large := file(wavyCircle(12)), file(wavyCircle(40))
	for series, args := range map[string][]string{
		"simplices":   {file("--datatype bifiltration\n"), file(threeBranches), file(threeBranches + "7 ; -4 1\n")},
		"density":     {large, small, "--function", "gaussian[0.3]", "--maxdist", "1.8"},
		"binned":      {small, large, "--function", "eccentricity[2]", "--xbins", "6", "--ybins", "9"},
		"degree-rips": {small},
	} {
		mustRun(t, "", append([]string{"send", series, stage}, args...)...)
		for i, want := range featureRows(t, append(args, "--series", series)...) {
			result, err := watch.Next(t.Context())
			if err != nil || result.Features == nil {
				t.Fatalf("%s: %+v, %v", series, result, err)
			}
			got := *result.Features
			got.Source, got.EventTime, got.CreatedTime = want.Source, want.EventTime, want.CreatedTime
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s, file %d: the stream gives\n%+v\nand the command\n%+v", series, i, got, want)
			}
		}
	}
}

// square is a loop that lives on x ≥ 0 and 0 ≤ y < top.
func square(top string) string {
	return "--datatype bifiltration\n0 ; 0 0\n1 ; 0 0\n2 ; 0 0\n0 1 ; 0 0\n1 2 ; 0 0\n0 2 ; 0 0\n0 1 2 ; 0 " + top + "\n"
}

func TestFeatureFormatsAgree(t *testing.T) {
	args := []string{"features", tempFile(t, "loop", square("7")), "--degree", "1", "--bounds", "0,0,8,8", "--cells", "2", "--levels", "1", "--format"}
	// The centres are (2, 2), (2, 6), (6, 2) and (6, 6).
	want := []float32{2. / 8, 1. / 8, 2. / 8, 1. / 8}
	type row struct {
		Landscape []float32 `json:"h1_landscape" parquet:"h1_landscape,list"`
	}
	var fromJSON struct{ Rows []row }
	if err := json.Unmarshal([]byte(mustRun(t, "", append(args, "json")...)), &fromJSON); err != nil || !slices.Equal(fromJSON.Rows[0].Landscape, want) {
		t.Errorf("JSON: %v, %v", fromJSON, err)
	}
	file := strings.NewReader(mustRun(t, "", append(args, "parquet")...))
	if rows, err := parquet.Read[row](file, file.Size()); err != nil || !slices.Equal(rows[0].Landscape, want) {
		t.Errorf("Parquet: %v, %v", rows, err)
	}
	records, err := csv.NewReader(strings.NewReader(mustRun(t, "", append(args, "csv")...))).ReadAll()
	if at := slices.Index(records[0], "h1_landscape_0"); err != nil || strings.Join(records[1][at:at+4], " ") != "0.25 0.125 0.25 0.125" {
		t.Errorf("CSV: %v, %v", records, err)
	}
	if table := mustRun(t, "", append(args, "table")...); !strings.Contains(strings.Join(strings.Fields(table), " "), "loop 1 1 0 0.875 0.875") {
		t.Errorf("table:\n%s", table)
	}
}

func TestFeaturesWarnOfDataOutsideTheFirstFile(t *testing.T) {
	_, stderr, status := run(t, "", "features", tempFile(t, "low", square("1")), tempFile(t, "high", square("2")))
	if status != 0 || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, "high: warning: grades lie outside") {
		t.Errorf("status %d: %s", status, stderr)
	}
}

func TestDistance(t *testing.T) {
	distances := func(a, b string) (found []float64) {
		var c struct{ Degrees []struct{ Distance float64 } }
		out := mustRun(t, square(a), "distance", "-", tempFile(t, "b", square(b)), "--bounds", "0,0,8,8", "--format", "json")
		if err := json.Unmarshal([]byte(out), &c); err != nil {
			t.Fatal(err)
		}
		for _, d := range c.Degrees {
			found = append(found, d.Distance)
		}
		return found
	}
	for _, top := range []float64{7, 6.875, 6} {
		other := strconv.FormatFloat(top, 'g', -1, 64)
		if want := []float64{0, (7 - top) / 8}; !slices.Equal(distances("7", other), want) || !slices.Equal(distances(other, "7"), want) {
			t.Errorf("from 7 to %v: %v, want %v", top, distances("7", other), want)
		}
	}
}

func TestFeaturesAndDistanceSayWhatIsWrong(t *testing.T) {
	loop, module := tempFile(t, "loop", square("1")), tempFile(t, "module", "scc2020\n2\n0 1 0\n0 0 ;\n")
	reversed := tempFile(t, "reversed", "--datatype bifiltration\n--xreverse\n0 ; 0 0\n")
	for _, c := range []struct {
		args   []string
		status int
		want   string
	}{
		{[]string{"features", loop, "--bounds", "0,0,0,1"}, 2, "each minimum below its maximum"},
		{[]string{"features", loop, "--cells", "1000"}, 2, "from 1 to 128"},
		{[]string{"features", loop, module}, 1, "have different degrees"},
		{[]string{"features", loop, tempFile(t, "bad", square("-1"))}, 1, "bad: line 8"},
		{[]string{"distance", "-", "-"}, 2, "standard input"},
		{[]string{"distance", loop, module}, 1, "ask for one that both have"},
		{[]string{"distance", loop, reversed, "--degree", "0"}, 1, "reversed in one input"},
	} {
		if stdout, stderr, status := run(t, "", c.args...); status != c.status || stdout != "" || !strings.Contains(stderr, c.want) {
			t.Errorf("%q: status %d, output %q and %q, want %d and %q", c.args, status, stdout, stderr, c.status, c.want)
		}
	}
}
