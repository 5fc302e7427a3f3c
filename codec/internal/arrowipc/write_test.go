package arrowipc

import (
	"bytes"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"pgregory.net/rapid"
)

// randomColumn returns the same values for a Table and from Arrow's builders.
func randomColumn(t *rapid.T, n, depth int) (*Values, arrow.Array) {
	mem := memory.DefaultAllocator
	switch rapid.IntRange(0, 1+min(depth, 1)).Draw(t, "type") {
	case 0:
		values, valid := rapid.SliceOfN(rapid.Int32(), n, n).Draw(t, "values"), rapid.SliceOfN(rapid.Bool(), n, n).Draw(t, "valid")
		b := array.NewInt32Builder(mem)
		b.AppendValues(values, valid)
		return Nullable(b.Type(), values, func(i int) bool { return valid[i] }), b.NewArray()
	case 1:
		b, offsets, text := array.NewStringBuilder(mem), []int32{0}, []byte{}
		for _, s := range rapid.SliceOfN(rapid.String(), n, n).Draw(t, "strings") {
			b.Append(s)
			text = append(text, s...)
			offsets = append(offsets, int32(len(text)))
		}
		return Strings(offsets, text), b.NewArray()
	}
	offsets := make([]int32, n+1)
	for i := range n {
		offsets[i+1] = offsets[i] + rapid.Int32Range(0, 3).Draw(t, "length")
	}
	ours, theirs := randomColumn(t, int(offsets[n]), depth-1)
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(offsets))}
	return List(offsets, ours), array.MakeFromData(array.NewData(arrow.ListOf(theirs.DataType()), n, buffers, []arrow.ArrayData{theirs.Data()}, 0, 0))
}

func TestArrowReadsWhatATableWrites(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var table Table
		var want []arrow.Array
		rows := rapid.IntRange(0, 20).Draw(t, "rows")
		names := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "list", ""}), 1, 3).Draw(t, "names")
		for _, name := range names {
			ours, theirs := randomColumn(t, rows, 2)
			table.Add(name, ours)
			want = append(want, theirs)
		}
		stream, err := table.Stream(nil)
		if err != nil || len(stream)%8 != 0 || len(stream) != cap(stream) {
			t.Fatalf("%d bytes in room for %d: %v", len(stream), cap(stream), err)
		}
		reader, err := ipc.NewReader(bytes.NewReader(stream))
		if err != nil || !reader.Next() {
			t.Fatal(err, reader.Err())
		}
		for i, got := range reader.Record().Columns() {
			if !array.Equal(got, want[i]) || reader.Schema().Field(i).Name != names[i] {
				t.Fatalf("column %q is %v, want %v", names[i], got, want[i])
			}
		}
	})
}
