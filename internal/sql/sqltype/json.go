package sqltype

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"ridewire/internal/sql/sqlerr"
)

// JSONNode is a parsed JSON value. A json is held as its text, and a jsonb as the Canonical form of that text.
type JSONNode struct {
	// Source is the value as it was written. Its first byte tells its kind.
	Source string
	// Items are an array's elements or an object's values, and Keys that object's keys, repeats included.
	Items []JSONNode
	Keys  []string
}

// The kinds of JSON value, as json_typeof names them.
const (
	JSONObject  = "object"
	JSONArray   = "array"
	JSONString  = "string"
	JSONNumber  = "number"
	JSONBoolean = "boolean"
	JSONNull    = "null"
)

// maxJSONNodes bounds the memory that one parsed value takes.
const maxJSONNodes = 2 << 20

// ParseJSON checks and parses JSON text.
func ParseJSON(text string) (JSONNode, error) {
	if !json.Valid([]byte(text)) {
		return JSONNode{}, errJSONSyntax()
	}
	reader := jsonReader{text: text}
	node := reader.value()
	if reader.nodes > maxJSONNodes {
		return JSONNode{}, sqlerr.New(sqlerr.ProgramLimitExceeded, "JSON value has more than %d parts", maxJSONNodes)
	}
	return node, nil
}

func errJSONSyntax() error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type json")
}

// jsonReader splits valid JSON. encoding/json's tokens do not tell where a value's text begins.
type jsonReader struct {
	text      string
	at, nodes int
}

// next moves to the next value or closing bracket and returns its first byte.
func (r *jsonReader) next() byte {
	for c := r.text[r.at]; isSpace(c) || c == ',' || c == ':'; c = r.text[r.at] {
		r.at++
	}
	return r.text[r.at]
}

func (r *jsonReader) value() (node JSONNode) {
	first := r.next()
	start := r.at
	r.at++
	r.nodes++
	switch first {
	case '{', '[':
		for r.nodes <= maxJSONNodes && r.next() != first+2 { // in ASCII a closing bracket is two places on
			if first == '{' {
				node.Keys = append(node.Keys, r.value().Text())
			}
			node.Items = append(node.Items, r.value())
		}
		r.at++
	case '"':
		for ; r.text[r.at] != '"'; r.at++ {
			if r.text[r.at] == '\\' {
				r.at++
			}
		}
		r.at++
	default:
		for r.at < len(r.text) && strings.IndexByte(",]}"+spaces, r.text[r.at]) < 0 {
			r.at++
		}
	}
	node.Source = r.text[start:min(r.at, len(r.text))]
	return node
}

// Kind returns JSONObject, JSONArray or one of the others.
func (n JSONNode) Kind() string {
	switch n.Source[0] {
	case '{':
		return JSONObject
	case '[':
		return JSONArray
	case '"':
		return JSONString
	case 't', 'f':
		return JSONBoolean
	case 'n':
		return JSONNull
	default:
		return JSONNumber
	}
}

// Text returns a string's content, or the source of any other value. Text cannot hold U+0000, so that is replaced.
func (n JSONNode) Text() string {
	return strings.ReplaceAll(n.unquoted(), "\x00", "\uFFFD")
}

func (n JSONNode) unquoted() string {
	if n.Source[0] != '"' {
		return n.Source
	}
	text := n.Source[1 : len(n.Source)-1]
	if strings.Contains(text, `\`) {
		_ = json.Unmarshal([]byte(n.Source), &text) // checked by ParseJSON
	}
	return text
}

// Canonical returns the value as jsonb prints it: numbers in full, and keys once each, shortest first.
func (n JSONNode) Canonical() (string, error) {
	text, err := n.appendCanonical(nil)
	return string(text), err
}

func (n JSONNode) appendCanonical(dst []byte) (_ []byte, err error) {
	if len(dst) > MaxTextBytes {
		return nil, ErrTextTooLong()
	}
	switch n.Kind() {
	case JSONString:
		text := n.unquoted()
		if strings.Contains(text, "\x00") {
			return nil, sqlerr.New(sqlerr.UntranslatableCharacter, "unsupported Unicode escape sequence")
		}
		return AppendJSONString(dst, text), nil
	case JSONNumber:
		d, err := ParseDecimal(n.Source)
		return d.Append(dst), err
	case JSONBoolean, JSONNull:
		return append(dst, n.Source...), nil
	}
	dst = append(dst, n.Source[0])
	for place, i := range n.canonicalOrder() {
		if place > 0 {
			dst = append(dst, ", "...)
		}
		if n.Keys != nil {
			dst = append(AppendJSONString(dst, n.Keys[i]), ": "...)
		}
		if dst, err = n.Items[i].appendCanonical(dst); err != nil {
			return nil, err
		}
	}
	return append(dst, n.Source[0]+2), nil
}

func (n JSONNode) canonicalOrder() []int {
	order := make([]int, len(n.Items))
	for i := range order {
		order[i] = i
	}
	if n.Keys == nil {
		return order
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(len(n.Keys[a])-len(n.Keys[b]), strings.Compare(n.Keys[a], n.Keys[b]), b-a)
	})
	return slices.CompactFunc(order, func(a, b int) bool { return n.Keys[a] == n.Keys[b] })
}

// AppendJSONString appends text as a JSON string, escaping no more than JSON requires.
func AppendJSONString(dst []byte, text string) []byte {
	dst = append(dst, '"')
	for _, c := range []byte(text) {
		if c >= ' ' && c != '"' && c != '\\' {
			dst = append(dst, c)
		} else if i := strings.IndexByte("\"\\\b\f\n\r\t", c); i >= 0 {
			dst = append(dst, '\\', `"\bfnrt`[i])
		} else {
			dst = fmt.Appendf(dst, `\u%04x`, c)
		}
	}
	return append(dst, '"')
}
