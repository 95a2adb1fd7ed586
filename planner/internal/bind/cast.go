package bind

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// absentTypes are PostgreSQL's types that a query may fairly ask for but Ridewire lacks.
var absentTypes = strings.Fields(`bit box bytea cid cidr circle cstring datemultirange daterange inet int4multirange int4range
	int8multirange int8range jsonpath line lseg macaddr macaddr8 money nummultirange numrange path pg_lsn point polygon refcursor
	regcollation regconfig regdictionary regoper regoperator regprocedure tid timetz tsmultirange tsquery tsrange tstzmultirange
	tstzrange tsvector uuid varbit xid8 xml`)

// collations are those that order by code point, as all text here is ordered.
var collations = []string{"default", "C", "POSIX", "ucs_basic", "C.utf8", "C.UTF-8"}

const (
	maxTimePrecision = 6
	lengthHeader     = 4 // what PostgreSQL adds to the modifiers of varchar and numeric
)

func (b *binder) typeCast(s *scope, syntax *pg.TypeCast) operand {
	t, modifier := b.typeOf(syntax.TypeName)
	location := syntax.Location
	if location < 0 {
		location = syntax.TypeName.Location
	}
	if list := syntax.Arg.GetAArrayExpr(); list != nil && t.Elem != nil && t.Elem.Array == t {
		elements := make([]*plan.Expr, len(list.Elements))
		for i, element := range b.elements(s, list) {
			elements[i] = b.explicitCast(element, t.Elem, modifier, element.location()).Expr
		}
		return operand{Expr: b.list(t.Elem, elements, location), modifier: modifier}
	}
	return b.explicitCast(b.expr(s, syntax.Arg), t, modifier, location)
}

func (b *binder) explicitCast(o operand, t *sqltype.Type, modifier, location int32) operand {
	text, isText := o.Value.(string)
	switch {
	case t == sqltype.Unknown && o.Type == t:
		return o
	case t == sqltype.Unknown, !converts(o.Type, t, sqlfunc.Explicit):
		panic(b.errorAt(location, sqlerr.CannotCoerce, "cannot cast type %s to %s", o.Type, t))
	case o.Type == t && modifier == o.modifier:
		return o
	case o.Type == sqltype.Unknown && isText && t == sqltype.Interval && modifier != noModifier:
		// The fields decide what a bare number means.
		value, err := sqltype.ParseInterval(text, modifier)
		if err != nil {
			panic(b.placed(err, o.location()))
		}
		return b.modified(plain(plan.NewConst(t, value)), modifier, location)
	}
	return b.modified(plain(b.cast(o, t)), modifier, location)
}

// modified rounds or cuts a value to a type modifier.
func (b *binder) modified(o operand, modifier, location int32) operand {
	if modifier == noModifier {
		return o
	}
	f := sqlfunc.ApplyModifier(o.Type)
	if f == nil {
		panic(b.unsupported(location, "a modifier of type "+o.Type.SQLName, "Cast to the type without it."))
	}
	return operand{Expr: &plan.Expr{Op: plan.Call, Func: f, Type: o.Type, Args: []*plan.Expr{o.Expr, integer(modifier)}}, modifier: modifier}
}

func (b *binder) typeOf(syntax *pg.TypeName) (*sqltype.Type, int32) {
	schema, name := b.qualifiedName(syntax.Names, syntax.Location)
	b.checkSchema(schema, syntax.Location)
	t := catalog.LookupType(schema, name)
	written := strings.Join(names(syntax.Names), ".")
	switch {
	case t == nil && (slices.Contains(absentTypes, name) || catalog.Lookup(schema, name, b.env) != nil), t != nil && t.Kind == sqltype.PseudoKind:
		panic(b.unsupported(syntax.Location, "type "+name, "Use text, a number, a date or time type, boolean, JSON or an array of these."))
	case t == nil && syntax.ArrayBounds != nil, t != nil && syntax.ArrayBounds != nil && t.Array == nil:
		panic(b.errorAt(syntax.Location, sqlerr.UndefinedObject, `type "%s[]" does not exist`, written))
	case t == nil:
		panic(b.errorAt(syntax.Location, sqlerr.UndefinedObject, `type "%s" does not exist`, written))
	}
	modifier := b.modifierOf(t, syntax)
	if syntax.ArrayBounds != nil {
		t = t.Array
	}
	return t, modifier
}

func (b *binder) checkSchema(schema string, location int32) {
	if schema != "" && !catalog.HasSchema(schema) {
		panic(b.errorAt(location, sqlerr.InvalidSchemaName, `schema "%s" does not exist`, schema))
	}
}

// modifierOf encodes the numbers after a type's name as PostgreSQL does.
func (b *binder) modifierOf(t *sqltype.Type, syntax *pg.TypeName) int32 {
	if len(syntax.Typmods) == 0 {
		return noModifier
	}
	invalid := func(format string, args ...any) *sqlerr.Error {
		return b.errorAt(syntax.Location, sqlerr.InvalidParameterValue, format, args...)
	}
	numbers := b.modifierNumbers(syntax)
	switch first := numbers[0]; t {
	case sqltype.Numeric:
		switch numbers = append(numbers, 0); {
		case len(numbers) > 3:
			panic(invalid("invalid NUMERIC type modifier"))
		case first < 1 || first > 1000:
			panic(invalid("NUMERIC precision %d must be between 1 and 1000", first))
		case numbers[1] < -1000 || numbers[1] > 1000:
			panic(invalid("NUMERIC scale %d must be between -1000 and 1000", numbers[1]))
		}
		return (first<<16 | numbers[1]&0x7ff) + lengthHeader
	case sqltype.Varchar, sqltype.BPChar:
		switch name := strings.TrimPrefix(t.Name, "bp"); {
		case len(numbers) > 1:
			panic(invalid("invalid type modifier"))
		case first < 1:
			panic(invalid("length for type %s must be at least 1", name))
		case first > 10<<20:
			panic(invalid("length for type %s cannot exceed %d", name, 10<<20))
		}
		return first + lengthHeader
	case sqltype.Time, sqltype.Timestamp, sqltype.TimestampTZ:
		if len(numbers) > 1 || first < 0 {
			panic(invalid("invalid type modifier"))
		}
		return min(first, maxTimePrecision)
	case sqltype.Interval: // a mask of fields, then the precision if any
		switch {
		case len(numbers) > 2 || first <= 0 || first > 0x7fff || numbers[len(numbers)-1] < 0:
			panic(invalid("invalid INTERVAL type modifier"))
		case len(numbers) == 1:
			return first<<16 | 0xffff
		}
		return first<<16 | min(numbers[1], maxTimePrecision)
	}
	panic(b.errorAt(syntax.Location, sqlerr.SyntaxError, `type modifier is not allowed for type "%s"`, strings.Join(names(syntax.Names), ".")))
}

func (b *binder) modifierNumbers(syntax *pg.TypeName) []int32 {
	numbers := make([]int32, len(syntax.Typmods))
	for i, node := range syntax.Typmods {
		constant := node.GetAConst()
		text := constant.GetSval().GetSval() + constant.GetFval().GetFval() + lastField(node.GetColumnRef().GetFields())
		if constant.GetIval() != nil {
			text = strconv.Itoa(int(constant.GetIval().Ival))
		} else if text == "" {
			panic(b.errorAt(syntax.Location, sqlerr.SyntaxError, "type modifiers must be simple constants or identifiers"))
		}
		numbers[i] = int32(b.parse(sqltype.Int4, text, syntax.Location).Value.(int64))
	}
	return numbers
}

func (b *binder) collate(s *scope, syntax *pg.CollateClause) operand {
	o := b.expr(s, syntax.Arg)
	t := o.Type
	if t.Elem != nil {
		t = t.Elem
	}
	if t.Category != sqltype.Text.Category && t != sqltype.Unknown {
		panic(b.errorAt(syntax.Location, sqlerr.DatatypeMismatch, "collations are not supported by type %s", o.Type))
	}
	if name := lastName(syntax.Collname); !slices.Contains(collations, name) {
		panic(b.errorAt(syntax.Location, sqlerr.UndefinedObject, `collation "%s" for encoding "UTF8" does not exist`, strings.Join(names(syntax.Collname), ".")).
			WithHint(`Text is ordered by code point, as under COLLATE "C".`))
	}
	o.origin = nil
	return o
}

// checkCaseFolding refuses COLLATE "C" where it would do more than order: there it keeps accented letters from changing case.
func (b *binder) checkCaseFolding(f *sqlfunc.Func, args []operand, location int32) {
	for _, arg := range args {
		if clause := arg.node.GetCollateClause(); clause != nil && slices.Contains([]string{"C", "POSIX", "ucs_basic"}, lastName(clause.Collname)) &&
			slices.Contains([]string{"lower", "upper", "initcap", "~~*", "!~~*", "~*", "!~*"}, f.Name) {
			panic(b.unsupported(location, "changing or ignoring case under this collation", "Leave out the COLLATE clause."))
		}
	}
}
