// Package frame reads a client's messages whole and checks their layout. psql-wire trusts the lengths inside a
// message and panics, drops the connection or runs the wrong statement when they are off, so it sees only what
// passed here.
package frame

import (
	"bytes"
	"encoding/binary"
	"io"

	"ridewire/internal/sql/sqlerr"
)

// The types of message that a client may send.
const (
	Query        = 'Q'
	Parse        = 'P'
	Bind         = 'B'
	Describe     = 'D'
	Execute      = 'E'
	Close        = 'C'
	Sync         = 'S'
	Flush        = 'H'
	Terminate    = 'X'
	Password     = 'p'
	functionCall = 'F'
	CopyData     = 'd'
	CopyDone     = 'c'
	CopyFail     = 'f'
)

const (
	headerSize = 5
	// impossibleSize is PostgreSQL's own ceiling. A greater length means that the stream is out of step.
	impossibleSize = 1 << 30
	keptBufferSize = 64 << 10
)

// Frame is one message, safe for psql-wire to decode.
type Frame struct {
	Type  byte
	Bytes []byte // with its header; valid until the next frame is read
	// Refusal is set when the client's message could not be accepted. Bytes then holds a harmless Query or
	// Execute in its place, which must be answered with this error.
	Refusal *sqlerr.Error
}

// Body returns the message without its header.
func (f Frame) Body() []byte { return f.Bytes[headerSize:] }

// Reader splits a stream into frames.
type Reader struct {
	in      io.Reader
	maxSize int
	header  [headerSize]byte
	body    io.LimitedReader
	buffer  bytes.Buffer
}

// NewReader returns a Reader that refuses messages with a body of over maxSize bytes.
func NewReader(in io.Reader, maxSize int) *Reader { return &Reader{in: in, maxSize: maxSize} }

// Next reads one frame. After an error the stream is of no more use; a *sqlerr.Error says how the client broke it.
func (r *Reader) Next() (Frame, error) {
	if _, err := io.ReadFull(r.in, r.header[:]); err != nil {
		return Frame{}, err
	}
	kind, size := r.header[0], int64(binary.BigEndian.Uint32(r.header[1:]))-4
	if !known(kind) {
		return Frame{}, sqlerr.New(sqlerr.ProtocolViolation, "invalid frontend message type %d", kind)
	}
	if size < 0 || size > impossibleSize {
		return Frame{}, sqlerr.New(sqlerr.ProtocolViolation, "invalid message length")
	}
	if size > int64(r.maxSize) {
		return r.skip(kind, size)
	}
	if err := r.readBody(size); err != nil {
		return Frame{}, err
	}
	if fault := check(kind, r.buffer.Bytes()[headerSize:]); fault != nil {
		return refuse(kind, fault)
	}
	return Frame{Type: kind, Bytes: r.buffer.Bytes()}, nil
}

// readBody grows the buffer as bytes arrive, so that a length alone cannot claim memory.
func (r *Reader) readBody(size int64) error {
	if r.buffer.Cap() > keptBufferSize {
		r.buffer = bytes.Buffer{}
	}
	r.buffer.Reset()
	r.buffer.Write(r.header[:])
	r.body = io.LimitedReader{R: r.in, N: size}
	_, err := r.buffer.ReadFrom(&r.body)
	if err == nil && r.body.N > 0 {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (r *Reader) skip(kind byte, size int64) (Frame, error) {
	tooLarge := sqlerr.New(sqlerr.ProgramLimitExceeded, "message of %d bytes exceeds the limit of %d", size, r.maxSize)
	frame, err := refuse(kind, tooLarge)
	if err == nil {
		_, err = io.CopyN(io.Discard, r.in, size)
	}
	return frame, err
}

// refuse picks a stand-in after whose failure the client expects the same as after its own message's.
func refuse(kind byte, fault *sqlerr.Error) (Frame, error) {
	switch kind {
	case Query, functionCall:
		return Frame{Query, []byte("Q\x00\x00\x00\x06;\x00"), fault}, nil
	case Parse, Bind, Describe, Execute, Close:
		return Frame{Execute, []byte("E\x00\x00\x00\x09\x00\x00\x00\x00\x00"), fault}, nil
	default:
		return Frame{}, fault
	}
}

func known(kind byte) bool {
	switch kind {
	case Query, Parse, Bind, Describe, Execute, Close, Sync, Flush, Terminate, Password,
		functionCall, CopyData, CopyDone, CopyFail:
		return true
	default:
		return false
	}
}
