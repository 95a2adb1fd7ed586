package ingest

import (
	"context"
	"errors"
	"fmt"
	"os"

	"ridewire/ingest/internal/ridership"
)

type rejectsFile struct {
	path   string // empty for none
	always bool   // write it even with no rows
}

func (f rejectsFile) checkIsNoInput(reader *ridership.Reader) error {
	if f.path != "" && reader.Reads(f.path) {
		return fmt.Errorf("%s is an input, and the rejected rows would overwrite it; name another file with --rejects", f.path)
	}
	return nil
}

func (f rejectsFile) write(ctx context.Context, reader *ridership.Reader) error {
	// Rejected rows keep their rider ids, so only their owner may read them.
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(reader.WriteRejects(ctx, file), file.Close())
}
