package sqlfunc

import (
	"slices"
	"strings"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

func init() {
	for name, finish := range map[string]evalFunc{"json": identity, "jsonb": parsingAs(sqltype.JSONB)} {
		scalar(of(name, "to_T(anyelement) T"), then(toJSON, finish))
		for _, args := range []string{"()", "(any...)"} {
			scalar(of(name, "T_build_array"+args+" T"), then(buildArray, finish)).onNull()
			scalar(of(name, "T_build_object"+args+" T"), then(buildObject, finish)).onNull()
		}
		scalars(then(objectOfText, finish), of(name, "T_object(_text) T"), of(name, "T_object(_text, _text) T"))
		aggregate(of(name, "T_agg(anyelement) T"), foldThen(jsonAgg, finish))
		aggregate(of(name, "T_object_agg(any, any) T"), foldThen(jsonObjectAgg, finish))
	}
	scalars(func(c *Call, args []value) (value, error) {
		separator := [...]string{",", ",\n "}[boolInt(optional(args, 1, false))]
		return checkedText(c.appendJSONList(nil, c.ArgTypes[0], args[0].([]value), separator))
	}, "row_to_json(record) json", "row_to_json(record, bool) json", "array_to_json(anyarray) json", "array_to_json(anyarray, bool) json")
}

func foldThen(fold foldFunc, finish evalFunc) foldFunc {
	return func(c *Call, direct []value, rows []WeightedRow) (value, error) {
		return then(func(*Call, []value) (value, error) { return fold(c, direct, rows) }, finish)(c, nil)
	}
}

// appendJSON appends a value as JSON. It stops soon after the limit on text, which its callers check.
func (c *Call) appendJSON(dst []byte, t *sqltype.Type, v value) []byte {
	if len(dst) > sqltype.MaxTextBytes {
		return dst
	}
	switch v := v.(type) {
	case nil:
		return append(dst, "null"...)
	case bool:
		return append(dst, boolWord(v)...)
	case []value:
		return c.appendJSONList(dst, t, v, ",")
	}
	text := sqltype.Format(t, v, c.Env)
	switch {
	case t == sqltype.JSON || t == sqltype.JSONB, isJSONNumber(t, v):
		return append(dst, text...)
	case t == sqltype.Timestamp || t == sqltype.TimestampTZ:
		text = isoTimestamp(text)
	}
	return sqltype.AppendJSONString(dst, text)
}

func isJSONNumber(t *sqltype.Type, v value) bool {
	switch v := v.(type) {
	case float64:
		return isFinite(v)
	case decimal:
		return v.IsFinite()
	default:
		return t == sqltype.Int2 || t == sqltype.Int4 || t == sqltype.Int8
	}
}

// isoTimestamp puts a T into a timestamp's text, and minutes into its offset.
func isoTimestamp(text string) string {
	text, bc := strings.CutSuffix(strings.Replace(text, " ", "T", 1), " BC")
	if sign := text[len(text)-3]; sign == '+' || sign == '-' {
		text += ":00"
	}
	if bc {
		text += " BC"
	}
	return text
}

func (c *Call) appendJSONList(dst []byte, t *sqltype.Type, items []value, separator string) []byte {
	brackets := "{}"
	if t.Kind == sqltype.ArrayKind {
		brackets = "[]"
	}
	dst = append(dst, brackets[0])
	for i, item := range items {
		if i > 0 {
			dst = append(dst, separator...)
		}
		itemType := t.Elem
		if itemType == nil {
			dst, itemType = append(sqltype.AppendJSONString(dst, t.Fields[i].Name), ':'), t.Fields[i].Type
		}
		dst = c.appendJSON(dst, itemType, item)
	}
	return append(dst, brackets[1])
}

// appendMember appends a key and a value, which are arguments i and i + 1.
func (c *Call) appendMember(dst []byte, args []value, i int) ([]byte, error) {
	switch t := c.ArgTypes[i]; {
	case args[i] == nil:
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "argument %d cannot be null", i+1).WithHint("Object keys should be text.")
	case t.Kind >= sqltype.ArrayKind || t == sqltype.JSON || t == sqltype.JSONB:
		return nil, errParameter("key value must be scalar, not array, composite, or json")
	}
	key := c.appendJSON(nil, c.ArgTypes[i], args[i])
	if key[0] != '"' {
		key = sqltype.AppendJSONString(nil, string(key))
	}
	dst = c.appendJSON(append(append(dst, key...), " : "...), c.ArgTypes[i+1], args[i+1])
	return dst, checkGrowth(len(dst), 0, 0)
}

func toJSON(c *Call, args []value) (value, error) {
	return checkedText(c.appendJSON(nil, c.ArgTypes[0], args[0]))
}

func buildArray(c *Call, args []value) (value, error) {
	text := []byte("[")
	for i, v := range args {
		if i > 0 {
			text = append(text, ", "...)
		}
		text = c.appendJSON(text, c.ArgTypes[i], v)
	}
	return checkedText(append(text, ']'))
}

func buildObject(c *Call, args []value) (_ value, err error) {
	if len(args)%2 != 0 {
		return nil, errParameter("argument list must have even number of elements")
	}
	text := []byte("{")
	for i := 0; i < len(args) && err == nil; i += 2 {
		if i > 0 {
			text = append(text, ", "...)
		}
		text, err = c.appendMember(text, args, i)
	}
	return result(string(text)+"}", err)
}

// objectOfText takes an array of keys and one of values, or one array in which they alternate.
func objectOfText(c *Call, args []value) (value, error) {
	members := args[0].([]value)
	if len(args) == 2 {
		keys, values := members, args[1].([]value)
		if len(keys) != len(values) {
			return nil, sqlerr.New(sqlerr.ArraySubscriptError, "mismatched array dimensions")
		}
		members = nil
		for i, key := range keys {
			members = append(members, key, values[i])
		}
	}
	if len(members)%2 != 0 {
		return nil, sqlerr.New(sqlerr.ArraySubscriptError, "array must have even number of elements")
	}
	for member := range slices.Chunk(members, 2) {
		if member[0] == nil {
			return nil, sqlerr.New(sqlerr.NullValueNotAllowed, "null value not allowed for object key")
		}
	}
	return buildObject(&Call{Env: c.Env, ArgTypes: slices.Repeat([]*sqltype.Type{sqltype.Text}, len(members))}, members)
}

// joinRows writes each row's item as often as its weight, with a separator before all but the first.
func joinRows(rows []WeightedRow, opening, closing string, item func(args []value) (separator string, text []byte, err error)) (value, error) {
	var joined []byte
	for _, row := range rows {
		separator, text, err := item(row.Args)
		count := row.Weight
		if joined == nil && count > 0 {
			joined, count = append([]byte(opening), text...), count-1
		}
		if err == nil {
			joined, err = appendRepeated(joined, separator+string(text), count)
		}
		if err != nil {
			return nil, err
		}
	}
	return nullIf(joined == nil, string(joined)+closing), nil
}

func jsonAgg(c *Call, _ []value, rows []WeightedRow) (value, error) {
	return joinRows(rows, "[", "]", func(args []value) (string, []byte, error) {
		separator := ", "
		if _, isList := args[0].([]value); isList {
			separator = ", \n "
		}
		return separator, c.appendJSON(nil, c.ArgTypes[0], args[0]), nil
	})
}

func jsonObjectAgg(c *Call, _ []value, rows []WeightedRow) (value, error) {
	return joinRows(rows, "{ ", " }", func(args []value) (string, []byte, error) {
		member, err := c.appendMember(nil, args, 0)
		return ", ", member, err
	})
}
