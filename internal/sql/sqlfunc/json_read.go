package sqlfunc

import (
	"slices"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqltype"
)

type jsonNode = sqltype.JSONNode

func init() {
	for _, t := range []string{"json", "jsonb"} {
		declareJSONAccess(t, t, "", "", func(n jsonNode) value { return n.Source })
		declareJSONAccess(t, "text", ">", "_text", func(n jsonNode) value { return nullIf(n.Kind() == sqltype.JSONNull, n.Text()) })
		scalar(of(t, "T_typeof(T) text"), readingJSON(func(_ *Call, n jsonNode, _ []value) (value, error) { return n.Kind(), nil }))
		scalar(of(t, "T_array_length(T) int4"), then(listItems(sqltype.JSONArray, func(jsonNode, int) value { return nil }),
			pure1(func(items []value) int64 { return int64(len(items)) })))
		setReturning(of(t, "T_object_keys(T) text"), elementsOf(listItems(sqltype.JSONObject, func(n jsonNode, i int) value { return n.Keys[i] })))
	}
}

// declareJSONAccess declares the ways into a value that return one type, made by form.
func declareJSONAccess(from, returns, arrow, suffix string, form func(jsonNode) value) {
	following := func(path func(args []value) []value) evalFunc {
		return readingJSON(func(_ *Call, n jsonNode, args []value) (value, error) {
			for _, step := range path(args) {
				i := childByStep(n, step)
				if i < 0 {
					return nil, nil
				}
				n = n.Items[i]
			}
			return form(n), nil
		})
	}
	child := readingJSON(func(_ *Call, n jsonNode, args []value) (value, error) {
		if _, byPlace := args[0].(int64); byPlace && from == "jsonb" && !isContainer(n) {
			n = asArray(n) // as jsonb stores a scalar
		}
		if i := childByKey(n, args[0]); i >= 0 {
			return form(n.Items[i]), nil
		}
		return nil, nil
	})
	scalars(child, "->"+arrow+of(from, "(T, text) ")+returns, "->"+arrow+of(from, "(T, int4) ")+returns)
	scalar("#>"+arrow+of(from, "(T, _text) ")+returns, following(func(args []value) []value { return args[0].([]value) }))
	scalar(of(from, "T_extract_path"+suffix+"(T, text...) ")+returns, following(func(args []value) []value { return args }))

	setReturning(of(from, "T_array_elements"+suffix+"(T) ")+returns,
		elementsOf(listItems(sqltype.JSONArray, func(n jsonNode, i int) value { return form(n.Items[i]) }))).Column = "value"
	setReturning(of(from, "T_each"+suffix+"(T) record"),
		elementsOf(listItems(sqltype.JSONObject, func(n jsonNode, i int) value { return []value{n.Keys[i], form(n.Items[i])} })),
	).Returns = sqltype.RecordOf([]sqltype.Field{{Name: "key", Type: sqltype.Text}, {Name: "value", Type: typeNamed(returns)}})
}

// readingJSON parses the first argument, and passes the others on.
func readingJSON(read func(c *Call, n jsonNode, rest []value) (value, error)) evalFunc {
	return func(c *Call, args []value) (value, error) {
		n, err := sqltype.ParseJSON(args[0].(string))
		if err != nil {
			return nil, err
		}
		return read(c, n, args[1:])
	}
}

func listItems(kind string, item func(n jsonNode, i int) value) evalFunc {
	return readingJSON(func(_ *Call, n jsonNode, _ []value) (value, error) {
		if n.Kind() != kind {
			return nil, errParameter("expected a JSON %s, but got %s", kind, n.Kind())
		}
		items := make([]value, len(n.Items))
		for i := range items {
			items[i] = item(n, i)
		}
		return items, nil
	})
}

// childByKey returns the place of an object's last member with a key, or of an array's element, or else -1.
// A negative number counts from the end.
func childByKey(n jsonNode, key value) int {
	if i, isNumber := key.(int64); isNumber && n.Kind() == sqltype.JSONArray && i < int64(len(n.Items)) {
		return int(max(i+int64(len(n.Items))*boolInt(i < 0), -1))
	}
	for i, name := range slices.Backward(n.Keys) {
		if name == key {
			return i
		}
	}
	return -1
}

// childByStep is childByKey for a step of a path, which is text even for an array.
func childByStep(n jsonNode, step value) int {
	if text, isText := step.(string); isText && n.Kind() == sqltype.JSONArray {
		if i, err := strconv.ParseInt(strings.TrimLeft(text, " "), 10, 32); err == nil {
			step = i
		}
	}
	return childByKey(n, step)
}
