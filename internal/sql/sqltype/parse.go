package sqltype

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"ridewire/internal/sql/sqlerr"
)

// Parse reads the text form of a value.
func Parse(t *Type, text string, env *Env) (Value, error) {
	if err := checkEncoding(text); err != nil {
		return nil, err
	}
	v, err := parse(t, text, env)
	if err != nil {
		return nil, err
	}
	return v, nil
}

func parse(t *Type, text string, env *Env) (Value, error) {
	switch {
	case t.Kind == TextKind:
		return parseText(t, text)
	case t.Category == 'D':
		return parseDateTime(t, text, env)
	case t.NamesObject():
		return parseObject(t, text, env)
	case t.Kind == IntKind:
		return parseInt(t, text)
	case t.Kind == BoolKind:
		return parseBool(text)
	case t.Kind == FloatKind:
		return parseFloat(t, text)
	case t.Kind == NumericKind:
		return ParseDecimal(text)
	case t.Kind == IntervalKind:
		return ParseInterval(text, -1)
	case t.Kind == ArrayKind:
		return parseArray(t, text, env)
	case t.Kind == RecordKind:
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "input of anonymous composite types is not implemented")
	default:
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "cannot accept a value of type %s", t.Name)
	}
}

func checkEncoding(text string) error {
	for i, r := range text {
		if r == 0 || r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)) {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, text[i])
		}
	}
	return nil
}

func invalidText(t *Type, text string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type %s: "%s"`, t, text)
}

const spaces = " \t\n\r\v\f"

func trimSpace(s string) string { return strings.Trim(s, spaces) }
func isSpace(c byte) bool       { return c == ' ' || c >= '\t' && c <= '\r' }
func isDigit(c byte) bool       { return c >= '0' && c <= '9' }
func isLetter(c byte) bool      { return c|0x20 >= 'a' && c|0x20 <= 'z' }

func leadingDigits(s string) (digits, rest string) {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

func parseText(t *Type, text string) (string, error) {
	switch t {
	case Name:
		return strings.ToValidUTF8(text[:min(len(text), maxNameBytes)], ""), nil
	case Char:
		return parseChar(text), nil
	case Void:
		return "", nil
	case JSON:
		_, err := ParseJSON(text)
		return text, err
	case JSONB:
		node, err := ParseJSON(text)
		if err != nil {
			return "", err
		}
		return node.Canonical()
	default:
		return text, nil
	}
}

// parseChar keeps one byte, written in octal when it is not ASCII.
func parseChar(text string) string {
	if len(text) == 4 && text[0] == '\\' {
		if n, err := strconv.ParseUint(text[1:], 8, 8); err == nil {
			text = strings.TrimSuffix(string([]byte{byte(n)}), "\x00")
		}
	}
	if text != "" && text[0] >= utf8.RuneSelf {
		return fmt.Sprintf(`\%03o`, text[0])
	}
	return text[:min(len(text), 1)]
}

func parseInt(t *Type, text string) (int64, error) {
	unsigned := t != Int2 && t != Int4 && t != Int8
	size := 8 * int(t.Len)
	if unsigned {
		size = 64
	}
	n, err := strconv.ParseInt(trimSpace(text), 10, size)
	switch {
	case errors.Is(err, strconv.ErrRange), unsigned && (n < math.MinInt32 || n > math.MaxUint32):
		return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, `value "%s" is out of range for type %s`, text, t)
	case err != nil:
		return 0, invalidText(t, text)
	case unsigned:
		return int64(uint32(n)), nil
	default:
		return n, nil
	}
}

func parseObject(t *Type, text string, env *Env) (int64, error) {
	digits, rest := leadingDigits(text)
	switch {
	case text == "-":
		return 0, nil
	case digits != "" && rest == "":
		return parseInt(OID, text)
	case env == nil || env.Objects == nil:
		return 0, sqlerr.New(sqlerr.UndefinedObject, `object "%s" does not exist`, text)
	default:
		return env.Objects.ObjectOID(t, text)
	}
}

func parseBool(text string) (bool, error) {
	switch s := strings.ToLower(trimSpace(text)); {
	case s == "":
	case strings.HasPrefix("true", s), strings.HasPrefix("yes", s), s == "on", s == "1":
		return true, nil
	case strings.HasPrefix("false", s), s == "n", s == "no", s == "of", s == "off", s == "0":
		return false, nil
	}
	return false, invalidText(Bool, text)
}

func specialFloat(s string) (f float64, ok bool) {
	if s == "" || !isLetter(s[len(s)-1]) {
		return 0, false
	}
	f, err := strconv.ParseFloat(s, 64)
	return f, err == nil && (math.IsNaN(f) || math.IsInf(f, 0))
}

func parseFloat(t *Type, text string) (float64, error) {
	s := strings.ToLower(trimSpace(text))
	if strings.HasPrefix(strings.TrimLeft(s, "+-"), "0x") && !strings.Contains(s, "p") {
		s += "p0"
	}
	f, err := strconv.ParseFloat(s, 8*int(t.Len))
	mantissa, _, _ := strings.Cut(s, "e")
	switch {
	case errors.Is(err, strconv.ErrSyntax), strings.Contains(s, "_"):
		return 0, invalidText(t, text)
	case err != nil, f == 0 && strings.ContainsAny(mantissa, "123456789"):
		return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, `"%s" is out of range for type %s`, text, t)
	default:
		return f, nil
	}
}
