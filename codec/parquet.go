package codec

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

// WriteParquet writes feature rows, which must have the same degrees, as one
// Parquet file with the columns of their message. It does not close w.
func WriteParquet(w io.Writer, rows []FeatureRow) error {
	fields, err := featureFields(rows)
	if err != nil {
		return err
	}
	// Package pqarrow would do this, but it brings gRPC and Arrow's compute
	// kernels, which slow the start of every command.
	nodes := make(schema.FieldList, len(fields[0]))
	for c, field := range fields[0] {
		nodes[c] = parquetNode(field)
	}
	version := metadata.NewKeyValueMetadata()
	if err := version.Append(versionKey, wireVersion); err != nil {
		return err
	}
	var out bytes.Buffer // the writer panics on some errors of its destination
	writer := file.NewParquetWriter(&out, schema.MustGroup(schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, -1)),
		file.WithWriterProps(parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))), file.WithWriteMetadata(version))
	group := writer.AppendRowGroup()
	for c := range nodes {
		column, err := group.NextColumn()
		if err == nil {
			err = writeParquetColumn(column, fields, c)
		}
		if err != nil {
			return err
		}
	}
	if err := errors.Join(group.Close(), writer.Close()); err != nil {
		return err
	}
	_, err = out.WriteTo(w)
	return err
}

// parquetNode makes every level optional, as pyarrow does: Feast knows a type
// by its name, and has none for a list whose elements are "not null".
func parquetNode(field Column) schema.Node {
	leaf := func(logical schema.LogicalType, physical parquet.Type) schema.Node {
		return schema.MustPrimitive(schema.NewPrimitiveNodeLogical(field.Name, parquet.Repetitions.Optional, logical, physical, -1, -1))
	}
	plain := schema.NoLogicalType{}
	switch field.Value.(type) {
	case *string:
		return leaf(schema.StringLogicalType{}, parquet.Types.ByteArray)
	case *time.Time:
		return leaf(schema.NewTimestampLogicalType(true, schema.TimeUnitMicros), parquet.Types.Int64)
	case *[]float32:
		return schema.MustGroup(schema.ListOf(leaf(plain, parquet.Types.Float), parquet.Repetitions.Optional, -1))
	case *int, *uint64:
		return leaf(plain, parquet.Types.Int64)
	case *float64:
		return leaf(plain, parquet.Types.Double)
	}
	return leaf(plain, parquet.Types.Boolean)
}

func writeParquetColumn(column file.ColumnChunkWriter, fields [][]Column, c int) (err error) {
	present := slices.Repeat([]int16{1}, len(fields))
	switch column := column.(type) {
	case *file.ByteArrayColumnChunkWriter:
		_, err = column.WriteBatch(gather(fields, c, func(s string) parquet.ByteArray { return []byte(s) }), present, nil)
	case *file.Int64ColumnChunkWriter:
		_, err = column.WriteBatch(gatherIntegers(fields, c), present, nil)
	case *file.Float64ColumnChunkWriter:
		_, err = column.WriteBatch(gather(fields, c, same[float64]), present, nil)
	case *file.BooleanColumnChunkWriter:
		_, err = column.WriteBatch(gather(fields, c, same[bool]), present, nil)
	case *file.Float32ColumnChunkWriter:
		lists := gather(fields, c, same[[]float32])
		definitions, repetitions := listLevels(lists)
		_, err = column.WriteBatch(slices.Concat(lists...), definitions, repetitions)
	}
	return err
}

// listLevels returns Parquet's levels for optional lists of optional elements.
func listLevels(lists [][]float32) (definitions, repetitions []int16) {
	const emptyList, element = 1, 3
	for _, list := range lists {
		if len(list) == 0 {
			definitions, repetitions = append(definitions, emptyList), append(repetitions, 0)
		}
		for i := range list {
			definitions, repetitions = append(definitions, element), append(repetitions, int16(min(i, 1)))
		}
	}
	return definitions, repetitions
}
