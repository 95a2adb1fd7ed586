// Package storefile is the container that every file of a store uses: a versioned header with a table of
// contents, then named sections, with every byte under a checksum. docs/format.md draws it.
package storefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// The formats. Each only adds to the one before, so a file reads alike in every format that has what it holds.
const (
	Format1 = 1
	// Format2 adds attributes, shapes, attachments, and where each date's ridership came from.
	Format2 = 2
	// Format is the version that this code writes, and the newest that it reads.
	Format = Format2
)

// ErrDamaged and ErrNewerFormat are wrapped by errors that name the file.
var (
	ErrDamaged     = errors.New("damaged")
	ErrNewerFormat = errors.New("from a newer version of Ridewire")
)

const (
	magic = "RIDEWIRE"
	// The preamble is the magic number, the format and their checksum. It is the same in every format, so that
	// a newer file can be told from a damaged one.
	preambleSize = 16
	entriesStart = preambleSize + 8
	nameSize     = 20
	entrySize    = nameSize + 4 + 8
	checksumSize = 4
	// alignment puts each section at the start of a cache line.
	alignment = 64
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	order      = binary.LittleEndian
	zeros      [alignment]byte
)

// Section is a named part of a file.
type Section struct {
	Name string
	Data []byte
}

// Reference is what the manifest knows of a file, enough to tell it from any other.
type Reference struct {
	Name     string `json:"name"`
	Size     int64  `json:"size"`
	Checksum uint32 `json:"checksum"` // the header's, which covers those of the sections
}

func aligned(size int) int { return (size + alignment - 1) &^ (alignment - 1) }

func headerSize(sections int) int { return aligned(entriesStart + sections*entrySize + checksumSize) }

// Encode returns the pieces that make a file of the sections when written in order, and its Reference, unnamed.
func Encode(sections ...Section) ([][]byte, Reference) {
	header := order.AppendUint32([]byte(magic), Format)
	header = order.AppendUint32(header, crc32.Checksum(header, castagnoli))
	header = order.AppendUint64(header, uint64(len(sections)))
	pieces, size := [][]byte{nil}, headerSize(len(sections))
	for _, section := range sections {
		padding := zeros[:aligned(len(section.Data))-len(section.Data)]
		header = append(append(header, section.Name...), zeros[:nameSize-len(section.Name)]...)
		header = order.AppendUint32(header, crc32.Update(crc32.Checksum(section.Data, castagnoli), castagnoli, padding))
		header = order.AppendUint64(header, uint64(len(section.Data)))
		pieces, size = append(pieces, section.Data, padding), size+aligned(len(section.Data))
	}
	header = append(header, zeros[:headerSize(len(sections))-checksumSize-len(header)]...)
	checksum := crc32.Checksum(header, castagnoli)
	pieces[0] = order.AppendUint32(header, checksum)
	return pieces, Reference{Size: int64(size), Checksum: checksum}
}

// contents is a file's header, parsed.
type contents struct {
	// Format is the version that wrote the file.
	Format   int
	checksum uint32
	entries  []entry
}

type entry struct {
	Section
	padded   []byte
	checksum uint32
}

func (e *entry) check(path string) error {
	if crc32.Checksum(e.padded, castagnoli) != e.checksum {
		return Damaged(path, "section %q does not match its checksum", e.Name)
	}
	return nil
}

// Damaged returns an error that names a file and wraps ErrDamaged.
func Damaged(path, format string, args ...any) error {
	return fmt.Errorf("%s is %w: %s", path, ErrDamaged, fmt.Sprintf(format, args...))
}

func endsInChecksum(data []byte) bool {
	end := len(data) - checksumSize
	return crc32.Checksum(data[:end], castagnoli) == order.Uint32(data[end:])
}

func checkPreamble(path string, data []byte) error {
	if len(data) < preambleSize {
		return Damaged(path, "it has only %d bytes", len(data))
	}
	format := order.Uint32(data[len(magic):])
	switch {
	case string(data[:len(magic)]) != magic:
		return Damaged(path, "it does not begin as a Ridewire file does")
	case !endsInChecksum(data[:preambleSize]) || format == 0:
		return Damaged(path, "its header does not match its checksum")
	case format > Format:
		return fmt.Errorf("%s is %w: it has format %d, and this version reads up to format %d; upgrade Ridewire", path, ErrNewerFormat, format, Format)
	}
	return nil
}

// FormatOf returns the format of a file whose header has been checked.
func FormatOf(data []byte) int { return int(order.Uint32(data[len(magic):])) }

func parse(path string, data []byte) (contents, error) {
	if err := checkPreamble(path, data); err != nil {
		return contents{}, err
	}
	count := uint64(len(data))
	if len(data) >= entriesStart {
		count = min(count, order.Uint64(data[preambleSize:]))
	}
	offset := headerSize(int(count))
	if offset > len(data) || !endsInChecksum(data[:offset]) {
		return contents{}, Damaged(path, "its header does not match its checksum")
	}
	c := contents{Format: FormatOf(data), checksum: order.Uint32(data[offset-checksumSize:])}
	for i := range int(count) {
		fields := data[entriesStart+i*entrySize:]
		name, length := string(bytes.TrimRight(fields[:nameSize], "\x00")), order.Uint64(fields[nameSize+checksumSize:])
		if length > uint64(len(data)) || offset+aligned(int(length)) > len(data) {
			return contents{}, Damaged(path, "it is cut short in section %q", name)
		}
		padded := data[offset:][:aligned(int(length))]
		c.entries = append(c.entries, entry{Section{name, padded[:length:length]}, padded, order.Uint32(fields[nameSize:])})
		offset += len(padded)
	}
	if offset != len(data) {
		return contents{}, Damaged(path, "it has %d bytes after its last section", len(data)-offset)
	}
	return c, nil
}

// Decode checks all of a file that is in memory, and returns its sections.
func Decode(path string, data []byte) ([]Section, error) {
	c, err := parse(path, data)
	if err != nil {
		return nil, err
	}
	var sections []Section
	for _, e := range c.entries {
		if err := e.check(path); err != nil {
			return nil, err
		}
		sections = append(sections, e.Section)
	}
	return sections, nil
}
