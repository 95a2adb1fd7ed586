package bind

import (
	"math"
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func (b *binder) multidimensional(location int32) *sqlerr.Error {
	return b.unsupported(location, "an array of more than one dimension", "Use an array of rows, or JSON.")
}

func (b *binder) arrayOf(element *sqltype.Type, location int32) *sqltype.Type {
	switch {
	case element.Elem != nil:
		panic(b.multidimensional(location))
	case element.Array == nil:
		panic(b.errorAt(location, sqlerr.UndefinedObject, "could not find array type for data type %s", element))
	}
	return element.Array
}

func (b *binder) list(element *sqltype.Type, elements []*plan.Expr, location int32) *plan.Expr {
	return &plan.Expr{Op: plan.MakeList, Type: b.arrayOf(element, location), Args: elements}
}

// listed returns an array's elements, where its expression shows them.
func listed(array *plan.Expr) (elements []operand, known bool) {
	values, isConstant := array.Value.([]sqltype.Value)
	if array.Type.Elem == nil || array.Op != plan.MakeList && !isConstant {
		return nil, false
	}
	for _, arg := range array.Args {
		elements = append(elements, plain(arg))
	}
	for _, value := range values {
		elements = append(elements, plain(plan.NewConst(array.Type.Elem, value)))
	}
	return elements, true
}

func (b *binder) elements(s *scope, syntax *pg.A_ArrayExpr) []operand {
	elements := b.exprs(s, syntax.Elements)
	if slices.ContainsFunc(elements, func(o operand) bool { return o.Type.Elem != nil }) {
		panic(b.multidimensional(syntax.Location))
	}
	return elements
}

func (b *binder) array(s *scope, syntax *pg.A_ArrayExpr) operand {
	if len(syntax.Elements) == 0 {
		panic(b.errorAt(syntax.Location, sqlerr.IndeterminateDatatype, "cannot determine type of empty array").
			WithHint("Explicitly cast to the desired type, for example ARRAY[]::integer[]."))
	}
	exprs, t, modifier := b.unify("ARRAY", b.elements(s, syntax))
	return operand{Expr: b.list(t, exprs, syntax.Location), modifier: modifier}
}

func (b *binder) rowItems(s *scope, syntax *pg.RowExpr) []operand {
	items := b.expressionList(s, syntax.Args)
	if len(items) > maxColumns {
		panic(b.errorAt(syntax.Location, sqlerr.TooManyColumns, "ROW expressions can have at most %d entries", maxColumns))
	}
	operands := make([]operand, len(items))
	for i, item := range items {
		operands[i] = item.operand
	}
	return operands
}

func (b *binder) row(s *scope, syntax *pg.RowExpr) *plan.Expr {
	var fields []target
	for i, item := range b.rowItems(s, syntax) {
		fields = append(fields, target{name: "f" + strconv.Itoa(i+1), operand: plain(b.anyValue(item))})
	}
	return b.record(fields)
}

// record makes a row. A record of records can double with each level, so its type counts towards the plan's size.
func (b *binder) record(fields []target) *plan.Expr {
	types, args := make([]sqltype.Field, len(fields)), make([]*plan.Expr, len(fields))
	for i, field := range fields {
		types[i], args[i] = sqltype.Field{Name: field.name, Type: field.Type}, field.Expr
	}
	t := sqltype.RecordOf(types)
	b.accountFields(t)
	return &plan.Expr{Op: plan.MakeList, Type: t, Args: args}
}

func (b *binder) accountFields(t *sqltype.Type) {
	if t.Elem != nil {
		t = t.Elem
	}
	for _, field := range t.Fields {
		b.grow(1)
		b.accountFields(field.Type)
	}
}

func fieldIndex(t *sqltype.Type, name string) int {
	return slices.IndexFunc(t.Fields, func(f sqltype.Field) bool { return f.Name == name })
}

func fieldOf(row *plan.Expr, i int) *plan.Expr {
	if row.Op == plan.MakeList {
		return row.Args[i]
	}
	return &plan.Expr{Op: plan.Field, Index: i, Type: row.Type.Fields[i].Type, Args: []*plan.Expr{row}}
}

func (b *binder) allFields(s *scope, row operand) []target {
	if row.Type.Kind != sqltype.RecordKind {
		panic(sqlerr.New(sqlerr.WrongObjectType, "type %s is not composite", row.Type))
	}
	next := func() operand { return row }
	if row.Op != plan.MakeList {
		next = b.repeater(s, row)
	}
	fields := make([]target, len(row.Type.Fields))
	for i, field := range row.Type.Fields {
		fields[i] = target{name: field.Name, operand: plain(fieldOf(next().Expr, i))}
		if row.node != nil { // so that it can be bound again
			path := &pg.A_Indirection{Arg: row.node, Indirection: []*pg.Node{pg.MakeStrNode(field.Name)}}
			fields[i].node = &pg.Node{Node: &pg.Node_AIndirection{AIndirection: path}}
		}
	}
	return fields
}

// indirection binds subscripts and field selections.
func (b *binder) indirection(s *scope, syntax *pg.A_Indirection) operand {
	value := b.expr(s, syntax.Arg)
	location, depth := value.location(), b.depth
	for i, step := range syntax.Indirection {
		b.descend(1)
		switch indices := step.GetAIndices(); {
		case step.GetAStar() != nil:
			panic(b.errorAt(location, sqlerr.FeatureNotSupported, `row expansion via "*" is not supported here`))
		case indices == nil:
			value = b.field(value, step.GetString_().Sval, location)
		case value.Type == sqltype.JSONB:
			value = b.jsonSubscript(s, value, indices, location)
		case i > 0 && syntax.Indirection[i-1].GetAIndices() != nil:
			panic(b.multidimensional(location))
		default:
			value = b.subscript(s, value, indices, location)
		}
	}
	b.depth = depth
	return value
}

func (b *binder) field(row operand, name string, location int32) operand {
	if row.Type.Kind != sqltype.RecordKind {
		panic(b.errorAt(location, sqlerr.WrongObjectType, "column notation .%s applied to type %s, which is not a composite type", name, row.Type))
	}
	i := fieldIndex(row.Type, name)
	if i < 0 {
		panic(b.errorAt(location, sqlerr.UndefinedColumn, `could not identify column "%s" in record data type`, name))
	}
	return plain(fieldOf(row.Expr, i))
}

func (b *binder) subscript(s *scope, array operand, indices *pg.A_Indices, location int32) operand {
	ofName := array.Type == sqltype.Name && !indices.IsSlice
	if array.Type.Elem == nil && !ofName {
		panic(b.errorAt(location, sqlerr.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", array.Type))
	}
	bound := func(node *pg.Node, omitted int32) *plan.Expr {
		if node == nil {
			return integer(omitted)
		}
		o := b.expr(s, node)
		if !converts(o.Type, sqltype.Int4, sqlfunc.Assignment) {
			panic(b.errorAt(o.location(), sqlerr.DatatypeMismatch, "array subscript must have type integer"))
		}
		return b.cast(o, sqltype.Int4)
	}
	e := &plan.Expr{Op: plan.Call, Func: sqlfunc.Subscript, Type: array.Type.Elem, Args: []*plan.Expr{array.Expr}}
	if ofName {
		e.Func, e.Type = sqlfunc.NameByte, sqltype.Char
	} else if indices.IsSlice {
		e.Func, e.Type, e.Args = sqlfunc.Slice, array.Type.Elem.Array, append(e.Args, bound(indices.Lidx, math.MinInt32))
	}
	e.Args = append(e.Args, bound(indices.Uidx, math.MaxInt32))
	return operand{Expr: e, modifier: array.modifier}
}

// jsonSubscript follows one step of a path, which as text may name a key or a position.
func (b *binder) jsonSubscript(s *scope, value operand, indices *pg.A_Indices, location int32) operand {
	if indices.IsSlice {
		panic(b.errorAt(location, sqlerr.DatatypeMismatch, "jsonb subscript does not support slices"))
	}
	key := b.typed(b.expr(s, indices.Uidx))
	if !convertsImplicitly(key.Type, sqltype.Int4) && !convertsImplicitly(key.Type, sqltype.Text) {
		panic(b.errorAt(key.location(), sqlerr.DatatypeMismatch, "subscript type %s is not supported", key.Type))
	}
	path := b.list(sqltype.Text, []*plan.Expr{b.cast(key, sqltype.Text)}, location)
	return b.operator("#>", value, plain(path), location)
}
