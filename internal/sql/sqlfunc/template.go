package sqlfunc

import (
	"slices"
	"strings"

	"ridewire/internal/sql/sqlerr"
)

// maxTemplateBytes bounds the templates of to_char and its kin, and so their results.
const maxTemplateBytes = 1 << 16

// A token is one part of a template: a keyword or a single character.
type token struct {
	keyword string // in upper case; empty for a character
	text    string // as written
	quoted  bool
	// The modifiers of a keyword for dates: FM or TM before it, and TH or th after it.
	fill, translate bool
	ordinal         string
}

// A vocabulary holds the spellings of keywords by their first byte, longest first.
type vocabulary [256][]string

// newVocabulary takes keywords that may be in upper or lower case, and others that are capitalized.
func newVocabulary(keywords, capitalized string) *vocabulary {
	spellings := strings.Fields(keywords + " " + strings.ToLower(keywords) + " " + capitalized)
	slices.SortFunc(spellings, func(a, b string) int { return len(b) - len(a) })
	var v vocabulary
	for _, spelling := range spellings {
		v[spelling[0]] = append(v[spelling[0]], spelling)
	}
	return &v
}

// cutEither cuts a prefix that is in upper or lower case.
func cutEither(s, upper, lower string) (prefix, rest string) {
	if strings.HasPrefix(s, upper) || strings.HasPrefix(s, lower) {
		return s[:len(upper)], s[len(upper):]
	}
	return "", s
}

func (v *vocabulary) tokens(template string, withModifiers bool) ([]token, error) {
	if len(template) > maxTemplateBytes {
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "template is longer than %d bytes", maxTemplateBytes)
	}
	tokens := make([]token, 0, min(len(template), 16))
	for quoted := false; template != ""; {
		var t token
		if !quoted {
			t, template = v.cutKeyword(template, withModifiers)
		}
		switch {
		case t.keyword != "":
			tokens = append(tokens, t)
		case template == "":
		case template[0] == '"':
			quoted, template = !quoted, template[1:]
		default:
			if len(template) > 1 && template[0] == '\\' && (quoted || template[1] == '"') {
				template = template[1:]
			}
			size := byteOffset(template, 1)
			tokens, template = append(tokens, token{text: template[:size], quoted: quoted}), template[size:]
		}
	}
	return tokens, nil
}

func (v *vocabulary) cutKeyword(s string, withModifiers bool) (t token, rest string) {
	if withModifiers {
		var prefix string
		if prefix, s = cutEither(s, "FM", "fm"); prefix == "" {
			prefix, s = cutEither(s, "TM", "tm")
			t.translate = prefix != ""
		} else {
			t.fill = true
		}
	}
	for _, spelling := range v[firstByte(s)] {
		if rest, found := strings.CutPrefix(s, spelling); found {
			if t.keyword, t.text = strings.ToUpper(spelling), spelling; withModifiers {
				if t.ordinal, rest = cutEither(rest, "TH", "th"); t.ordinal == "" {
					rest = strings.TrimPrefix(rest, "SP")
				}
			}
			return t, rest
		}
	}
	return t, s
}

// inCaseOf writes a capitalized word in the case of a keyword's spelling.
func inCaseOf(spelling, word string) string {
	switch {
	case spelling[0] >= 'a':
		return strings.ToLower(word)
	case spelling[len(spelling)-1] >= 'a':
		return word
	default:
		return strings.ToUpper(word)
	}
}

func ordinalSuffix(digits string) string {
	last := digits[len(digits)-1]
	if last < '1' || last > '3' || len(digits) > 1 && digits[len(digits)-2] == '1' {
		return "th"
	}
	return [...]string{"st", "nd", "rd"}[last-'1']
}

func roman(n int64) string {
	var text strings.Builder
	values := [...]int64{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1}
	for i, numeral := range [...]string{"M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"} {
		for ; n >= values[i]; n -= values[i] {
			text.WriteString(numeral)
		}
	}
	return text.String()
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
