package sink

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/zigbar/zigbar/config"
)

// storedSources reads every finished file with a library that did not write it.
func storedSources(t *testing.T, dir string) (sources []uint64) {
	type stored struct {
		Event  time.Time `parquet:"event_timestamp,timestamp(microsecond)"`
		Source int64     `parquet:"source"`
	}
	for _, path := range must(filepath.Glob(filepath.Join(dir, "*", "*.parquet"))) {
		for _, r := range must(parquet.ReadFile[stored](path)) {
			if day := r.Event.UTC().Format(time.DateOnly); filepath.Base(filepath.Dir(path)) != day {
				t.Errorf("%s holds a row of %s", path, day)
			}
			sources = append(sources, uint64(r.Source))
		}
	}
	slices.Sort(sources)
	return sources
}

func awaitStored(t *testing.T, dir string, last uint64) {
	t.Helper()
	eventually(t, "the rows", func() bool { return slices.Contains(storedSources(t, dir), last) })
	eventually(t, "the rest of their batch", func() bool { return len(must(filepath.Glob(filepath.Join(workDir(dir), "*"+stagedSuffix)))) == 0 })
	if got, want := storedSources(t, dir), sourcesOf(rowsBetween(1, last)); !slices.Equal(got, want) {
		t.Fatalf("the files hold %v, want %v", got, want)
	}
}

func parquetIn(dir string) config.Sinks {
	return config.Sinks{Parquet: config.ParquetSink{Dir: dir, FlushRows: 16, FlushInterval: 20 * time.Millisecond}}
}

func TestWorkersThatComeAndGoWriteEachRowOnce(t *testing.T) {
	js, dir := newStream(t), t.TempDir()
	stopOlder := startSinks(t, js, parquetIn(dir))
	for round := range uint64(4) {
		stopNewer := startSinks(t, js, parquetIn(dir))
		publish(t, js, rowsBetween(40*round+1, 40*round+20)...)
		awaitStored(t, dir, 40*round+20)
		publish(t, js, rowsBetween(40*round+21, 40*round+40)...)
		stopOlder()
		stopOlder = stopNewer
	}
	awaitStored(t, dir, 160)
}

func TestParquetGoesOnAfterOddMessages(t *testing.T) {
	js, dir := newStream(t), t.TempDir()
	rows := rowsBetween(1, 4)
	rows[2].Degrees[0].Degree = 2
	must(js.Publish(t.Context(), "zigbar.features.a", []byte("not Arrow")))
	publish(t, js, rows...)
	startSinks(t, js, parquetIn(dir))
	awaitStored(t, dir, 4)
}

func TestParquetFollowsAStreamThatIsMadeAnew(t *testing.T) {
	js, dir := newStream(t), t.TempDir()
	last := uint64(0)
	for _, n := range []uint64{5, 2, 9} { // shorter, then longer, than the stream before
		must(0, js.DeleteStream(t.Context(), features.Name))
		must(js.CreateStream(t.Context(), features))
		publish(t, js, rowsBetween(last+1, last+n)...)
		last += n
		stop := startSinks(t, js, parquetIn(dir))
		awaitStored(t, dir, last)
		stop()
	}
}

func TestCrashLeavesABatchWholeOrAbsent(t *testing.T) {
	last := position{Sequence: 30, Stored: time.Unix(30, 0).UTC()}
	for steps, committed := range []bool{false, false, true, true} {
		root := t.TempDir()
		must(0, os.Mkdir(workDir(root), 0o755))
		d := must(openDirectory(root))
		must(0, d.commit(rowsBetween(1, 1), position{Sequence: 1}))
		staged := must(d.stage(rowsBetween(2, 30), last))
		switch steps {
		case 0:
			must(0, os.Truncate(d.work(staged[0]), 10))
		case 1:
			must(0, writeSynced(d.work("cursor.next"), []byte(`{"vers`)))
		case 2:
			must(0, d.advance(last, staged))
		case 3:
			must(0, d.advance(last, staged))
			must(0, d.place(staged[0]))
		}
		storedSources(t, root) // whatever a reader sees now is whole

		d = must(openDirectory(root))
		if want := sourcesOf(rowsBetween(1, d.cursor.Last.Sequence)); !slices.Equal(storedSources(t, root), want) || committed != (d.cursor.Last == last) {
			t.Errorf("after %d steps the cursor is at %v and the files hold %v", steps, d.cursor.Last, storedSources(t, root))
		}
		if debris := must(filepath.Glob(d.work("*" + stagedSuffix))); debris != nil {
			t.Errorf("after %d steps %v is left", steps, debris)
		}
	}
}

func TestCursorOfVersion1(t *testing.T) {
	want := position{Sequence: 7, Stored: time.Date(2030, 1, 31, 12, 0, 0, 5, time.UTC)}
	d := must(openDirectory(filepath.Join("testdata", "v1")))
	if d.cursor.Last != want {
		t.Errorf("got %v, want %v", d.cursor.Last, want)
	}
	d.root = t.TempDir()
	must(0, os.Mkdir(workDir(d.root), 0o755))
	must(0, writeSynced(d.work("cursor"), []byte(`{"version":2}`)))
	if _, err := openDirectory(d.root); err == nil || !strings.Contains(err.Error(), "not a cursor of version 1") {
		t.Errorf("version 2 gave %v", err)
	}
}
