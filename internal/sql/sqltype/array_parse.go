package sqltype

import (
	"fmt"
	"strings"

	"ridewire/internal/sql/sqlerr"
)

// ErrArrayShape is the error for the arrays that PostgreSQL has and Ridewire has not.
func ErrArrayShape() error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "multidimensional arrays and custom lower bounds are not supported").
		WithHint("Use one-dimensional arrays that start at 1, or JSON for nested lists.")
}

func parseArray(t *Type, text string, env *Env) ([]Value, error) {
	elements, err := splitArray(t, text)
	if err != nil {
		return nil, err
	}
	size := 0 // a short literal such as 1e99999 can stand for a long value
	for i, element := range elements {
		if element == nil {
			continue
		}
		if elements[i], err = parse(t.Elem, element.(string), env); err != nil {
			return nil, err
		}
		if size += PrintedSize(elements[i]); size > MaxPrintedSize {
			return nil, ErrTextTooLong()
		}
	}
	return elements, nil
}

// splitArray returns the elements of an array literal as text.
func splitArray(t *Type, text string) ([]Value, error) {
	elements := []Value{}
	if t.FirstSubscript() == 0 {
		for field := range strings.FieldsSeq(text) {
			elements = append(elements, field)
		}
		return elements, nil
	}
	bounds, rest := "", trimSpace(text)
	if strings.HasPrefix(rest, "[") {
		bounds, rest, _ = strings.Cut(rest, "=")
	}
	rest, ok := strings.CutPrefix(trimSpace(rest), "{")
	if rest = trimSpace(rest); ok && strings.HasPrefix(rest, "{") && strings.HasSuffix(rest, "}") {
		return nil, ErrArrayShape()
	}
	for more := rest != "}"; ok && more; {
		var element Value
		if element, rest, ok = cutElement(rest); len(elements) == MaxArrayElements {
			return nil, ErrArrayTooLong()
		}
		elements = append(elements, element)
		rest, more = strings.CutPrefix(rest, ",")
	}
	switch {
	case !ok || rest != "}":
		return nil, sqlerr.New(sqlerr.InvalidTextRepresentation, `malformed array literal: "%s"`, text)
	case bounds != "" && trimSpace(bounds) != fmt.Sprintf("[1:%d]", len(elements)):
		return nil, ErrArrayShape()
	}
	return elements, nil
}

// cutElement reads one element and the spaces around it.
func cutElement(s string) (element Value, rest string, ok bool) {
	s, quoted := strings.CutPrefix(strings.TrimLeft(s, spaces), `"`)
	var text []byte
	kept, escaped := 0, false // trailing spaces are dropped unless escaped
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case c == '\\' && i+1 < len(s):
			i++
			text = append(text, s[i])
			kept, escaped = len(text), true
		case quoted && c == '"':
			return string(text), strings.TrimLeft(s[i+1:], spaces), true
		case !quoted && strings.IndexByte(`,}{"`, c) >= 0:
			if word := string(text[:kept]); escaped || !strings.EqualFold(word, "null") {
				element = word
			}
			return element, s[i:], kept > 0
		default:
			if text = append(text, c); !isSpace(c) {
				kept = len(text)
			}
		}
	}
	return nil, "", false
}
