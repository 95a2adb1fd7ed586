package sqlfunc

import (
	"math"
	"strings"
	"sync"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

type conversion struct {
	f       *Func
	context CastContext
}

// casts holds the conversions by their types' OIDs: those of pg_cast from the start, and the others once asked for.
var casts sync.Map

// FindCast returns the conversion between two types, and where it may happen. For records it reads the
// fields' types from the Call.
func FindCast(from, to *sqltype.Type) (f *Func, context CastContext, ok bool) {
	key := [2]uint32{from.OID, to.OID}
	found, ok := casts.Load(key)
	if !ok {
		from, to = sqltype.ByOID(from.OID), sqltype.ByOID(to.OID)
		if from == nil || to == nil {
			return nil, 0, false
		}
		eval, context := deriveCast(from, to)
		if eval == nil {
			return nil, 0, false
		}
		found, _ = casts.LoadOrStore(key, newConversion(from, to, context, eval))
	}
	return found.(conversion).f, found.(conversion).context, true
}

func newConversion(from, to *sqltype.Type, context CastContext, eval evalFunc) conversion {
	return conversion{&Func{Name: to.Name, Args: []*sqltype.Type{from}, Returns: to, Cast: true, Eval: eval}, context}
}

// cast declares a conversion from each of some types to each of some others.
func cast(sources, targets string, context CastContext, eval func(to *sqltype.Type) evalFunc) {
	for source := range strings.FieldsSeq(sources) {
		for target := range strings.FieldsSeq(targets) {
			from, to := typeNamed(source), typeNamed(target)
			casts.Store([2]uint32{from.OID, to.OID}, newConversion(from, to, context, eval(to)))
		}
	}
}

func always(eval evalFunc) func(*sqltype.Type) evalFunc {
	return func(*sqltype.Type) evalFunc { return eval }
}

func init() {
	declareNumberCasts()
	declareTextCasts()
	declareTimeCasts()
	cast("json", "jsonb", Assignment, parsingAs)
	cast("jsonb", "json", Assignment, always(identity))
	cast("jsonb", "bool int2 int4 int8 float4 float8 numeric", Explicit, fromJSONB)
}

func declareNumberCasts() {
	const objects = "regproc regclass regtype regnamespace regrole"
	narrow := func(to *sqltype.Type) evalFunc {
		return try1(func(n int64) (int64, error) { return fitInt(to, n, true) })
	}
	cast("int2", "int4 int8", Implicit, always(identity))
	cast("int4", "int8", Implicit, always(identity))
	cast("int4", "int2", Assignment, narrow)
	cast("int8", "int2 int4", Assignment, narrow)
	cast("int2 int4 int8", "float4", Implicit, always(pure1(func(n int64) float64 { return float64(float32(n)) })))
	cast("int2 int4 int8", "float8", Implicit, always(pure1(func(n int64) float64 { return float64(n) })))
	cast("int2 int4 int8", "numeric", Implicit, always(pure1(sqltype.DecimalFromInt)))
	cast("float4 float8", "int2 int4 int8", Assignment, floatToInt)
	cast("float4", "float8", Implicit, always(identity))
	cast("float8", "float4", Assignment, always(try1(toFloat4)))
	cast("float4", "numeric", Assignment, always(pure1(func(x float64) decimal { return sqltype.DecimalFromFloat(x, 6) })))
	cast("float8", "numeric", Assignment, always(pure1(func(x float64) decimal { return sqltype.DecimalFromFloat(x, 15) })))
	cast("numeric", "int2 int4 int8", Assignment, numericToInt)
	cast("numeric", "float4 float8", Implicit, numericToFloat)
	cast("int4", "bool", Explicit, always(pure1(func(n int64) bool { return n != 0 })))
	cast("bool", "int4", Explicit, always(pure1(boolInt)))

	cast("int2 int4", "oid "+objects, Implicit, always(pure1(func(n int64) int64 { return int64(uint32(n)) })))
	cast("int8", "oid "+objects, Implicit, always(try1(func(n int64) (int64, error) {
		if n != int64(uint32(n)) {
			return 0, errRange("OID")
		}
		return n, nil
	})))
	cast("oid", objects, Implicit, always(identity))
	cast(objects, "oid", Implicit, always(identity))
	cast("oid "+objects, "int4", Assignment, always(pure1(func(n int64) int64 { return int64(int32(n)) })))
	cast("oid "+objects, "int8", Assignment, always(identity))
}

func declareTextCasts() {
	unpadded := pure1(func(s string) string { return strings.TrimRight(s, " ") })
	cast("text", "varchar bpchar", Implicit, always(identity))
	cast("varchar", "text bpchar", Implicit, always(identity))
	cast("name char pg_node_tree", "text", Implicit, always(identity))
	cast("name char", "varchar bpchar", Assignment, always(identity))
	cast("bpchar", "text varchar", Implicit, always(unpadded))
	cast("bpchar", "name", Implicit, always(then(parsingAs(sqltype.Name), unpadded)))
	cast("text varchar", "name regclass", Implicit, parsingAs)
	cast("text varchar bpchar", "char", Assignment, parsingAs)
	cast("bool", "text varchar bpchar", Assignment, always(pure1(boolWord)))
	cast("char", "int4", Explicit, always(pure1(func(s string) int64 { return int64(int8(sqltype.CharByte(s))) })))
	cast("int4", "char", Explicit, always(try1(func(n int64) (value, error) {
		if n != int64(int8(n)) {
			return nil, errRange(sqltype.Char)
		}
		return sqltype.ParseBinary(sqltype.Char, []byte{byte(n)}, nil)
	})))
}

func boolWord(b bool) string {
	if b {
		return "true"
	}
	return "false"
}

func declareTimeCasts() {
	cast("date", "timestamp", Implicit, always(try1(dateToTimestamp)))
	cast("date", "timestamptz", Implicit, always(then(try1(dateToTimestamp), fromSessionZone)))
	cast("timestamp", "timestamptz", Implicit, always(fromSessionZone))
	cast("timestamptz", "timestamp", Assignment, always(toSessionZone))
	cast("timestamp", "date", Assignment, always(pure1(timestampToDate)))
	cast("timestamptz", "date", Assignment, always(then(toSessionZone, pure1(timestampToDate))))
	cast("timestamp", "time", Assignment, always(pure1(timestampToTime)))
	cast("timestamptz", "time", Assignment, always(then(toSessionZone, pure1(timestampToTime))))
	cast("time", "interval", Implicit, always(pure1(func(t int64) span { return span{Micros: t} })))
	cast("interval", "time", Assignment, always(pure1(func(s span) int64 { return timeOfDay(s.Micros) })))
}

func floatToInt(to *sqltype.Type) evalFunc {
	return try1(func(x float64) (int64, error) {
		x = math.RoundToEven(x)
		return fitInt(to, int64(x), fitsInt64(x))
	})
}

func fitsInt64(x float64) bool { return x >= math.MinInt64 && x < -math.MinInt64 }

func numericToInt(to *sqltype.Type) evalFunc {
	return try1(func(d decimal) (int64, error) {
		switch {
		case d.IsNaN():
			return 0, errUnsupported("cannot convert NaN to %s", to)
		case !d.IsFinite():
			return 0, errUnsupported("cannot convert infinity to %s", to)
		}
		n, ok := d.Int64()
		return fitInt(to, n, ok)
	})
}

func numericToFloat(to *sqltype.Type) evalFunc {
	return try1(func(d decimal) (value, error) {
		if to == sqltype.Float8 {
			if x := d.Float64(); x != 0 && isFinite(x) {
				return x, nil
			}
		}
		return sqltype.Parse(to, d.String(), nil)
	})
}

func parsingAs(to *sqltype.Type) evalFunc {
	return func(c *Call, args []value) (value, error) { return sqltype.Parse(to, args[0].(string), c.Env) }
}

func fromJSONB(to *sqltype.Type) evalFunc {
	return func(c *Call, args []value) (value, error) {
		text := args[0].(string)
		switch kind := (sqltype.JSONNode{Source: text}).Kind(); {
		case kind == sqltype.JSONBoolean && to == sqltype.Bool:
			return text == "true", nil
		case kind == sqltype.JSONNumber && to != sqltype.Bool:
			convert, _, _ := FindCast(sqltype.Numeric, to)
			return then(parsingAs(sqltype.Numeric), convert.Eval)(c, args)
		default:
			return nil, errParameter("cannot cast jsonb %s to type %s", kind, to)
		}
	}
}

// deriveCast returns a conversion that pg_cast does not list, or nil.
func deriveCast(from, to *sqltype.Type) (evalFunc, CastContext) {
	switch {
	case from.Kind == sqltype.PseudoKind || to.Kind == sqltype.PseudoKind:
		return nil, 0
	case from == to && (from == sqltype.Record || from.Elem == sqltype.Record):
		return func(c *Call, args []value) (value, error) { return convert(c, c.ArgTypes[0], c.Returns, args[0]) }, Implicit
	case from == to:
		return identity, Implicit
	case from == sqltype.Unknown:
		return parsingAs(to), Implicit
	case from.Elem != nil && to.Elem != nil && to.FirstSubscript() != 0:
		if element, context, ok := FindCast(from.Elem, to.Elem); ok {
			return eachElement(element.Eval), context
		}
		return nil, 0
	case to.Category == 'S':
		return throughText(from, to), Assignment
	case from.Category == 'S':
		return parsingAs(to), Explicit
	default:
		return nil, 0
	}
}

func throughText(from, to *sqltype.Type) evalFunc {
	format := func(c *Call, args []value) (value, error) {
		if from.Kind < sqltype.ArrayKind {
			return sqltype.Format(from, args[0], c.Env), nil
		}
		return result(formatBounded(c.ArgTypes[0], args[0], c.Env))
	}
	if to == sqltype.Name {
		return then(format, parsingAs(to))
	}
	return format
}

// formatBounded is sqltype.Format with a limit on the length.
func formatBounded(t *sqltype.Type, v value, env *sqltype.Env) (string, error) {
	if err := CheckSize(v); err != nil {
		return "", err
	}
	return sqltype.Format(t, v, env), nil
}

// eachElement applies a function to the elements of its first argument, passing any other arguments on.
func eachElement(eval evalFunc) evalFunc {
	return func(c *Call, args []value) (_ value, err error) {
		inner := *c
		if len(c.ArgTypes) > 0 {
			inner.ArgTypes = []*sqltype.Type{c.ArgTypes[0].Elem}
		}
		elements, innerArgs := args[0].([]value), append([]value{nil}, args[1:]...)
		converted, size := make([]value, len(elements)), 0
		for i, element := range elements {
			if element == nil {
				continue
			}
			innerArgs[0] = element
			if converted[i], err = eval(&inner, innerArgs); err != nil {
				return nil, err
			}
			if size += sqltype.PrintedSize(converted[i]); size > sqltype.MaxPrintedSize {
				return nil, sqltype.ErrTextTooLong()
			}
			if err := c.canceled(i); err != nil {
				return nil, err
			}
		}
		return converted, nil
	}
}

// convert casts a value that may be or hold a record, field by field.
func convert(c *Call, from, to *sqltype.Type, v value) (_ value, err error) {
	inner := Call{Context: c.Context, Env: c.Env, ArgTypes: []*sqltype.Type{from}, Returns: to}
	switch {
	case v == nil || from == to || to == sqltype.Record || to == sqltype.Record.Array:
		return v, nil
	case from.OID != to.OID:
		if f, _, ok := FindCast(from, to); ok {
			return f.Eval(&inner, []value{v})
		}
	case from.Kind == sqltype.ArrayKind:
		return eachElement(func(c *Call, args []value) (value, error) { return convert(c, from.Elem, to.Elem, args[0]) })(&inner, []value{v})
	case len(from.Fields) == len(to.Fields):
		fields := make([]value, len(from.Fields))
		for i := 0; i < len(fields) && err == nil; i++ {
			fields[i], err = convert(c, from.Fields[i].Type, to.Fields[i].Type, v.([]value)[i])
		}
		return result(fields, err)
	}
	return nil, sqlerr.New(sqlerr.CannotCoerce, "cannot cast type %s to %s", from, to)
}
