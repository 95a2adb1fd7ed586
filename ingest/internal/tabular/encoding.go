package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"ridewire/ingest/internal/warn"
)

var byteOrderMark = []byte("\uFEFF")

// windowsCodePages gives the names that only Windows and Python use.
var windowsCodePages = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1",
}

// EncodingNamed returns the encoding for a name such as windows-1251, cp850 or shift_jis.
func EncodingNamed(name string) (encoding.Encoding, error) {
	if standard, ok := windowsCodePages[name]; ok {
		name = standard
	}
	if found, err := htmlindex.Get(name); err == nil {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("unknown encoding %q; try a name such as windows-1251, iso-8859-2 or shift_jis", name)
}

// narrowed turns UTF-16 and UTF-32 into UTF-8, and passes other text through.
func narrowed(text io.Reader) io.Reader {
	buffered := bufio.NewReader(text)
	start, _ := buffered.Peek(4) // a failure comes back on the next read
	has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	var wide encoding.Encoding
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"), len(start) == 4 && start[0] != 0 && start[1] == 0 && start[3] == 0:
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(start) == 4 && start[0] == 0 && start[1] != 0 && start[2] == 0:
		wide = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return buffered
	}
	return wide.NewDecoder().Reader(buffered)
}

// decoder turns the blocks of one file into UTF-8.
type decoder struct {
	name     string
	declared encoding.Encoding
	warnings *warn.List
	legacy   encoding.Encoding // set once the file has shown that it is not UTF-8
}

var errNotWestern = errors.New("the text is not UTF-8 and does not look like Windows-1252; " +
	"name its encoding, as in --encoding windows-1251")

// decode may return text itself.
func (d *decoder) decode(text []byte) ([]byte, error) {
	if d.legacy == nil {
		if utf8.Valid(text) {
			return text, nil
		}
		valid, invalid := countHighCharacters(text)
		switch {
		case d.declared == unicode.UTF8:
			return nil, errors.New("the text is not UTF-8, as --encoding says it is")
		case d.declared != nil:
			d.legacy = d.declared
		case valid > invalid:
			d.warnings.Say("%s is UTF-8 with stray bytes, which were read as Windows-1252", d.name)
			return repairStrayBytes(text), nil
		case !looksWestern(text):
			return nil, errNotWestern
		default:
			d.warnings.Say("%s is not UTF-8 and was read as Windows-1252; --encoding names another encoding", d.name)
			d.legacy = charmap.Windows1252
		}
	}
	return d.legacy.NewDecoder().Bytes(text)
}

// countHighCharacters counts the valid UTF-8 characters beyond ASCII, and the bytes that are not UTF-8.
func countHighCharacters(text []byte) (valid, invalid int) {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if size > 1 {
			valid++
		} else if r == utf8.RuneError {
			invalid++
		}
		text = text[size:]
	}
	return valid, invalid
}

func repairStrayBytes(text []byte) []byte {
	repaired := make([]byte, 0, len(text))
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		repaired, text = utf8.AppendRune(repaired, r), text[size:]
	}
	return repaired
}

// looksWestern tells accented Latin letters, which stand alone or in pairs, from other scripts,
// which come as long runs of high bytes or as bytes that Western text has no use for.
func looksWestern(text []byte) bool {
	high, foreign, run := 0, 0, 0
	for _, c := range text {
		if c < utf8.RuneSelf {
			run = 0
			continue
		}
		high++
		switch run++; {
		case run == 3:
			foreign += 3
		case run > 3, bytes.IndexByte([]byte("\x81\x83\x8d\x8f\x90\x9d"), c) >= 0:
			foreign++
		}
	}
	return 2*foreign <= high
}
