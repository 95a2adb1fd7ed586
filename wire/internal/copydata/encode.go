// Package copydata writes and reads rows as COPY does, in PostgreSQL's text, CSV and binary formats.
package copydata

import (
	"ridewire/internal/sql/sqltype"
	"ridewire/wire/internal/reply"
)

const (
	formatText   = "text"
	formatCSV    = "csv"
	formatBinary = "binary"

	// binaryHeader is the signature, the flags and the length of an extension.
	binaryHeader = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"
)

// Encoder writes the messages of one COPY: Start, then Row for each row, then Finish.
type Encoder struct {
	layout
	pending string // the binary header, which clients expect in one message with what follows
	field   []byte
}

// Start announces the copy and writes its header.
func (e *Encoder) Start(out *reply.Writer) {
	e.announce(out, reply.CopyOutResponse)
	if e.format == formatBinary {
		e.pending = binaryHeader
	}
	if e.header {
		b := out.Begin(reply.CopyData)
		for i, column := range e.columns {
			b = e.appendField(e.separate(b, i), []byte(column.Name), false)
		}
		out.End(append(b, '\n'))
	}
}

// Row writes one row.
func (e *Encoder) Row(out *reply.Writer, row []sqltype.Value, env *sqltype.Env) {
	b := e.begin(out)
	if e.format == formatBinary {
		out.End(reply.AppendTuple(b, e.columns, row, env))
		return
	}
	for i := range e.columns {
		b = e.separate(b, i)
		if row[i] == nil {
			b = append(b, e.null...)
			continue
		}
		e.field = sqltype.AppendText(e.field[:0], e.columns[i].Type, row[i], env)
		b = e.appendField(b, e.field, e.forceQuote[i])
	}
	out.End(append(b, '\n'))
}

// Finish ends the copy.
func (e *Encoder) Finish(out *reply.Writer) {
	if e.format == formatBinary {
		out.End(append(e.begin(out), 0xff, 0xff))
	}
	out.Signal(reply.CopyDone)
}

func (e *Encoder) begin(out *reply.Writer) []byte {
	b := append(out.Begin(reply.CopyData), e.pending...)
	e.pending = ""
	return b
}

func (e *Encoder) separate(b []byte, column int) []byte {
	if column > 0 {
		return append(b, e.delimiter)
	}
	return b
}

func (e *Encoder) appendField(b, field []byte, forceQuote bool) []byte {
	switch {
	case e.format == formatText:
		return e.appendEscaped(b, field)
	case forceQuote || e.needsQuotes(field):
		return e.appendQuoted(b, field)
	default:
		return append(b, field...)
	}
}

func (e *Encoder) appendEscaped(b, field []byte) []byte {
	for _, c := range field {
		switch {
		case c >= '\b' && c <= '\r':
			b = append(b, '\\', "btnvfr"[c-'\b'])
		case c == '\\' || c == e.delimiter:
			b = append(b, '\\', c)
		default:
			b = append(b, c)
		}
	}
	return b
}

// needsQuotes is also true for text that would read as NULL, or as the end of the data.
func (e *Encoder) needsQuotes(field []byte) bool {
	for _, c := range field {
		if c == e.delimiter || c == e.quote || c == '\n' || c == '\r' {
			return true
		}
	}
	return string(field) == e.null || (len(e.columns) == 1 && string(field) == `\.`)
}

func (e *Encoder) appendQuoted(b, field []byte) []byte {
	b = append(b, e.quote)
	for _, c := range field {
		if c == e.quote || c == e.escape {
			b = append(b, e.escape)
		}
		b = append(b, c)
	}
	return append(b, e.quote)
}
