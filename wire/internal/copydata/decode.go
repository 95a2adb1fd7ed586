package copydata

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/wire/internal/reply"
)

// Decoder reads the rows of one COPY FROM.
type Decoder struct {
	layout
	in   *bufio.Reader
	line []byte
}

// field is a value's text. A literal one had quotes or escapes, so it does not stand for NULL.
type field struct {
	text    string
	literal bool
}

func malformed(format string, args ...any) error {
	return sqlerr.New(sqlerr.BadCopyFileFormat, format, args...)
}

// Read asks the client for the data, and passes each row of it to take, which must copy what it keeps.
func (d *Decoder) Read(out *reply.Writer, in io.Reader, env *sqltype.Env, take func([]sqltype.Value) error) error {
	d.announce(out, reply.CopyInResponse)
	if err := out.Flush(); err != nil {
		return err
	}
	d.in = bufio.NewReader(in)
	next, row := d.textRow, make([]sqltype.Value, len(d.columns))
	if d.format == formatBinary {
		next = d.binaryRow
	}
	line, err := 1, d.readHeader()
	if err == nil && d.header {
		line++
	}
	for err == nil {
		if err = next(row, env); err == nil {
			err = take(row)
		}
		if err == nil {
			line++
		}
	}
	if errors.Is(err, io.EOF) {
		_, err = io.Copy(io.Discard, d.in) // whatever follows an end marker
		return err
	}
	if fault, ok := errors.AsType[*sqlerr.Error](err); ok {
		placed := *fault
		placed.Where = "COPY, line " + strconv.Itoa(line)
		return &placed
	}
	return err
}

func (d *Decoder) readHeader() error {
	if d.format == formatBinary {
		start, err := d.take(len(binaryHeader) - 4)
		if err != nil {
			return err
		}
		if !strings.HasPrefix(binaryHeader, string(start)) {
			return malformed("COPY file signature not recognized")
		}
		_, err = d.binaryField() // the header's extension
		return err
	}
	if !d.header {
		return nil
	}
	fields, err := d.fields()
	if err != nil || !d.matchHeader {
		return err
	}
	if len(fields) != len(d.columns) {
		return malformed("wrong number of fields in header line: got %d, expected %d", len(fields), len(d.columns))
	}
	for i, column := range d.columns {
		if fields[i].text != column.Name {
			return malformed(`column name mismatch in header line field %d: got "%s", expected "%s"`, i+1, fields[i].text, column.Name)
		}
	}
	return nil
}

func (d *Decoder) textRow(row []sqltype.Value, env *sqltype.Env) error {
	fields, err := d.fields()
	switch {
	case err != nil:
		return err
	case len(row) == 0 && len(d.line) == 0:
		return nil
	case len(fields) > len(row):
		return malformed("extra data after last expected column")
	case len(fields) < len(row):
		return malformed(`missing data for column "%s"`, d.columns[len(fields)].Name)
	}
	for i, f := range fields {
		if f.text == d.null && (f.literal && d.forceNull[i] || !f.literal && !d.forceNotNull[i]) {
			row[i] = nil
			continue
		}
		if !utf8.ValidString(f.text) || strings.IndexByte(f.text, 0) >= 0 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8"`)
		}
		if row[i], err = sqltype.Parse(d.columns[i].Type, f.text, env); err != nil {
			return err
		}
	}
	return nil
}

func (d *Decoder) fields() ([]field, error) {
	if err := d.readLine(); err != nil {
		return nil, err
	}
	if string(d.line) == `\.` {
		return nil, io.EOF
	}
	cut := d.cutText
	if d.format == formatCSV {
		cut = d.cutCSV
	}
	fields := make([]field, 0, len(d.columns))
	for rest := d.line; len(fields) <= len(d.columns); rest = rest[1:] {
		var f field
		f, rest = cut(rest)
		fields = append(fields, f)
		if len(rest) == 0 {
			break
		}
	}
	return fields, nil
}

// readLine reads up to a line's end that is neither in quotes nor after a backslash, and leaves that end out.
func (d *Decoder) readLine() error {
	d.line = d.line[:0]
	quoted, escaped, isCSV := false, false, d.format == formatCSV
	for len(d.line) <= sqltype.MaxTextBytes {
		c, err := d.in.ReadByte()
		switch {
		case errors.Is(err, io.EOF) && quoted:
			return malformed("unterminated CSV quoted field")
		case errors.Is(err, io.EOF) && len(d.line) > 0:
			return nil
		case err != nil:
			return err
		case escaped:
			escaped = false
		case isCSV && c == d.quote:
			quoted = !quoted
		case isCSV && quoted && c == d.escape, !isCSV && c == '\\':
			escaped = true
		case !quoted && c == '\n':
			return nil
		case !quoted && c == '\r':
			if next, _ := d.in.Peek(1); string(next) != "\n" {
				return nil
			}
			continue
		}
		d.line = append(d.line, c)
	}
	return sqltype.ErrTextTooLong()
}

// cutText reads a field of the text format. The rest starts with the delimiter, or is empty.
func (d *Decoder) cutText(line []byte) (f field, rest []byte) {
	var text []byte
	i := 0
	for ; i < len(line) && line[i] != d.delimiter; i++ {
		c := line[i]
		if c == '\\' && i+1 < len(line) {
			var length int
			c, length = unescape(line[i+1:])
			i += length
		}
		text = append(text, c)
	}
	if string(line[:i]) == d.null {
		return field{text: d.null}, line[i:]
	}
	return field{string(text), true}, line[i:]
}

// unescape returns the byte that the text after a backslash stands for, and how much of the text that takes.
func unescape(text []byte) (c byte, length int) {
	if i := strings.IndexByte("btnvfr", text[0]); i >= 0 {
		return '\b' + byte(i), 1
	}
	start, base := 0, 8
	if text[0] == 'x' {
		start, base = 1, 16
	}
	for end := min(3, len(text)); end > start; end-- {
		if n, err := strconv.ParseUint(string(text[start:end]), base, 16); err == nil {
			return byte(n), end
		}
	}
	return text[0], 1
}

func (d *Decoder) cutCSV(line []byte) (f field, rest []byte) {
	var text []byte
	i, quoted := 0, false
	for ; i < len(line) && (quoted || line[i] != d.delimiter); i++ {
		switch c := line[i]; {
		case quoted && c == d.escape && i+1 < len(line) && (line[i+1] == d.quote || line[i+1] == d.escape):
			i++
			text = append(text, line[i])
		case c == d.quote:
			quoted, f.literal = !quoted, true
		default:
			text = append(text, c)
		}
	}
	f.text = string(text)
	return f, line[i:]
}

func (d *Decoder) binaryRow(row []sqltype.Value, env *sqltype.Env) error {
	if _, err := d.in.Peek(1); err != nil {
		return err
	}
	start, err := d.take(2)
	if err != nil {
		return err
	}
	switch count := int(int16(binary.BigEndian.Uint16(start))); count {
	case -1:
		return io.EOF
	case len(row):
	default:
		return malformed("row field count is %d, expected %d", count, len(row))
	}
	for i, column := range d.columns {
		data, err := d.binaryField()
		row[i] = nil
		if data != nil && err == nil {
			row[i], err = sqltype.ParseBinary(column.Type, data, env)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// binaryField returns nil for NULL.
func (d *Decoder) binaryField() ([]byte, error) {
	start, err := d.take(4)
	if err != nil {
		return nil, err
	}
	switch size := int32(binary.BigEndian.Uint32(start)); {
	case size == -1:
		return nil, nil
	case size < 0:
		return nil, malformed("invalid field size")
	case size > sqltype.MaxTextBytes:
		return nil, sqltype.ErrTextTooLong()
	default:
		return d.take(int(size))
	}
}

// take grows its buffer as bytes arrive, so that a length alone cannot claim memory.
func (d *Decoder) take(size int) ([]byte, error) {
	const step = 4096
	d.line = d.line[:0]
	for len(d.line) < size {
		part, err := d.in.Peek(min(size-len(d.line), step))
		if errors.Is(err, io.EOF) {
			return nil, malformed("unexpected EOF in COPY data")
		} else if err != nil {
			return nil, err
		}
		d.line = append(d.line, part...)
		_, _ = d.in.Discard(len(part)) // they are buffered
	}
	return append([]byte{}, d.line...), nil
}
