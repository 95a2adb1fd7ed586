package sqlfunc

import (
	"strings"
	"unicode/utf8"

	"ridewire/internal/sql/sqlerr"
)

func init() {
	declareMatchOperators("~~", like)
	declareMatchOperators("~~*", func(c *Call, s, pattern string) (bool, error) {
		return like(c, strings.ToLower(s), strings.ToLower(pattern))
	})
	scalar("like_escape(text, text) text", try2(likeEscape))
	scalars(func(_ *Call, args []value) (value, error) {
		return similarToRegexp(args[0].(string), optional(args, 1, `\`))
	}, "similar_to_escape(text) text", "similar_to_escape(text, text) text")
}

// declareMatchOperators declares an operator and its negation for each type of text.
func declareMatchOperators(symbol string, match func(c *Call, s, pattern string) (bool, error)) {
	for prefix, wanted := range map[string]bool{"": true, "!": false} {
		for _, t := range []string{"text", "name", "bpchar"} {
			scalar(prefix+symbol+of(t, "(T, text) bool"), func(c *Call, args []value) (value, error) {
				matched, err := match(c, args[0].(string), args[1].(string))
				return result(matched == wanted, err)
			})
		}
	}
}

// like matches byte by byte. On a mismatch it lets the last % take one more character.
func like(c *Call, s, pattern string) (bool, error) {
	var retryText, retryPattern string
	for step := 0; s != ""; step++ {
		if err := c.canceled(step); err != nil {
			return false, err
		}
		switch literal := strings.TrimPrefix(pattern, `\`); {
		case pattern == "%":
			return true, nil
		case pattern == `\`:
			return false, sqlerr.New(sqlerr.InvalidEscapeSequence, "LIKE pattern must not end with escape character")
		case strings.HasPrefix(pattern, "%"):
			pattern, retryText, retryPattern = pattern[1:], s, pattern[1:]
		case strings.HasPrefix(pattern, "_"):
			s, pattern = afterFirstChar(s), pattern[1:]
		case literal != "" && literal[0] == s[0]:
			s, pattern = s[1:], literal[1:]
		case retryPattern == "":
			return false, nil
		default:
			retryText = afterFirstChar(retryText)
			if first := retryPattern[0]; first != '_' && first != '%' && first != '\\' { // no match starts at another byte
				at := strings.IndexByte(retryText, first)
				if at < 0 {
					return false, nil
				}
				retryText = retryText[at:]
			}
			s, pattern = retryText, retryPattern
		}
	}
	return strings.TrimLeft(pattern, "%") == "", nil
}

func afterFirstChar(s string) string {
	_, size := utf8.DecodeRuneInString(s)
	return s[size:]
}

// escapeChar returns the character of an ESCAPE clause, or 0 for none.
func escapeChar(escape string) (rune, error) {
	if afterFirstChar(escape) != "" {
		return 0, sqlerr.New(sqlerr.InvalidEscapeSequence, "invalid escape string").WithHint("Escape string must be empty or one character.")
	}
	return []rune(escape + "\x00")[0], nil
}

// likeEscape rewrites a pattern to use the backslash as its escape.
func likeEscape(pattern, escape string) (value, error) {
	mark, err := escapeChar(escape)
	if err != nil {
		return nil, err
	}
	var text []byte
	escaped := false
	for _, r := range pattern {
		switch {
		case r == mark && !escaped:
			text, escaped = append(text, '\\'), true
		case r == '\\' && !escaped:
			text = append(text, `\\`...)
		default:
			text, escaped = utf8.AppendRune(text, r), false
		}
	}
	return checkedText(text)
}

var (
	similarForms = map[rune]string{'%': ".*", '_': ".", '(': "(?:", '\\': `\\`, '.': `\.`, '^': `\^`, '$': `\$`}
	// similarSeparators stand for the two escaped quotes around the part that substring returns.
	similarSeparators = []string{"){1,1}?(", "){1,1}(?:"}
)

func similarToRegexp(pattern, escape string) (value, error) {
	mark, err := escapeChar(escape)
	if err != nil {
		return nil, err
	}
	text, separators, escaped := []byte("^(?:"), similarSeparators, false
	depth, classStart := 0, 0 // of brackets; where the outermost one's members begin
	for _, r := range pattern {
		form := string(r)
		switch {
		case escaped && r == '"' && depth == 0:
			if len(separators) == 0 {
				return nil, sqlerr.New(sqlerr.InvalidUseOfEscapeCharacter, "SQL regular expression may not contain more than two escape-double-quote separators")
			}
			form, separators = separators[0], separators[1:]
		case escaped:
			form = `\` + form
		case r == mark:
			form = ""
		case r == '[':
			if depth++; depth == 1 {
				classStart = len(text) + 1
			}
		case depth > 0 && r == ']' && strings.TrimPrefix(string(text[classStart:min(classStart+2, len(text))]), "^") != "":
			depth--
		case similarForms[r] != "" && (depth == 0 || r == '\\'):
			form = similarForms[r]
		}
		text, escaped = append(text, form...), form == ""
	}
	return checkedText(append(text, ")$"...))
}

// firstByte returns 0, which text never holds, for empty text.
func firstByte(s string) byte {
	if s == "" {
		return 0
	}
	return s[0]
}
