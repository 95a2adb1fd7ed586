package scratch

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"io"
	"os"
)

// Spool is a copy of a stream that can be read again from any offset. The stream may hold rider
// ids, so the copy is encrypted with a key that only this process knows.
type Spool struct {
	file *os.File
	key  cipher.Block
	size int64
}

// NewSpool copies all of r to a temporary file in dir.
func NewSpool(dir string, r io.Reader) (*Spool, error) {
	secret := make([]byte, 32)
	if _, err := rand.Read(secret); err != nil {
		return nil, err
	}
	key, err := aes.NewCipher(secret)
	if err != nil {
		return nil, err
	}
	file, err := create(dir)
	if err != nil {
		return nil, err
	}
	s := &Spool{file: file, key: key}
	if s.size, err = io.Copy(cipher.StreamWriter{S: s.keyStream(0), W: file}, r); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return s, nil
}

func (s *Spool) keyStream(offset int64) cipher.Stream {
	var counter, skipped [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[8:], uint64(offset/aes.BlockSize))
	stream := cipher.NewCTR(s.key, counter[:])
	stream.XORKeyStream(skipped[:], skipped[:offset%aes.BlockSize])
	return stream
}

// ReadAt implements io.ReaderAt.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	n, err := s.file.ReadAt(p, offset)
	if n > 0 {
		s.keyStream(offset).XORKeyStream(p[:n], p[:n])
	}
	return n, err
}

// Size returns the length of the stream.
func (s *Spool) Size() int64 { return s.size }

// Close discards the copy.
func (s *Spool) Close() error { return s.file.Close() }
