package sink

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/zigbar/zigbar/codec"
)

const (
	cursorVersion = 1
	stagedSuffix  = ".staged"
)

// workDir holds all but the finished files. Readers of Parquet pass over it:
// pyarrow for its underscore, and dask as no name in it ends in .parquet.
func workDir(dir string) string { return filepath.Join(dir, "_zigbar") }

// position is a message of the features stream. Its time tells it from the one
// with the same sequence in a stream that was made anew.
type position struct {
	Sequence uint64    `json:"sequence"`
	Stored   time.Time `json:"stored"`
}

// cursor says what the directory holds. Replacing it commits a batch: a staged
// file that it lists belongs to the data, and any other is debris.
type cursor struct {
	Version int      `json:"version"`
	Last    position `json:"last"`
	Staged  []string `json:"staged"`
}

// directory is a tree of Parquet files. Its user holds its lock.
type directory struct {
	root   string
	cursor cursor
}

func (d *directory) work(name string) string { return filepath.Join(workDir(d.root), name) }

// openDirectory finishes or undoes the commit that a crash cut short.
func openDirectory(root string) (*directory, error) {
	d := &directory{root: root}
	switch text, err := os.ReadFile(d.work("cursor")); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, err
	case json.Unmarshal(text, &d.cursor) != nil || d.cursor.Version != cursorVersion:
		return nil, fmt.Errorf("%s is not a cursor of version %d", d.work("cursor"), cursorVersion)
	}
	return d, d.settle()
}

// commit adds the rows of the messages up to last, all of them or none.
func (d *directory) commit(rows []codec.FeatureRow, last position) error {
	staged, err := d.stage(rows, last)
	if err == nil {
		err = d.advance(last, staged)
	}
	if err != nil {
		return err
	}
	return d.settle()
}

// stage writes a file for each day and set of columns, named DAY_FILE.staged.
func (d *directory) stage(rows []codec.FeatureRow, last position) (names []string, err error) {
	for day, rows := range byDay(rows) {
		for part, run := range runsOfSameColumns(rows) {
			var file bytes.Buffer
			if err := codec.WriteParquet(&file, run); err != nil {
				return nil, err
			}
			name := fmt.Sprintf("%s_%s-%012d-%d%s", day, last.Stored.UTC().Format("20060102T150405.000000000"), last.Sequence, part, stagedSuffix)
			if err := writeSynced(d.work(name), file.Bytes()); err != nil {
				return nil, err
			}
			names = append(names, name)
		}
	}
	return names, syncDir(workDir(d.root))
}

// byDay groups rows by the UTC date of their event. The date alone names their
// directory: Feast would take a Hive key such as date= for a column, and has no
// type for it.
func byDay(rows []codec.FeatureRow) map[string][]codec.FeatureRow {
	days := map[string][]codec.FeatureRow{}
	for _, row := range rows {
		day := row.EventTime.UTC().Format(time.DateOnly)
		days[day] = append(days[day], row)
	}
	return days
}

func (d *directory) advance(last position, staged []string) error {
	next := cursor{Version: cursorVersion, Last: last, Staged: staged}
	text, err := json.Marshal(next)
	if err != nil {
		return err
	}
	if err := writeSynced(d.work("cursor.next"), text); err != nil {
		return err
	}
	if err := moveSynced(d.work("cursor.next"), d.work("cursor")); err != nil {
		return err
	}
	d.cursor = next
	return nil
}

// settle moves the staged files that the cursor lists into place, and removes the others.
func (d *directory) settle() error {
	entries, err := os.ReadDir(workDir(d.root))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		switch name := entry.Name(); {
		case slices.Contains(d.cursor.Staged, name):
			err = d.place(name)
		case strings.HasSuffix(name, stagedSuffix):
			err = os.Remove(d.work(name))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *directory) place(staged string) error {
	day, file, _ := strings.Cut(strings.TrimSuffix(staged, stagedSuffix), "_")
	if err := os.MkdirAll(filepath.Join(d.root, day), 0o755); err != nil {
		return err
	}
	if err := syncDir(d.root); err != nil {
		return err
	}
	return moveSynced(d.work(staged), filepath.Join(d.root, day, file+".parquet"))
}

func writeSynced(path string, data []byte) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Sync(), file.Close())
}

func moveSynced(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return syncDir(filepath.Dir(to))
}

func syncDir(path string) error {
	if runtime.GOOS == "windows" { // which cannot sync a directory
		return nil
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
