package sqlfunc

import (
	"slices"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

func init() {
	scalar("jsonb_set(jsonb_in jsonb, path _text, replacement jsonb, create_if_missing bool = true) jsonb",
		readingJSON(func(_ *Call, n jsonNode, args []value) (value, error) {
			replacement, err := sqltype.ParseJSON(args[1].(string))
			if err != nil {
				return nil, err
			}
			if len(n.Items) == 0 && isContainer(n) && !args[2].(bool) {
				return n.Source, nil
			}
			return editJSON(n, args[0].([]value), func(parent *jsonNode, key value) {
				setChild(parent, key, replacement, args[2].(bool))
			})
		}))
	scalar("#-(jsonb, _text) jsonb", readingJSON(func(_ *Call, n jsonNode, args []value) (value, error) {
		if len(n.Items) == 0 && isContainer(n) {
			return n.Source, nil
		}
		return editJSON(n, args[0].([]value), func(parent *jsonNode, key value) {
			doomed := childByKey(*parent, key)
			*parent = withoutItems(*parent, func(i int) bool { return i == doomed })
		})
	}))
	scalar("json_strip_nulls(json) json", readingJSON(func(_ *Call, n jsonNode, _ []value) (value, error) {
		return checkedText(appendCompact(nil, stripNulls(n)))
	}))
}

// editJSON follows a path and, if all but its last step exist, edits the container that they lead to.
func editJSON(root jsonNode, path []value, edit func(parent *jsonNode, key value)) (value, error) {
	if !isContainer(root) {
		return nil, errParameter("cannot change a path in a scalar")
	}
	parent := &root
	for place, key := range path {
		if key == nil {
			return nil, sqlerr.New(sqlerr.NullValueNotAllowed, "path element at position %d is null", place+1)
		}
		if parent.Kind() == sqltype.JSONArray {
			i, err := strconv.ParseInt(strings.TrimLeft(key.(string), " "), 10, 32)
			if err != nil {
				return nil, sqlerr.New(sqlerr.InvalidTextRepresentation, `path element at position %d is not an integer: "%s"`, place+1, key)
			}
			key = i
		}
		child := childByKey(*parent, key)
		if place == len(path)-1 && isContainer(*parent) {
			edit(parent, key)
		}
		if place == len(path)-1 || child < 0 {
			break
		}
		parent = &parent.Items[child]
	}
	return result(root.Canonical())
}

func setChild(parent *jsonNode, key value, child jsonNode, create bool) {
	place, byPlace := key.(int64)
	switch i := childByKey(*parent, key); {
	case i >= 0:
		parent.Items[i] = child
	case !create:
	case !byPlace:
		parent.Keys, parent.Items = append(parent.Keys, key.(string)), append(parent.Items, child)
	case place < 0:
		parent.Items = slices.Insert(parent.Items, 0, child)
	default:
		parent.Items = append(parent.Items, child)
	}
}

func appendCompact(dst []byte, n jsonNode) []byte {
	switch {
	case n.Kind() == sqltype.JSONString:
		return sqltype.AppendJSONString(dst, n.Text())
	case !isContainer(n):
		return append(dst, n.Source...)
	}
	dst = append(dst, n.Source[0])
	for i, item := range n.Items {
		if i > 0 {
			dst = append(dst, ',')
		}
		if n.Keys != nil {
			dst = append(sqltype.AppendJSONString(dst, n.Keys[i]), ':')
		}
		dst = appendCompact(dst, item)
	}
	return append(dst, n.Source[len(n.Source)-1])
}
