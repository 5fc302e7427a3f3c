package codec

import (
	"bytes"
	"errors"
	"io"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"
)

// WriteParquet writes feature rows, which must have the same degrees, as one
// Parquet file with the columns of their message. It does not close w.
func WriteParquet(w io.Writer, rows []FeatureRow) error {
	t, err := featureTable(rows)
	if err != nil {
		return err
	}
	record := t.Record(map[string]string{versionKey: wireVersion})
	// The writer panics on some write errors, so it writes to memory.
	var file bytes.Buffer
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))
	writer, err := pqarrow.NewFileWriter(record.Schema(), &file, properties, pqarrow.DefaultWriterProps())
	if err != nil {
		return err
	}
	if err := errors.Join(writer.Write(record), writer.Close()); err != nil {
		return err
	}
	_, err = file.WriteTo(w)
	return err
}
