package frame

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"ridewire/internal/sql/sqlerr"
)

func message(kind byte, body string) string {
	return string(binary.BigEndian.AppendUint32([]byte{kind}, uint32(len(body)+4))) + body
}

const bindStart = "p\x00s\x00\x00\x00\x00\x01" // portal, statement, no formats, one parameter

var cases = []struct {
	name, input string
	kind        byte        // of the frame that comes out; 0 if the stream is given up
	code        sqlerr.Code // of the refusal or the error
}{
	{"query", message('Q', "SELECT 1\x00"), Query, ""},
	{"parse", message('P', "s\x00SELECT $1\x00\x00\x01\x00\x00\x00\x17"), Parse, ""},
	{"bind", message('B', bindStart+"\x00\x00\x00\x01x\x00\x01\x00\x01"), Bind, ""},
	{"bind of NULL", message('B', bindStart+"\xff\xff\xff\xff\x00\x00"), Bind, ""},
	{"sync", message('S', ""), Sync, ""},
	{"parameter length -2", message('B', bindStart+"\xff\xff\xff\xfe\x00\x00"), Execute, sqlerr.ProtocolViolation},
	{"parameter past the end", message('B', bindStart+"\x00\x00\x00\x09x\x00\x00"), Execute, sqlerr.ProtocolViolation},
	{"format 2", message('B', bindStart+"\xff\xff\xff\xff\x00\x01\x00\x02"), Execute, sqlerr.InvalidParameterValue},
	{"too few types", message('P', "s\x00q\x00\x00\x02\x00\x00\x00\x17"), Execute, sqlerr.ProtocolViolation},
	{"query without an end", message('Q', "SELECT 1"), Query, sqlerr.ProtocolViolation},
	{"bytes after the query", message('Q', "SELECT 1\x00; DROP"), Query, sqlerr.ProtocolViolation},
	{"describe of neither kind", message('D', "X\x00"), Execute, sqlerr.ProtocolViolation},
	{"empty close", message('C', ""), Execute, sqlerr.ProtocolViolation},
	{"function call", message('F', "\x00\x00\x00\x01"), Query, sqlerr.FeatureNotSupported},
	{"long query", message('Q', strings.Repeat("x", 100)+"\x00"), Query, sqlerr.ProgramLimitExceeded},
	{"long parse", message('P', strings.Repeat("x", 101)), Execute, sqlerr.ProgramLimitExceeded},
	{"long password", message('p', strings.Repeat("x", 101)), 0, sqlerr.ProgramLimitExceeded},
	{"unknown type", "GET / HTTP/1.1\r\n", 0, sqlerr.ProtocolViolation},
	{"length under four", "Q\x00\x00\x00\x03", 0, sqlerr.ProtocolViolation},
	{"length over a gigabyte", "Q\x7f\xff\xff\xff", 0, sqlerr.ProtocolViolation},
}

func TestFramesAreAcceptedRefusedOrFatal(t *testing.T) {
	for _, c := range cases {
		reader := NewReader(strings.NewReader(c.input+message('H', "")), 100)
		frame, err := reader.Next()
		var code sqlerr.Code
		if err != nil {
			code = sqlerr.From(err).Code
		} else if frame.Refusal != nil {
			code = frame.Refusal.Code
		} else if string(frame.Bytes) != c.input {
			t.Errorf("%s: changed to %q", c.name, frame.Bytes)
		}
		if frame.Type != c.kind || code != c.code {
			t.Errorf("%s: got type %q and code %q, want %q and %q", c.name, frame.Type, code, c.kind, c.code)
		}
		if err == nil {
			if next, err := reader.Next(); err != nil || next.Type != Flush {
				t.Errorf("%s: the stream is out of step: %v, %v", c.name, next, err)
			}
		}
	}
}

func TestALengthAloneClaimsNoMemory(t *testing.T) {
	reader := NewReader(strings.NewReader("Q\x00\xff\xff\xffSELECT"), 1<<24)
	if _, err := reader.Next(); !errors.Is(err, io.ErrUnexpectedEOF) || reader.buffer.Cap() > 4096 {
		t.Errorf("got %v with a buffer of %d bytes", err, reader.buffer.Cap())
	}
}

// FuzzReader holds what comes out to an independent decoder: every frame must decode, and encode to the same bytes.
func FuzzReader(f *testing.F) {
	for _, c := range cases {
		f.Add([]byte(c.input))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		reader := NewReader(bytes.NewReader(input), 100)
		for frame, err := reader.Next(); err == nil; frame, err = reader.Next() {
			if frame.Type == Password || frame.Type >= 'a' {
				continue // their bodies are never decoded
			}
			decoded, err := pgproto3.NewBackend(bytes.NewReader(frame.Bytes), io.Discard).Receive()
			if err != nil {
				t.Fatalf("%q passed, but does not decode: %v", frame.Bytes, err)
			}
			if again, err := decoded.Encode(nil); err != nil || !bytes.Equal(again, frame.Bytes) {
				t.Fatalf("%q passed, but means %q (%v)", frame.Bytes, again, err)
			}
		}
	})
}
