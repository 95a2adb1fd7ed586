package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	blockBytes   = 256 << 10
	maxLineBytes = 1 << 20
)

var (
	newline     = []byte{'\n'}
	errLongLine = fmt.Errorf("a line is longer than the limit of %d bytes; is this a table?", maxLineBytes)
)

// lineReader yields whole lines of UTF-8, each ended by \n, without NULs.
type lineReader struct {
	decoder
	source  io.Reader
	partial []byte // read, but not yet a whole line
	started bool
	ended   bool
}

func (t *Table) newLineReader(text io.Reader) *lineReader {
	return &lineReader{
		decoder: decoder{name: t.Name, declared: t.options.Encoding, warnings: t.options.Warnings},
		source:  narrowed(text),
	}
}

// appendLines appends about a block of lines to dst, or returns io.EOF.
func (r *lineReader) appendLines(dst []byte) ([]byte, error) {
	start := len(dst)
	dst, err := r.appendRawLines(dst)
	if err != nil {
		return dst[:start], err
	}
	text := dst[start:]
	if !r.started {
		text, r.started = bytes.TrimPrefix(text, byteOrderMark), true
	}
	if text, err = r.decode(cleanLines(text)); err != nil {
		return dst[:start], err
	}
	if !bytes.HasSuffix(text, newline) {
		return dst[:start], errors.New("the text is not in the encoding that --encoding names")
	}
	return append(dst[:start], text...), nil
}

func (r *lineReader) appendRawLines(dst []byte) ([]byte, error) {
	start := len(dst)
	dst, r.partial = append(dst, r.partial...), r.partial[:0]
	for !r.ended {
		var err error
		if dst, err = r.fill(dst); err != nil {
			return dst, err
		}
		if r.ended {
			break
		}
		// A final \r may be half of \r\n, so it waits for the next block.
		if end := bytes.LastIndexAny(bytes.TrimSuffix(dst[start:], []byte{'\r'}), "\r\n"); end >= 0 {
			r.partial = append(r.partial, dst[start+end+1:]...)
			return dst[:start+end+1], nil
		}
		if len(dst)-start > maxLineBytes {
			return dst, errLongLine
		}
	}
	if len(dst) == start {
		return dst, io.EOF
	}
	return append(dst, '\n'), nil
}

// fill is io.ReadFull, but keeps the end of the text apart from a packed stream that is cut short.
func (r *lineReader) fill(dst []byte) ([]byte, error) {
	dst = slices.Grow(dst, blockBytes)
	for end := len(dst) + blockBytes; len(dst) < end && !r.ended; {
		n, err := r.source.Read(dst[len(dst):end])
		dst = dst[:len(dst)+n]
		if r.ended = errors.Is(err, io.EOF); err != nil && !r.ended {
			return dst, err
		}
	}
	return dst, nil
}

// cleanLines rewrites \r\n and \r as \n and drops NULs, in place.
func cleanLines(text []byte) []byte {
	if bytes.IndexByte(text, 0) >= 0 {
		text = slices.DeleteFunc(text, func(c byte) bool { return c == 0 })
	}
	clean := text[:0]
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 {
			return append(clean, text...)
		}
		clean, text = append(clean, text[:i]...), text[i+1:]
		if len(text) == 0 || text[0] != '\n' {
			clean = append(clean, '\n')
		}
	}
}

// blockReader cuts text into blocks of whole records.
type blockReader struct {
	lines     *lineReader
	delimiter byte
	skip      int64  // lines still to pass over
	line      int64  // the number of the next line
	open      []byte // a record whose quote is still open
}

// next reads a block into buffer, or returns io.EOF.
func (b *blockReader) next(buffer []byte) (block, error) {
	text, err := b.lines.appendLines(append(buffer, b.open...))
	if len(b.open) > 0 && errors.Is(err, io.EOF) {
		err = nil
	}
	if len(b.open) > maxLineBytes {
		err = fmt.Errorf("line %d: %w", b.line, errOpenQuote)
	}
	if err != nil {
		return block{}, err
	}
	for ; b.skip > 0 && len(text) > 0; b.skip-- {
		_, text, _ = bytes.Cut(text, newline)
		b.line++
	}
	end := len(text)
	if !b.lines.ended {
		end = wholeRecords(text, b.delimiter)
	}
	whole := block{text[:end], b.line, b.lines.ended}
	b.open = append(b.open[:0], text[end:]...)
	b.line += int64(bytes.Count(whole.text, newline))
	return whole, nil
}

// wholeRecords returns the length of the lines that leave no quote open. It reads quotes as record.split does.
func wholeRecords(text []byte, delimiter byte) int {
	recordStart := 0
	for at := 0; ; {
		i := bytes.IndexByte(text[at:], '"')
		if i < 0 {
			return len(text)
		}
		quote := at + i
		if end := bytes.LastIndexByte(text[at:quote], '\n'); end >= 0 {
			recordStart = at + end + 1
		}
		before := quote
		for before > 0 && text[before-1] == ' ' {
			before--
		}
		if at = quote + 1; before > 0 && text[before-1] != delimiter && text[before-1] != '\n' {
			continue
		}
		length, _ := quotedLength(text[at:], delimiter)
		if length < 0 {
			return recordStart
		}
		// The next block may yet close the quote by the rules.
		if strict, _ := strictlyQuotedLength(text[at:]); strict < 0 && bytes.Count(text[at:], newline) <= maxLinesInValue {
			return recordStart
		}
		at += length + 1
	}
}
