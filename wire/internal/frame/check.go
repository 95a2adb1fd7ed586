package frame

import (
	"bytes"
	"encoding/binary"

	"ridewire/internal/sql/sqlerr"
)

// check returns the first fault in the body of a message, or nil.
func check(kind byte, body []byte) *sqlerr.Error {
	f := fields{rest: body}
	switch kind {
	case Query:
		f.text()
	case Parse:
		f.text()
		f.text()
		f.take(4 * f.count())
	case Bind:
		f.bind()
	case Describe, Close:
		if target := f.take(1); target != nil && target[0] != 'S' && target[0] != 'P' {
			f.fail(sqlerr.ProtocolViolation, "invalid message subtype %d", target[0])
		}
		f.text()
	case Execute:
		f.text()
		f.take(4)
	case functionCall:
		f.fail(sqlerr.FeatureNotSupported, "the function call protocol is not supported")
	case Password, CopyData, CopyDone, CopyFail:
		return nil
	}
	if len(f.rest) > 0 {
		f.fail(sqlerr.ProtocolViolation, "invalid message format")
	}
	return f.fault
}

// fields walks over a body. After a fault it has no bytes left, and keeps that first fault.
type fields struct {
	rest  []byte
	fault *sqlerr.Error
}

func (f *fields) fail(code sqlerr.Code, format string, args ...any) {
	if f.fault == nil {
		f.fault = sqlerr.New(code, format, args...)
	}
	f.rest = nil
}

func (f *fields) take(size int) []byte {
	if size < 0 || size > len(f.rest) {
		f.fail(sqlerr.ProtocolViolation, "insufficient data left in message")
		return nil
	}
	taken := f.rest[:size]
	f.rest = f.rest[size:]
	return taken
}

func (f *fields) text() {
	end := bytes.IndexByte(f.rest, 0)
	if end < 0 {
		f.fail(sqlerr.ProtocolViolation, "invalid string in message")
		return
	}
	f.rest = f.rest[end+1:]
}

func (f *fields) count() int {
	if b := f.take(2); b != nil {
		return int(binary.BigEndian.Uint16(b))
	}
	return 0
}

func (f *fields) bind() {
	f.text()
	f.text()
	formats, parameters := f.formats(), f.count()
	if formats > 1 && formats != parameters {
		f.fail(sqlerr.ProtocolViolation, "bind message has %d parameter formats but %d parameters", formats, parameters)
	}
	for range parameters {
		length := f.take(4)
		if length == nil {
			return
		}
		if size := int32(binary.BigEndian.Uint32(length)); size != -1 {
			f.take(int(size))
		}
	}
	f.formats()
}

func (f *fields) formats() (count int) {
	count = f.count()
	for i := 0; i < count && f.fault == nil; i++ {
		if code := f.count(); code > 1 {
			f.fail(sqlerr.InvalidParameterValue, "unsupported format code: %d", code)
		}
	}
	return count
}
