// Package pack lays scalars and arrays out as aligned little-endian bytes, and reads them back without copying.
//
//	var w pack.Writer
//	w.Int(3)
//	pack.WriteSlice(&w, []int32{1, 2, 3})
//
//	r := pack.NewReader(w.Bytes())
//	n, values := r.Int(), pack.ReadSlice[int32](r)
//	err := r.Finish()
//
// Every item takes a multiple of eight bytes. What a Reader returns points into its bytes, so it must not be
// changed, and is valid only for as long as they stay mapped.
package pack

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unsafe"
)

// ErrMalformed is wrapped by every error of a Reader.
var ErrMalformed = errors.New("malformed data")

const wordSize = 8

// Element is a type that arrays can hold.
type Element interface {
	~int8 | ~uint8 | ~int16 | ~uint16 | ~int32 | ~uint32 | ~int64 | ~uint64 | ~float64
}

// Writer collects items in memory. Its zero value is ready.
type Writer struct{ data []byte }

// Bytes returns what has been written.
func (w *Writer) Bytes() []byte { return w.data }

// Len returns how many bytes have been written.
func (w *Writer) Len() int { return len(w.data) }

// Uint64 writes one word.
func (w *Writer) Uint64(value uint64) { w.data = binary.LittleEndian.AppendUint64(w.data, value) }

// Int writes a signed integer as one word.
func (w *Writer) Int(value int) { w.Uint64(uint64(value)) }

// WriteSlice writes the number of values, the values, and zeros up to a whole word.
func WriteSlice[T Element](w *Writer, values []T) {
	w.Int(len(values))
	w.data = append(w.data, bytesOf(values)...)
	w.data = append(w.data, make([]byte, -len(w.data)&(wordSize-1))...)
}

func bytesOf[T Element](values []T) []byte {
	var element T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(element)))
}

// Reader reads items in the order that they were written. After its first error it returns only zero values.
type Reader struct {
	data   []byte
	offset int
	err    error
}

// NewReader reads data in place, or from a copy if it does not start at a word boundary.
func NewReader(data []byte) *Reader {
	if uintptr(unsafe.Pointer(unsafe.SliceData(data)))%wordSize != 0 {
		aligned := bytesOf(make([]uint64, len(data)/wordSize+1))
		data = aligned[:copy(aligned, data)]
	}
	r := &Reader{data: data}
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		r.err = errors.New("stores cannot be used on a big-endian processor")
	}
	return r
}

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// Offset returns how many bytes have been read.
func (r *Reader) Offset() int { return r.offset }

// Require fails the reader unless ok. It returns whether the reader is still sound.
func (r *Reader) Require(ok bool, problem string) bool {
	if !ok && r.err == nil {
		r.err = fmt.Errorf("%w before byte %d: %s", ErrMalformed, r.offset, problem)
	}
	return r.err == nil
}

// Finish returns the first error, or an error if bytes are left over.
func (r *Reader) Finish() error {
	r.Require(r.offset == len(r.data), "bytes are left over")
	return r.err
}

// Uint64 reads one word.
func (r *Reader) Uint64() uint64 {
	if !r.Require(len(r.data)-r.offset >= wordSize, "the data ends early") {
		return 0
	}
	r.offset += wordSize
	return binary.LittleEndian.Uint64(r.data[r.offset-wordSize:])
}

// Int reads a signed integer.
func (r *Reader) Int() int { return int(r.Uint64()) }

// ReadSlice reads what WriteSlice wrote.
func ReadSlice[T Element](r *Reader) []T {
	var element T
	size := int(unsafe.Sizeof(element))
	count := r.Int()
	room := (len(r.data) - r.offset) &^ (wordSize - 1)
	if !r.Require(count >= 0 && count <= room/size, "an array is longer than the data") || count == 0 {
		return nil
	}
	values := unsafe.Slice((*T)(unsafe.Pointer(&r.data[r.offset])), count)
	r.offset += (count*size + wordSize - 1) &^ (wordSize - 1)
	return values
}
