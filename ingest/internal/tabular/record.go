package tabular

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"unicode"
	"unicode/utf8"
)

const maxLinesInValue = 100

var (
	errOpenQuote   = errors.New("a quotation mark opens a value and is not closed")
	errManyColumns = fmt.Errorf("the row has more than %d columns", maxColumns)
)

// record splits delimited text into cells. Unlike encoding/csv it allocates nothing, works on blocks
// that were cut elsewhere, and allows spaces around quotes.
type record struct {
	cells    [][]byte // trimmed
	unquoted []byte   // backs the cells that could not point into the text
}

// split reads the first record of text, which ends in \n, and returns its length in bytes and lines.
func (r *record) split(text []byte, delimiter byte) (length int, lines int64, err error) {
	r.cells, r.unquoted, lines = r.cells[:0], r.unquoted[:0], 1
	for at := 0; len(r.cells) < maxColumns; at++ {
		for text[at] == ' ' {
			at++
		}
		var quoted []byte
		if text[at] == '"' {
			size, escaped := quotedLength(text[at+1:], delimiter)
			if size < 0 {
				return 0, 0, errOpenQuote
			}
			quoted, at = text[at+1:at+1+size], at+size+2
			if escaped {
				quoted = r.unescape(quoted)
			}
		}
		start := at
		at = cellEnd(text, at, delimiter)
		cell := text[start:at]
		if quoted != nil {
			breaks := int64(bytes.Count(quoted, newline))
			// Two stray quotes must not swallow the rows between them.
			if breaks > 0 && (len(trim(cell)) > 0 || breaks > maxLinesInValue) {
				return 0, 0, errOpenQuote
			}
			cell, lines = r.join(quoted, cell), lines+breaks
		}
		if n := len(cell); n > 0 && (!isGraphicASCII(cell[0]) || !isGraphicASCII(cell[n-1])) {
			cell = trim(cell)
		}
		r.cells = append(r.cells, cell)
		if at > maxLineBytes {
			return 0, 0, errLongLine
		}
		if text[at] == '\n' {
			return at + 1, lines, nil
		}
	}
	return 0, 0, errManyColumns
}

// cellEnd finds the next delimiter or \n, eight bytes at a time.
func cellEnd(text []byte, at int, delimiter byte) int {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	for delimiters := ones * uint64(delimiter); at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		a, b := word^delimiters, word^(ones*'\n')
		if zeros := ((a-ones)&^a | (b-ones)&^b) & highBits; zeros != 0 {
			return at + bits.TrailingZeros64(zeros)/8
		}
	}
	for text[at] != delimiter && text[at] != '\n' {
		at++
	}
	return at
}

// quotedLength returns the offset of the closing quote, or -1, and whether the quotes before it are doubled.
//
// Some exporters do not double them. So where the rules give no quote that ends the cell, the first quote on the line
// that could end it does.
func quotedLength(text []byte, delimiter byte) (length int, escaped bool) {
	length, escaped = strictlyQuotedLength(text)
	if length >= 0 && endsCell(text[length+1:], delimiter) {
		return length, escaped
	}
	for i := 0; i < len(text) && text[i] != '\n'; i++ {
		if text[i] == '"' && endsCell(text[i+1:], delimiter) {
			return i, false
		}
		if text[i] == delimiter && length >= 0 && i > length { // "12" Street, where the quote is another cell's
			break
		}
	}
	return length, escaped
}

func endsCell(text []byte, delimiter byte) bool {
	for len(text) > 0 && text[0] == ' ' {
		text = text[1:]
	}
	return len(text) == 0 || text[0] == delimiter || text[0] == '\n'
}

func strictlyQuotedLength(text []byte) (length int, escaped bool) {
	for {
		i := bytes.IndexByte(text[length:], '"')
		if i < 0 {
			return -1, false
		}
		if length += i; length+1 == len(text) || text[length+1] != '"' {
			return length, escaped
		}
		length, escaped = length+2, true
	}
}

func (r *record) unescape(quoted []byte) []byte {
	start := len(r.unquoted)
	for i := 0; i < len(quoted); i++ {
		r.unquoted = append(r.unquoted, quoted[i])
		if quoted[i] == '"' {
			i++
		}
	}
	return r.unquoted[start:]
}

func (r *record) join(quoted, tail []byte) []byte {
	if len(tail) == 0 {
		return quoted
	}
	start := len(r.unquoted)
	r.unquoted = append(append(r.unquoted, quoted...), tail...)
	return r.unquoted[start:]
}

// blankFrom reports whether the cells from the given column on have no value.
func blankFrom(cells [][]byte, column int) bool {
	for ; column < len(cells); column++ {
		if len(cells[column]) > 0 {
			return false
		}
	}
	return true
}

func trim(cell []byte) []byte { return bytes.TrimFunc(cell, isPadding) }

func isGraphicASCII(c byte) bool { return c > ' ' && c < utf8.RuneSelf }

// isPadding includes the marks left where files were joined, and the end-of-file mark of DOS.
func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\x1a' }
