package socket

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// The first eight bytes of the requests for encryption: their length, then their code.
const (
	sslRequest = 8<<32 | 80877103
	gssRequest = 8<<32 | 80877104
)

// Preamble says no to the requests for encryption that the server cannot grant, and returns the stream from the
// first packet that is psql-wire's to read. Left to itself, that library drops a cancel request that follows a
// declined SSLRequest, and recurses for as long as a client repeats GSSENCRequest.
func Preamble(conn io.ReadWriter, offersTLS bool) (io.Reader, error) {
	declined := map[uint64]bool{}
	for {
		var start [8]byte
		if _, err := io.ReadFull(conn, start[:]); err != nil {
			return nil, err
		}
		request := binary.BigEndian.Uint64(start[:])
		isGSS, isSSL := uint32(request) == gssRequest&0xffffffff, uint32(request) == sslRequest&0xffffffff
		if !isGSS && (!isSSL || offersTLS) {
			return io.MultiReader(bytes.NewReader(start[:]), conn), nil
		}
		if declined[request] || (request != gssRequest && request != sslRequest) {
			return nil, errors.New("repeated or malformed request for encryption")
		}
		declined[request] = true
		if _, err := conn.Write([]byte{'N'}); err != nil {
			return nil, err
		}
	}
}
