package tabular

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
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
		if !hasHeader(content, data, entry.Name, 256) && !hasHeader(content, data, entry.Name, math.MaxUint16) {
			return fmt.Errorf("the zip is damaged: its directory lists %q, which is not the name of that member", entry.Name)
		}
	}
	var header [localHeaderBytes]byte
	if _, err := content.ReadAt(header[:], 0); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	// A zip may also be empty, or have a program before it.
	if _, length := headerLengths(header[:]); length > 0 && int64(length) != firstData {
		return errors.New("the zip is damaged or cut short: its directory does not list its first member")
	}
	return nil
}

// hasHeader reports whether a member's own header, with at most some bytes of extra fields, ends at an offset and has
// a name. Zips differ in which slash they use where.
func hasHeader(content io.ReaderAt, offset int64, name string, extra int) bool {
	window := make([]byte, min(offset, int64(localHeaderBytes+len(name)+extra)))
	if _, err := content.ReadAt(window, offset-int64(len(window))); err != nil {
		return false
	}
	forward := strings.NewReplacer(`\`, "/").Replace
	for ; len(window) >= localHeaderBytes; window = window[1:] {
		if nameBytes, length := headerLengths(window); length == len(window) {
			return forward(string(window[localHeaderBytes:][:nameBytes])) == forward(name)
		}
	}
	return false
}

// headerLengths returns those of the name and of the whole of a member's header, or zeros if the bytes begin with none.
func headerLengths(header []byte) (name, whole int) {
	if !bytes.HasPrefix(header, []byte("PK\x03\x04")) {
		return 0, 0
	}
	name = int(binary.LittleEndian.Uint16(header[26:]))
	return name, localHeaderBytes + name + int(binary.LittleEndian.Uint16(header[28:]))
}
