package arrowipc

import (
	"bytes"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	flatbuffers "github.com/google/flatbuffers/go"
)

// sample is a stream of one batch. Its tables alias its bytes, so a test can
// damage one part of it.
type sample struct {
	data          []byte
	schema, batch table
	frame         frame
}

func newSample(t *testing.T, opts ...ipc.Option) sample {
	views := array.NewStringViewBuilder(memory.DefaultAllocator)
	views.AppendValues(slices.Repeat([]string{"too long to be held inline"}, 500), nil)
	numbers := array.NewInt64Builder(memory.DefaultAllocator)
	numbers.AppendValues(make([]int64, 500), nil)
	fields := []arrow.Field{{Name: "n", Type: numbers.Type()}, {Name: "view", Type: views.Type()}}
	metadata := arrow.NewMetadata([]string{"key"}, []string{"value"})
	record := array.NewRecord(arrow.NewSchema(fields, &metadata), []arrow.Array{numbers.NewArray(), views.NewArray()}, 500)
	var out bytes.Buffer
	w := ipc.NewWriter(&out, append(opts, ipc.WithSchema(record.Schema()))...)
	if w.Write(record) != nil || w.Close() != nil {
		t.Fatal("cannot write the sample")
	}
	s := sample{data: out.Bytes()}
	schema, end := frameAt(s.data, 0)
	s.frame, _ = frameAt(s.data, end)
	s.schema, s.batch = root(schema.meta).required(messageHeader), batchOf(s.frame)
	return s
}

func (t table) claim(slot int, entries uint32) {
	le.PutUint32(t.Bytes[t.Vector(t.offset(slot))-4:], entries)
}

// values returns the stored bytes of column n.
func (s sample) values() []byte {
	return bufferOf(s.frame, s.batch.vector(batchBuffers, bufferSize)[bufferSize:])
}

func readRows(data []byte) (rows int64, err error) {
	err = Read(data, 512<<20, func(*arrow.Schema) error { return nil }, func(r arrow.Record) error {
		Floats(r.Column(0))
		rows += r.NumRows()
		return nil
	})
	return rows, err
}

func wantCheapRefusal(t *testing.T, data []byte, want string) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := readRows(data)
	runtime.ReadMemStats(&after)
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
	if spent := after.TotalAlloc - before.TotalAlloc; spent > 16<<20 {
		t.Errorf("refusing %d bytes took %d", len(data), spent)
	}
}

func TestFalseClaimsAreRefusedCheaply(t *testing.T) {
	const tebibyte, overLimit = 1 << 40, "over the limit of 536870912 bytes after decompression"
	lz4, zstd := []ipc.Option{ipc.WithLZ4()}, []ipc.Option{ipc.WithZstd()}
	firstField := func(s sample) table { return s.schema.at(s.schema.Vector(s.schema.offset(schemaFields))) }
	for name, c := range map[string]struct {
		opts   []ipc.Option
		damage func(sample)
		want   string
	}{
		"lz4 of a TiB":    {lz4, func(s sample) { le.PutUint64(s.values(), tebibyte) }, overLimit},
		"zstd of a TiB":   {zstd, func(s sample) { le.PutUint64(s.values(), tebibyte) }, overLimit},
		"negative length": {zstd, func(s sample) { le.PutUint64(s.values(), 1<<63) }, overLimit},
		"lz4 of less":     {lz4, func(s sample) { le.PutUint64(s.values(), 8000) }, "does not hold the 8000 bytes"},
		"zstd of less":    {zstd, func(s sample) { le.PutUint64(s.values(), 8000) }, "does not hold the 8000 bytes"},
		"zstd of more":    {zstd, func(s sample) { le.PutUint64(s.values(), 8) }, "does not hold the 8 bytes"},
		"fields":          {nil, func(s sample) { s.schema.claim(schemaFields, 1<<31) }, "claim a list of 2147483648"},
		"children":        {nil, func(s sample) { firstField(s).claim(fieldChildren, 1<<30) }, "claim a list of 1073741824"},
		"metadata":        {nil, func(s sample) { s.schema.claim(schemaMetadata, 1<<30) }, "claim a list of 1073741824"},
		"frame":           {nil, func(s sample) { le.PutUint32(s.data[4:], 1<<31-8) }, "cut off"},
		"body": {nil, func(s sample) {
			message := root(s.frame.meta)
			message.MutateInt64Slot(vtableOffset(messageBodyLength), tebibyte)
		}, "cut off"},
		"buffer":             {nil, func(s sample) { le.PutUint64(s.batch.vector(batchBuffers, bufferSize)[24:], 400<<20) }, "a buffer claims"},
		"short buffer":       {nil, func(s sample) { le.PutUint64(s.batch.vector(batchBuffers, bufferSize)[24:], 3992) }, "cannot hold 500 values"},
		"column length":      {nil, func(s sample) { le.PutUint64(s.batch.vector(batchNodes, nodeSize), tebibyte) }, overLimit},
		"too few columns":    {nil, func(s sample) { s.batch.claim(batchNodes, 1) }, "does not match the schema"},
		"view buffers":       {nil, func(s sample) { le.PutUint64(s.batch.vector(batchViewBuffers, 8), tebibyte) }, "a view column claims"},
		"hidden view counts": {nil, func(s sample) { s.batch.claim(batchViewBuffers, 0) }, "does not match the schema"},
		"batch length":       {nil, func(s sample) { s.batch.MutateInt64Slot(vtableOffset(batchLength), tebibyte) }, "damaged data"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSample(t, c.opts...)
			if rows, err := readRows(s.data); rows != 500 || err != nil {
				t.Fatalf("before the damage: %d rows, %v", rows, err)
			}
			c.damage(s)
			wantCheapRefusal(t, s.data, c.want)
		})
	}
}

// sharedSchema returns a stream whose schema lists one field width times, which
// lists one child width times, and so on: few bytes for width^depth fields.
func sharedSchema(width, depth int, name string) []byte {
	const structType = 13
	b := flatbuffers.NewBuilder(0)
	list := func(n int, field flatbuffers.UOffsetT) flatbuffers.UOffsetT {
		b.StartVector(4, n, 4)
		for range n {
			b.PrependUOffsetT(field)
		}
		return b.EndVector(n)
	}
	text, fields := b.CreateString(name), list(0, 0)
	for range depth {
		b.StartObject(fieldMetadata)
		b.PrependUOffsetTSlot(fieldName, text, 0)
		b.PrependByteSlot(fieldTypeTag, structType, 0)
		b.PrependUOffsetTSlot(fieldChildren, fields, 0)
		fields = list(width, b.EndObject())
	}
	b.StartObject(schemaMetadata)
	b.PrependUOffsetTSlot(schemaFields, fields, 0)
	schema := b.EndObject()
	b.StartObject(messageBodyLength)
	b.PrependByteSlot(messageType, schemaMessage, 0)
	b.PrependUOffsetTSlot(messageHeader, schema, 0)
	b.Finish(b.EndObject())
	stream := le.AppendUint32(le.AppendUint32(nil, continuation), uint32(len(b.FinishedBytes())))
	return le.AppendUint64(append(stream, b.FinishedBytes()...), continuation)
}

func TestSchemasThatShareTheirPartsAreRefusedCheaply(t *testing.T) {
	wantCheapRefusal(t, sharedSchema(10, 20, "f"), "over 65536 fields")
	wantCheapRefusal(t, sharedSchema(1, 10_000, "f"), "over 32 levels")
	wantCheapRefusal(t, sharedSchema(10_000, 1, strings.Repeat("f", 1<<20)), "over the limit")
}

// fileOf wraps the batch in a file as Arrow JS does, with the schema in the
// footer alone. The footer lists the batch the given number of times.
func fileOf(s sample, times int) []byte {
	_, start := frameAt(s.data, 0)
	file := append([]byte(fileMagic+"\x00\x00"), s.data[start:]...)
	b := flatbuffers.NewBuilder(0)
	b.Prep(8, len(s.schema.Bytes))
	old := b.CreateByteVector(s.schema.Bytes)
	b.StartVector(blockSize, times, 8)
	for range times {
		b.Pad(16)
		b.PrependInt64(8)
	}
	blocks := b.EndVector(times)
	b.StartObject(footerBatches + 1)
	b.PrependUOffsetTSlot(footerSchema, old-4-s.schema.Pos, 0)
	b.PrependUOffsetTSlot(footerBatches, blocks, 0)
	b.Finish(b.EndObject())
	return append(le.AppendUint32(append(file, b.FinishedBytes()...), uint32(len(b.FinishedBytes()))), fileMagic...)
}

func TestFiles(t *testing.T) {
	s := newSample(t)
	file := fileOf(s, 1)
	if rows, err := readRows(file); rows != 500 || err != nil {
		t.Errorf("got %d rows, %v", rows, err)
	}
	wantCheapRefusal(t, fileOf(s, 1000), "lists batches that the file does not hold")
	le.PutUint32(file[len(file)-10:], 1<<31)
	wantCheapRefusal(t, file, "the footer claims more bytes")
}

func TestStreamFromBeforeContinuationMarkers(t *testing.T) {
	s := newSample(t)
	_, second := frameAt(s.data, 0)
	old := slices.Concat(s.data[4:second], s.data[second+4:len(s.data)-8], make([]byte, 4))
	if rows, err := readRows(old); rows != 500 || err != nil {
		t.Errorf("got %d rows, %v", rows, err)
	}
}

func TestBytesAfterTheEndAreRefused(t *testing.T) {
	wantCheapRefusal(t, bytes.Repeat(newSample(t).data, 2), "follow the end of the stream")
	wantCheapRefusal(t, []byte("simplex,x,y\n"), `begins with "simplex,x,y\n"`)
}
