// Package arrowipc reads Arrow IPC that nobody has vouched for, and writes it
// with little overhead.
//
// Arrow's reader allocates whatever a length claims, which can end the process.
// So every frame passes a guard before the reader sees it. The reader and its
// arrays also panic on offsets out of range; [Read] turns those panics, and the
// guard's own, into errors.
package arrowipc

import (
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

// failure is the panic that carries an error up to Read.
type failure struct{ error }

func fail(format string, args ...any) {
	panic(failure{fmt.Errorf("invalid Arrow IPC: "+format, args...)})
}

// Read calls start with the schema of an Arrow stream or file, and then batch
// with each batch that has rows, unless it is nil. It stops at their first error.
// Data that takes more than maxBytes after decompression gives an
// *engine.LimitError.
func Read(data []byte, maxBytes int64, start func(*arrow.Schema) error, batch func(arrow.Record) error) (err error) {
	g := &guard{limit: maxBytes}
	defer func() {
		if p := recover(); p != nil {
			err = errorOf(p)
		}
		if g.failed != nil {
			err = g.failed
		}
	}()
	g.next = frames(data)
	reader, err := ipc.NewReaderFromMessageReader(g, ipc.WithAllocator(g))
	if err != nil {
		return errorOf(err)
	}
	defer reader.Release()
	if err := start(reader.Schema()); err != nil || batch == nil {
		return err
	}
	for reader.Next() {
		if err := batch(reader.Record()); err != nil {
			return err
		}
	}
	if err := reader.Err(); err != nil {
		return errorOf(err)
	}
	return nil
}

func errorOf(cause any) error {
	if f, ok := cause.(failure); ok {
		return f.error
	}
	return fmt.Errorf("invalid Arrow IPC: damaged data (%.200s)", fmt.Sprint(cause))
}
