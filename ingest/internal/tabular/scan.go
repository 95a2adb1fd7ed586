package tabular

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"golang.org/x/sync/errgroup"
)

// BatchRows is the most rows that a visitor of ScanBatches gets at once.
const BatchRows = 64

// Scan visits the rows below the header in order, except empty rows, repeats of the header and a closing total.
// A Row and the bytes that it returns are valid only during the call.
func (t *Table) Scan(ctx context.Context, visit func(*Row) error) error {
	return t.ScanBatches(ctx, func(rows []Row) error {
		for i := range rows {
			if err := visit(&rows[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

const blankRowBytes = "\n \"\x1a" + delimiters

type block struct {
	text      []byte
	firstLine int64
	isLast    bool
}

// ScanBatches is Scan in parallel: each visitor runs on its own goroutine and sees some of the rows, in order.
func (t *Table) ScanBatches(ctx context.Context, visitors ...func([]Row) error) error {
	if err := t.checkFormulasAreSaved(); err != nil {
		return err
	}
	buffers := len(visitors) + 2
	full, spare := make(chan block, buffers), make(chan []byte, buffers)
	for range buffers {
		spare <- nil
	}
	group, ctx := errgroup.WithContext(ctx)
	// The rows before a fault in the file are still visited, so that the first fault is the one reported.
	var readErr error
	group.Go(func() error {
		defer close(full)
		readErr = t.readBlocks(ctx, spare, full)
		return nil
	})
	for _, visit := range visitors {
		group.Go(func() error {
			rows, extender := make([]Row, BatchRows), t.newExtender()
			for b := range full {
				if err := t.visitBlock(b, rows, extender, visit); err != nil {
					return err
				}
				spare <- b.text[:0]
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if readErr != nil {
		return fmt.Errorf("%s: %w", t.Name, explain(readErr))
	}
	return nil
}

func (t *Table) readBlocks(ctx context.Context, spare <-chan []byte, full chan<- block) error {
	text, err := t.text()
	if err != nil {
		return err
	}
	defer closeQuietly(text)
	blocks := &blockReader{lines: t.newLineReader(text), delimiter: t.delimiter, skip: t.headerLines, line: 1}
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case buffer := <-spare:
			b, err := blocks.next(buffer)
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			full <- b
		}
	}
	return ctx.Err()
}

func (t *Table) visitBlock(b block, rows []Row, extender *extender, visit func([]Row) error) error {
	text, line, filled := b.text, b.firstLine, 0
	for len(text) > 0 {
		row := &rows[filled]
		row.table, row.Line, row.written = t, line, row.written[:0]
		length, lines, err := row.split(text, t.delimiter)
		holdsData := false
		if err == nil {
			holdsData, err = row.holdsData()
		}
		if err != nil {
			return row.Errorf("%w", err)
		}
		row.text, text, line = text[:length], text[length:], line+lines
		if holdsData && b.isLast && len(bytes.TrimLeft(text, blankRowBytes)) == 0 && row.isTotal() {
			t.options.Warnings.Say("%s is a closing row of totals, and was passed over", row.Place())
		} else if holdsData {
			if extender != nil {
				extender.extend(row)
			}
			filled++
		}
		if filled == len(rows) || len(text) == 0 {
			if err := visit(rows[:filled]); err != nil {
				return err
			}
			filled = 0
		}
	}
	return nil
}
