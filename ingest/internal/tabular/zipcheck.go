package tabular

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

const localHeaderBytes = 30

// checkDirectory finds the damage that no checksum of a zip covers, and that would make a member go missing unseen:
// a changed name, or a cut that leaves the directory of a zip within it at the end.
func checkDirectory(archive *zip.Reader, content io.ReaderAt) error {
	firstData := int64(math.MaxInt64)
	for _, entry := range archive.File {
		data, err := entry.DataOffset()
		if err != nil {
			return fmt.Errorf("the zip is damaged at %q: %w", entry.Name, err)
		}
		firstData = min(firstData, data)
		// The member's own header has its name again, and then extra fields that are nearly always short.
		if !precedes(content, data, entry.Name, 256) && !precedes(content, data, entry.Name, math.MaxUint16) {
			return fmt.Errorf("the zip is damaged: its directory lists %q, which is not the name of that member", entry.Name)
		}
	}
	var header [localHeaderBytes]byte
	if _, err := content.ReadAt(header[:], 0); err != nil || !bytes.HasPrefix(header[:], []byte("PK\x03\x04")) {
		return nil //nolint:nilerr // an empty zip, or one with a program before it
	}
	if firstData != localHeaderBytes+int64(binary.LittleEndian.Uint16(header[26:]))+int64(binary.LittleEndian.Uint16(header[28:])) {
		return errors.New("the zip is damaged or cut short: its directory does not list its first member")
	}
	return nil
}

// precedes reports whether a name ends at most some bytes before an offset. Zips differ in which slash they use where.
func precedes(content io.ReaderAt, offset int64, name string, within int) bool {
	window := make([]byte, min(offset, int64(len(name)+within)))
	_, err := content.ReadAt(window, offset-int64(len(window)))
	forward := func(text []byte) []byte { return bytes.ReplaceAll(text, []byte{'\\'}, []byte{'/'}) }
	return err == nil && bytes.Contains(forward(window), forward([]byte(name)))
}
