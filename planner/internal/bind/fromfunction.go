package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// functionTable binds a function in FROM, or the several of ROWS FROM.
func (b *binder) functionTable(s *scope, syntax *pg.RangeFunction) source {
	s.level.clause = functionClause
	calls := b.tableFunctions(s, syntax)
	s.level.clause = fromClause
	r := &relation{name: calls[0].name}
	single := len(calls) == 1 && calls[0].Type.Kind != sqltype.RecordKind
	r.scalar = single && !syntax.Ordinality

	node := b.runSideBySide(calls, syntax.Ordinality)
	results := node.Columns()
	var fields []target
	for i, call := range calls {
		result := operand{Expr: plan.NewRef(results[i]), modifier: call.modifier}
		switch {
		case call.Type.Kind == sqltype.RecordKind:
			fields = append(fields, withDefinedModifiers(call.Expr, b.allFields(s, result))...)
		case call.Func != nil && call.Func.Column != "":
			fields = append(fields, target{name: call.Func.Column, operand: result})
		case single && syntax.Alias != nil:
			fields = append(fields, target{name: syntax.Alias.Aliasname, operand: result})
		default:
			fields = append(fields, target{name: call.name, operand: result})
		}
	}
	if syntax.Ordinality {
		fields = append(fields, target{name: "ordinality", operand: plain(plan.NewRef(results[len(calls)]))})
	}
	q := project(node, fields)
	r.columns = q.columns
	return b.named(s, q.node, r, syntax.Alias)
}

func (b *binder) tableFunctions(s *scope, syntax *pg.RangeFunction) []target {
	var calls []target
	for _, item := range syntax.Functions {
		pair := item.GetList().Items
		for _, node := range splitUnnest(pair[0]) {
			s.level.tableFunction = node.GetFuncCall()
			calls = append(calls, target{operand: b.typed(b.expr(s, node)), name: b.columnName(node)})
		}
		last := &calls[len(calls)-1]
		last.Expr = b.withColumnDefinitions(last.operand, slices.Concat(syntax.Coldeflist, pair[1].GetList().GetItems()))
	}
	return calls
}

// withColumnDefinitions gives its type to a call that returns whichever record it is asked for.
func (b *binder) withColumnDefinitions(call operand, definitions []*pg.Node) *plan.Expr {
	open := call.Op == plan.Call && call.Func.Returns == sqltype.Record
	if len(definitions) == 0 {
		if open {
			panic(b.errorAt(call.location(), sqlerr.SyntaxError, `a column definition list is required for functions returning "record"`))
		}
		return call.Expr
	}
	switch location := definitions[0].GetColumnDef().GetLocation(); {
	case call.Type.Kind != sqltype.RecordKind:
		panic(b.errorAt(location, sqlerr.SyntaxError, `a column definition list is only allowed for functions returning "record"`))
	case !open:
		panic(b.unsupported(location, "a column definition list", "Name the columns without their types."))
	}
	checkWidth(len(definitions))
	fields, modifiers := make([]sqltype.Field, len(definitions)), make([]sqltype.Value, len(definitions))
	for i, node := range definitions {
		definition := node.GetColumnDef()
		if slices.ContainsFunc(fields[:i], func(f sqltype.Field) bool { return f.Name == definition.Colname }) {
			panic(sqlerr.New(sqlerr.DuplicateColumn, `column name "%s" specified more than once`, definition.Colname))
		}
		t, modifier := b.typeOf(definition.TypeName)
		fields[i], modifiers[i] = sqltype.Field{Name: definition.Colname, Type: t}, int64(modifier)
	}
	typed := *call.Expr
	typed.Type, typed.Args = sqltype.RecordOf(fields), append(slices.Clip(call.Args), plan.NewConst(sqltype.Int4.Array, modifiers))
	return &typed
}

func withDefinedModifiers(call *plan.Expr, fields []target) []target {
	if call.Op == plan.Call && call.Func.Returns == sqltype.Record {
		for i, modifier := range call.Args[len(call.Args)-1].Value.([]sqltype.Value) {
			fields[i].modifier = int32(modifier.(int64))
		}
	}
	return fields
}

// splitUnnest turns unnest(a, b) into unnest(a) and unnest(b).
func splitUnnest(node *pg.Node) []*pg.Node {
	call := node.GetFuncCall()
	if call == nil || len(call.Args) < 2 || len(call.Funcname) != 1 || lastName(call.Funcname) != "unnest" {
		return []*pg.Node{node}
	}
	calls := make([]*pg.Node, len(call.Args))
	for i, arg := range call.Args {
		calls[i] = pg.MakeFuncCallNode(call.Funcname, []*pg.Node{arg}, call.Location)
	}
	return calls
}

// runSideBySide returns a node with a column for each call, and then one that numbers the rows if asked for.
func (b *binder) runSideBySide(calls []target, numbered bool) plan.Node {
	returnsSet := func(call target) bool { return call.Op == plan.Call && call.Func.Kind == sqlfunc.SetReturning }
	if !slices.ContainsFunc(calls, returnsSet) {
		if numbered {
			calls = append(slices.Clip(calls), target{name: "ordinality", operand: plain(plan.NewConst(sqltype.Int8, int64(1)))})
		}
		return project(oneRow(), calls).node
	}
	expand := &plan.Expand{Input: oneRow()}
	for _, call := range calls {
		e := call.Expr
		if !returnsSet(call) {
			e = b.builtin("unnest", plain(b.list(call.Type, []*plan.Expr{e}, call.location()))).Expr
		}
		expand.Calls = append(expand.Calls, define(call.name, e))
	}
	if numbered {
		expand.Ordinality = &plan.Column{Name: "ordinality", Type: sqltype.Int8}
	}
	return expand
}
