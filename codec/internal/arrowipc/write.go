package arrowipc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"maps"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// Number is an element of a column of fixed width.
type Number interface {
	int32 | int64 | uint32 | uint64 | float32 | float64
}

// Table collects the columns of one batch. They wrap the caller's slices, which
// is several times faster than Arrow's builders.
type Table struct {
	fields  []arrow.Field
	columns []arrow.Array
	bytes   int
}

// Add appends a column.
func (t *Table) Add(name string, data arrow.ArrayData) {
	t.fields = append(t.fields, arrow.Field{Name: name, Type: data.DataType(), Nullable: true})
	t.columns = append(t.columns, array.MakeFromData(data))
	t.bytes += sizeOf(data)
}

func sizeOf(data arrow.ArrayData) int {
	size := 192 // the column's entries in the schema and the batch, and padding
	for _, b := range data.Buffers() {
		if b != nil {
			size += b.Len()
		}
	}
	for _, child := range data.Children() {
		size += sizeOf(child)
	}
	return size
}

// record returns the table as a batch whose metadata has empty values.
func (t *Table) record(keys []string) arrow.Record {
	metadata := arrow.NewMetadata(keys, make([]string, len(keys)))
	return array.NewRecord(arrow.NewSchema(t.fields, &metadata), t.columns, int64(t.columns[0].Len()))
}

// Stream returns the table as an uncompressed IPC stream.
//
// Arrow's writer would copy a long value of the metadata many times over. So it
// writes the keys alone, behind room for the values.
func (t *Table) Stream(metadata map[string]string) ([]byte, error) {
	size, room := t.bytes+256, 0
	for key, value := range metadata {
		size, room = size+len(key)+48, room+stringSize(value)
	}
	out := bytes.NewBuffer(make([]byte, room, room+size))
	record := t.record(slices.Sorted(maps.Keys(metadata)))
	w := ipc.NewWriter(out, ipc.WithSchema(record.Schema()))
	if err := errors.Join(w.Write(record), w.Close()); err != nil {
		return nil, err
	}
	fillMetadata(out.Bytes(), room, metadata)
	return out.Bytes(), nil
}

// stringSize counts a flatbuffer string's length, text, final zero and padding.
func stringSize(s string) int { return (4 + len(s) + 1 + 7) &^ 7 }

// fillMetadata moves the schema in front of the room, and extends it over the
// room with the values.
func fillMetadata(stream []byte, room int, metadata map[string]string) {
	const prefix = 8 // the continuation marker and the length
	le := binary.LittleEndian
	end := int(le.Uint32(stream[room+4:]))
	copy(stream, stream[room:room+prefix+end])
	le.PutUint32(stream[4:], uint32(end+room))
	meta := stream[prefix : prefix+end+room]
	root(meta).required(messageHeader).tables(schemaMetadata, func(pair table) {
		value, pointer := metadata[string(pair.vector(pairKey, 1))], pair.Pos+pair.offset(pairValue)
		le.PutUint32(meta[pointer:], uint32(end)-uint32(pointer))
		le.PutUint32(meta[end:], uint32(len(value)))
		text := meta[end+4 : end+stringSize(value)]
		clear(text[copy(text, value):])
		end += stringSize(value)
	})
}

func buffer[T Number](values []T) *memory.Buffer {
	return memory.NewBufferBytes(arrow.GetBytes(values))
}

// bitmap returns the bits for which set holds, and the number of the others.
func bitmap(n int, set func(i int) bool) (_ *memory.Buffer, unset int) {
	bits := make([]byte, bitutil.BytesForBits(int64(n)))
	for i := range n {
		if set(i) {
			bitutil.SetBit(bits, i)
		} else {
			unset++
		}
	}
	return memory.NewBufferBytes(bits), unset
}

// Numbers returns a column of type t without nulls.
func Numbers[T Number](t arrow.DataType, values []T) arrow.ArrayData {
	return array.NewData(t, len(values), []*memory.Buffer{nil, buffer(values)}, nil, 0, 0)
}

// Nullable returns a column of type t that is null where valid does not hold.
func Nullable[T Number](t arrow.DataType, values []T, valid func(i int) bool) arrow.ArrayData {
	bits, nulls := bitmap(len(values), valid)
	return array.NewData(t, len(values), []*memory.Buffer{bits, buffer(values)}, nil, nulls, 0)
}

// Booleans returns a column without nulls.
func Booleans(values []bool) arrow.ArrayData {
	bits, _ := bitmap(len(values), func(i int) bool { return values[i] })
	return array.NewData(arrow.FixedWidthTypes.Boolean, len(values), []*memory.Buffer{nil, bits}, nil, 0, 0)
}

// Strings returns the column whose row i is text[offsets[i]:offsets[i+1]].
func Strings(offsets []int32, text []byte) arrow.ArrayData {
	buffers := []*memory.Buffer{nil, buffer(offsets), memory.NewBufferBytes(text)}
	return array.NewData(arrow.BinaryTypes.String, len(offsets)-1, buffers, nil, 0, 0)
}

// List returns the column whose row i is elements[offsets[i]:offsets[i+1]].
func List(offsets []int32, elements arrow.ArrayData) arrow.ArrayData {
	buffers := []*memory.Buffer{nil, buffer(offsets)}
	return array.NewData(arrow.ListOf(elements.DataType()), len(offsets)-1, buffers, []arrow.ArrayData{elements}, 0, 0)
}
