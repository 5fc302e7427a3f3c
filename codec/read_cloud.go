package codec

import (
	"context"
	"errors"

	"github.com/zigbar/zigbar/codec/internal/rivet"
)

func (s *Source) readCloud(context.Context, *rivet.File, *ReadOptions) error {
	return errors.ErrUnsupported
}
