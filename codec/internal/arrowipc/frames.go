package arrowipc

import (
	"bytes"
)

const (
	fileMagic    = "ARROW1"
	continuation = 0xffffffff
	blockSize    = 24
)

// frame is one message of a stream or a file. Both parts alias the input.
type frame struct{ meta, body []byte }

// Detect reports whether head, the first 64 bytes or more of a file, begins an
// Arrow stream or an Arrow file.
func Detect(head []byte) bool {
	if bytes.HasPrefix(head, []byte(fileMagic)) {
		return true
	}
	if len(head) >= 4 && le.Uint32(head) == continuation {
		return true
	}
	// Before Arrow 0.15 a stream began with the bare length of its schema. Neither
	// UTF-8 nor UTF-16 has the three zero bytes of the small offset that follows.
	return len(head) >= 8 && le.Uint32(head)%4 == 0 && head[3] == 0 &&
		head[4]%4 == 0 && head[4] > 0 && head[5]|head[6]|head[7] == 0
}

// frames returns a function that yields the frames of data and then false.
func frames(data []byte) func() (frame, bool) {
	switch {
	case len(data) == 0:
		fail("there are no bytes")
	case !Detect(data):
		fail("it begins with %q, which is neither a stream nor a file", data[:min(len(data), 16)])
	case bytes.HasPrefix(data, []byte(fileMagic)):
		return fileFrames(data)
	}
	return streamFrames(data)
}

// streamFrames insists on the end-of-stream marker, which is all that tells a
// whole stream from one that was cut off between two batches.
func streamFrames(data []byte) func() (frame, bool) {
	at := 0
	return func() (frame, bool) {
		if at == len(data) {
			fail("cut off at byte %d: the end-of-stream marker is missing (close the writer)", at)
		}
		f, end := frameAt(data, at)
		if f.meta == nil && len(bytes.TrimLeft(data[end:], "\x00")) > 0 {
			fail("%d bytes follow the end of the stream", len(data)-end)
		}
		at = end
		return f, f.meta != nil
	}
}

// fileFrames follows the footer, since not every writer repeats the schema at
// the start of a file.
func fileFrames(data []byte) func() (frame, bool) {
	footerEnd := len(data) - len(fileMagic) - 4
	if footerEnd < 8 || !bytes.HasSuffix(data, []byte(fileMagic)) {
		fail("cut off at byte %d: the file's footer is missing", len(data))
	}
	footerAt := int64(footerEnd) - int64(le.Uint32(data[footerEnd:]))
	if footerAt < 8 {
		fail("the footer claims more bytes than the file has")
	}
	footer := root(data[footerAt:footerEnd])
	schema := schemaOfFooter(footer)
	blocks := append(bytes.Clone(footer.vector(footerDictionaries, blockSize)), footer.vector(footerBatches, blockSize)...)
	unread := len(data)
	return func() (f frame, ok bool) {
		if schema != nil {
			f.meta, schema = schema, nil
			return f, true
		}
		if len(blocks) == 0 {
			return f, false
		}
		at := int64At(blocks, 0)
		if at < 0 || at >= footerAt {
			fail("the footer puts a batch at byte %d of %d", at, footerAt)
		}
		f, end := frameAt(data[:footerAt], int(at))
		if unread -= end - int(at); unread < 0 || f.meta == nil {
			fail("the footer lists batches that the file does not hold")
		}
		blocks = blocks[blockSize:]
		return f, true
	}
}

// frameAt returns the frame that starts at a byte, and where it ends. The
// end-of-stream marker is a frame without metadata.
func frameAt(data []byte, at int) (f frame, end int) {
	take := func(n int64) []byte {
		if n < 0 || n > int64(len(data)-at) {
			fail("cut off at byte %d: %d bytes should follow byte %d", len(data), n, at)
		}
		at += int(n)
		return data[at-int(n) : at : at]
	}
	size := le.Uint32(take(4))
	if size == continuation {
		size = le.Uint32(take(4))
	}
	if size > 0 {
		f.meta = take(int64(size))
		f.body = take(root(f.meta).int64(messageBodyLength))
	}
	return f, at
}
