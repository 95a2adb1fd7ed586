package sqlfunc

import (
	"slices"
	"strings"

	"ridewire/internal/sql/sqltype"
)

func init() {
	contains := withTwoJSON(func(c *Call, a, b jsonNode) (value, error) {
		if a.Kind() == sqltype.JSONArray && !isContainer(b) {
			b = asArray(b)
		}
		search := containment{Call: c}
		found := search.contains(a, b)
		return result(found, search.err)
	})
	scalar("@>(jsonb, jsonb) bool", contains)
	scalar("<@(jsonb, jsonb) bool", swapped(contains))
	hasKeys := func(test func(present, keys []value) bool) evalFunc {
		return readingJSON(func(_ *Call, n jsonNode, args []value) (value, error) { return test(keysOf(n), keyList(args[0])), nil })
	}
	scalars(hasKeys(containsAll), "?(jsonb, text) bool", "?&(jsonb, _text) bool")
	scalar("?|(jsonb, _text) bool", hasKeys(func(present, keys []value) bool { return slices.ContainsFunc(keys, membership(present)) }))
	scalar("||(jsonb, jsonb) jsonb", withTwoJSON(func(_ *Call, a, b jsonNode) (value, error) {
		if a.Kind() != sqltype.JSONObject || b.Kind() != sqltype.JSONObject {
			a, b = asArray(a), asArray(b)
		}
		a.Items, a.Keys = append(a.Items, b.Items...), append(a.Keys, b.Keys...)
		return result(a.Canonical())
	}))
	scalars(readingJSON(deleteFromJSON), "-(jsonb, text) jsonb", "-(jsonb, _text) jsonb", "-(jsonb, int4) jsonb")
	scalar("jsonb_strip_nulls(jsonb) jsonb", readingJSON(func(_ *Call, n jsonNode, _ []value) (value, error) {
		return result(stripNulls(n).Canonical())
	}))
	scalar("jsonb_pretty(jsonb) text", readingJSON(func(_ *Call, n jsonNode, _ []value) (value, error) {
		return checkedText(appendPretty(nil, n, 0))
	}))
}

func withTwoJSON(f func(c *Call, a, b jsonNode) (value, error)) evalFunc {
	return readingJSON(func(c *Call, a jsonNode, rest []value) (value, error) {
		return readingJSON(func(c *Call, b jsonNode, _ []value) (value, error) { return f(c, a, b) })(c, rest)
	})
}

func isContainer(n jsonNode) bool {
	return n.Kind() == sqltype.JSONArray || n.Kind() == sqltype.JSONObject
}

func asArray(n jsonNode) jsonNode {
	if n.Kind() == sqltype.JSONArray {
		return n
	}
	return jsonNode{Source: "[", Items: []jsonNode{n}}
}

type containment struct {
	*Call
	steps int
	err   error
}

func (s *containment) contains(a, b jsonNode) bool {
	if s.steps++; s.err == nil {
		s.err = s.canceled(s.steps)
	}
	switch kind := a.Kind(); {
	case kind != b.Kind() || s.err != nil:
		return false
	case kind == sqltype.JSONNumber:
		x, _ := sqltype.ParseDecimal(a.Source)
		y, _ := sqltype.ParseDecimal(b.Source)
		return x.Cmp(y) == 0
	case !isContainer(a):
		return a.Source == b.Source
	}
	next := 0 // the keys of both are in the same order
	for i, wanted := range b.Items {
		candidates := a.Items
		if b.Keys != nil {
			skipped := slices.Index(a.Keys[next:], b.Keys[i])
			if next += skipped + 1; skipped < 0 {
				return false
			}
			candidates = a.Items[next-1 : next]
		}
		if !slices.ContainsFunc(candidates, func(item jsonNode) bool { return s.contains(item, wanted) }) {
			return false
		}
	}
	return true
}

// keyAt returns what ? and - take as the key of an item: an object's key, a string in an array, or else NULL.
func keyAt(n jsonNode, i int) value {
	if n.Keys != nil {
		return n.Keys[i]
	}
	return nullIf(n.Items[i].Kind() != sqltype.JSONString, n.Items[i].Text())
}

func keysOf(n jsonNode) (keys []value) {
	if !isContainer(n) {
		n = asArray(n)
	}
	for i := range n.Items {
		keys = append(keys, keyAt(n, i))
	}
	return keys
}

// keyList returns one key, or an array's keys without its NULLs.
func keyList(keys value) []value {
	if list, isArray := keys.([]value); isArray {
		return slices.DeleteFunc(slices.Clone(list), isNull)
	}
	return []value{keys}
}

func withoutItems(n jsonNode, drop func(i int) bool) jsonNode {
	kept := jsonNode{Source: n.Source}
	for i, item := range n.Items {
		if drop(i) {
			continue
		}
		if kept.Items = append(kept.Items, item); n.Keys != nil {
			kept.Keys = append(kept.Keys, n.Keys[i])
		}
	}
	return kept
}

func deleteFromJSON(_ *Call, n jsonNode, args []value) (value, error) {
	switch _, byPlace := args[0].(int64); {
	case !isContainer(n):
		return nil, errParameter("cannot delete from scalar")
	case byPlace && n.Kind() == sqltype.JSONObject:
		return nil, errParameter("cannot delete from object using integer index")
	case byPlace:
		return result(withoutItems(n, func(i int) bool { return i == childByKey(n, args[0]) }).Canonical())
	default:
		listed := membership(keyList(args[0]))
		return result(withoutItems(n, func(i int) bool { return listed(keyAt(n, i)) }).Canonical())
	}
}

func stripNulls(n jsonNode) jsonNode {
	kept := withoutItems(n, func(i int) bool { return n.Keys != nil && n.Items[i].Kind() == sqltype.JSONNull })
	for i, item := range kept.Items {
		kept.Items[i] = stripNulls(item)
	}
	return kept
}

func appendPretty(dst []byte, n jsonNode, depth int) []byte {
	if !isContainer(n) {
		return append(dst, n.Source...)
	}
	indent := "\n" + strings.Repeat("    ", depth)
	dst = append(dst, n.Source[0])
	for i, item := range n.Items {
		if len(dst) > sqltype.MaxTextBytes {
			return dst
		}
		if i > 0 {
			dst = append(dst, ',')
		}
		if dst = append(dst, indent+"    "...); n.Keys != nil {
			dst = append(sqltype.AppendJSONString(dst, n.Keys[i]), ": "...)
		}
		dst = appendPretty(dst, item, depth+1)
	}
	return append(append(dst, indent...), n.Source[len(n.Source)-1])
}
