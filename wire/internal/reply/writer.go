// Package reply encodes the server's messages into one buffer, so that a round trip costs one write.
package reply

import (
	"encoding/binary"
	"io"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqlerr"
)

// Type is the first byte of a message.
type Type byte

// The types of message that a server sends.
const (
	Authentication       Type = 'R'
	ParameterStatus      Type = 'S'
	ReadyForQuery        Type = 'Z'
	BindComplete         Type = '2'
	ParameterDescription Type = 't'
	RowDescription       Type = 'T'
	NoData               Type = 'n'
	DataRow              Type = 'D'
	PortalSuspended      Type = 's'
	CommandComplete      Type = 'C'
	EmptyQueryResponse   Type = 'I'
	CopyInResponse       Type = 'G'
	CopyOutResponse      Type = 'H'
	CopyData             Type = 'd'
	CopyDone             Type = 'c'
	ErrorResponse        Type = 'E'
	NoticeResponse       Type = 'N'
)

// Severity says how grave an error or notice is.
type Severity string

// The severities in use. The connection ends after a Fatal.
const (
	Notice  Severity = "NOTICE"
	Warning Severity = "WARNING"
	Error   Severity = "ERROR"
	Fatal   Severity = "FATAL"
)

const (
	flushSize      = 64 << 10
	keptBufferSize = 4 * flushSize
)

// Writer buffers messages for one client. A message enters the buffer whole or not at all, also if its encoder
// panics. After a failed write every message is dropped and Err says why.
type Writer struct {
	out    io.Writer
	buffer []byte
	err    error
}

// NewWriter returns a Writer that sends to out.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// Err returns the error of the first write that failed.
func (w *Writer) Err() error { return w.err }

// Flush sends what is buffered.
func (w *Writer) Flush() error {
	if w.err == nil && len(w.buffer) > 0 {
		_, w.err = w.out.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
	if cap(w.buffer) > keptBufferSize {
		w.buffer = nil
	}
	return w.err
}

// Begin starts a message. The caller appends its body to the result, and passes that to End.
func (w *Writer) Begin(t Type) []byte { return append(w.buffer, byte(t), 0, 0, 0, 0) }

// End completes the message that Begin started.
func (w *Writer) End(b []byte) {
	start := len(w.buffer) + 1
	binary.BigEndian.PutUint32(b[start:], uint32(len(b)-start))
	w.keep(b)
}

// Encoded adds a message that is already complete.
func (w *Writer) Encoded(message []byte) { w.keep(append(w.buffer, message...)) }

func (w *Writer) keep(buffer []byte) {
	w.buffer = buffer
	if len(buffer) >= flushSize {
		w.err = w.Flush()
	}
}

// Signal adds a message without a body.
func (w *Writer) Signal(t Type) { w.End(w.Begin(t)) }

// Texts adds a message whose body is a series of strings.
func (w *Writer) Texts(t Type, texts ...string) {
	b := w.Begin(t)
	for _, text := range texts {
		b = appendString(b, text)
	}
	w.End(b)
}

// Report adds an error, or for a Notice or a Warning a notice, and sends it at once. Nothing is sent after a Fatal.
func (w *Writer) Report(severity Severity, e *sqlerr.Error) {
	t := ErrorResponse
	if severity == Warning || severity == Notice {
		t = NoticeResponse
	}
	b := w.Begin(t)
	b = appendField(b, 'S', string(severity))
	b = appendField(b, 'V', string(severity))
	b = appendField(b, 'C', string(e.Code))
	b = appendField(b, 'M', e.Message)
	b = appendField(b, 'D', e.Detail)
	b = appendField(b, 'H', e.Hint)
	b = appendField(b, 'W', e.Where)
	b = appendField(b, 'R', e.Routine)
	if e.Position > 0 {
		b = appendField(b, 'P', strconv.Itoa(e.Position))
	}
	w.End(append(b, 0))
	if w.err = w.Flush(); w.err == nil && severity == Fatal {
		w.err = io.ErrClosedPipe
	}
}

// appendField cleans the text, since an error may quote whatever bytes the client sent.
func appendField(b []byte, code byte, text string) []byte {
	if text == "" {
		return b
	}
	return appendString(append(b, code), strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", "?"), "?"))
}

func appendString(b []byte, text string) []byte { return append(append(b, text...), 0) }
