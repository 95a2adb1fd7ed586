package sqlfunc

import (
	"cmp"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// These functions return the record that a column definition list asks for. The binder makes that their type, and
// passes its fields' modifiers as one more argument.
func init() {
	for _, t := range []string{"json", "jsonb"} {
		scalar(of(t, "T_to_record(T) record"), readingJSON(func(c *Call, n jsonNode, rest []value) (value, error) {
			return recordFromJSON(c, n, optional[[]value](rest, 0, nil))
		}))
		setReturning(of(t, "T_to_recordset(T) record"), elementsOf(readingJSON(func(c *Call, n jsonNode, rest []value) (value, error) {
			if n.Kind() != sqltype.JSONArray {
				return nil, errParameter("expected a JSON array of objects, but got %s", n.Kind())
			}
			records := make([]value, len(n.Items))
			for i, item := range n.Items {
				record, err := recordFromJSON(c, item, optional[[]value](rest, 0, nil))
				if err := cmp.Or(err, c.canceled(i)); err != nil {
					return nil, err
				}
				records[i] = record
			}
			return records, nil
		})))
	}
}

func recordFromJSON(c *Call, n jsonNode, modifiers []value) (value, error) {
	if n.Kind() != sqltype.JSONObject {
		return nil, errParameter("expected a JSON object, but got %s", n.Kind())
	}
	record := make([]value, len(c.Returns.Fields))
	for i, field := range c.Returns.Fields {
		member := childByKey(n, field.Name)
		if member < 0 {
			continue
		}
		v, err := valueFromJSON(field.Type, n.Items[member], c.Env)
		if err != nil {
			return nil, err
		}
		if record[i], err = Assign(field.Type, v, int32(modifiers[i].(int64))); err != nil {
			return nil, err
		}
	}
	return record, nil
}

func valueFromJSON(t *sqltype.Type, n jsonNode, env *sqltype.Env) (v value, err error) {
	switch {
	case n.Kind() == sqltype.JSONNull:
		return nil, nil
	case t == sqltype.JSON || t == sqltype.JSONB:
		return sqltype.Parse(t, n.Source, env)
	case t.Elem == nil || n.Kind() == sqltype.JSONString:
		return sqltype.Parse(t, n.Text(), env)
	case n.Kind() != sqltype.JSONArray:
		return nil, sqlerr.New(sqlerr.InvalidTextRepresentation, "expected JSON array")
	}
	elements := make([]value, len(n.Items))
	for i, item := range n.Items {
		if item.Kind() == sqltype.JSONArray {
			return nil, sqltype.ErrArrayShape()
		}
		if elements[i], err = valueFromJSON(t.Elem, item, env); err != nil {
			return nil, err
		}
	}
	return elements, nil
}
