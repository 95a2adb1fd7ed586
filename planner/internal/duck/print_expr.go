package duck

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/blob"
	"ridewire/planner/internal/plan"
)

// expr returns an expression as one operand.
func (p *printer) expr(e *plan.Expr) string {
	switch {
	case mayHaveManyRows(e):
		return p.callback(e)
	case e.Query != nil:
		return p.subquery(e)
	case e.Op == plan.Const:
		return literal(e.Type, e.Value)
	case e.Op == plan.Ref:
		return p.name(e.Column)
	case e.Relabels():
		return p.expr(e.Args[0])
	case e.Op == plan.Compare:
		return p.comparison(e.Comparison, e.Args[0], e.Args[1])
	case !isNative(e) || e.Has(isCallback) && !e.Has(plan.IsSubquery):
		// Go takes the logic around its calls too: DuckDB would compute both sides of x <> 0 AND 1 / x > 1.
		return p.callback(e)
	}
	args := make([]string, len(e.Args))
	for i, arg := range e.Args {
		args[i] = p.expr(arg)
	}
	switch e.Op {
	case plan.And:
		return "(" + strings.Join(args, " AND ") + ")"
	case plan.Or:
		return "(" + strings.Join(args, " OR ") + ")"
	case plan.Not:
		return "(NOT " + args[0] + ")"
	case plan.IsNull:
		return "(" + args[0] + " IS NULL)"
	case plan.Coalesce:
		return "coalesce(" + commas(args) + ")"
	default:
		var sql strings.Builder
		for ; len(args) > 1; args = args[2:] {
			sql.WriteString(" WHEN " + args[0] + " THEN " + args[1])
		}
		return "(CASE" + sql.String() + " ELSE " + args[0] + " END)"
	}
}

// isNative reports whether DuckDB's meaning of an expression's top operator is PostgreSQL's.
func isNative(e *plan.Expr) bool {
	switch e.Op {
	case plan.Call:
		return e.Relabels()
	case plan.MakeList, plan.Field, plan.AnyElement:
		return false
	default:
		return true
	}
}

func isCallback(e *plan.Expr) bool { return !isNative(e) }

// conditions returns the parts of a WHERE or ON. Equalities stand alone, for DuckDB to join on. A part that
// could fail is guarded by those before it, in whatever order DuckDB then tests them.
func (p *printer) conditions(condition *plan.Expr) []string {
	var parts []string
	conjuncts := plan.Conjuncts(condition)
	for i, e := range conjuncts {
		switch isEquality := e.Op == plan.Compare && e.Comparison == plan.Equal && e.Args[0].Op != plan.Const && e.Args[1].Op != plan.Const; {
		case e.Op == plan.AnyRow && len(e.Args) > 1:
			parts = append(parts, p.anyRowMatches(e, p.query(e.Query), ""))
		case isEquality || e.Has(plan.IsSubquery) || !e.Has(isCallback) || isUnguardedComparison(e, conjuncts[:i]):
			parts = append(parts, p.expr(e))
		default:
			columns := referenced(e)
			guards := slices.DeleteFunc(slices.Clone(conjuncts[:i]), func(guard *plan.Expr) bool { return !guard.UsesOnly(columns) })
			parts = append(parts, p.expr(plan.Conjunction(append(guards, e))))
		}
	}
	return parts
}

// isUnguardedComparison reports whether a condition compares two operands that no earlier one protects.
// DuckDB can then join on it by sorting, and need not call Go for every pair of rows.
func isUnguardedComparison(e *plan.Expr, earlier []*plan.Expr) bool {
	return e.Op == plan.Compare && !slices.ContainsFunc(e.Args, func(operand *plan.Expr) bool {
		columns := referenced(operand)
		return len(columns) == 0 || slices.ContainsFunc(earlier, func(guard *plan.Expr) bool { return guard.UsesOnly(columns) })
	})
}

func referenced(e *plan.Expr) []*plan.Column {
	var columns []*plan.Column
	e.Has(func(part *plan.Expr) bool {
		if part.Op == plan.Ref && !slices.Contains(columns, part.Column) {
			columns = append(columns, part.Column)
		}
		return false
	})
	return columns
}

func (p *printer) comparison(comparison plan.Comparison, left, right *plan.Expr) string {
	return "(" + p.key(left) + " " + comparison.String() + " " + p.key(right) + ")"
}

// key returns an operand that DuckDB compares, groups and sorts as PostgreSQL does the expression.
func (p *printer) key(e *plan.Expr) string {
	switch {
	case !hasKey(e.Type):
		return p.expr(e)
	case e.Op == plan.Const && e.Value != nil:
		return literal(keyType, string(blob.AppendKey(nil, e.Value)))
	}
	// Reading a blob as keyType cuts its key out, with no need to decode the value.
	input := newColumn(keyType)
	return p.invoke(plan.NewRef(input), []*plan.Column{input}, []string{p.expr(e)})
}

func hasKey(t *sqltype.Type) bool { return layoutOf(t) == blobLayout && t.Kind != sqltype.PseudoKind }

// callback has Go compute an expression from the columns and subqueries in it.
func (p *printer) callback(e *plan.Expr) string {
	var inputs []*plan.Column
	var args []string
	var detach func(e *plan.Expr) *plan.Expr
	detach = func(e *plan.Expr) *plan.Expr {
		if mayHaveManyRows(e) {
			e = onlyRowOf(e)
		}
		column := e.Column
		if e.Query != nil {
			column = newColumn(e.Type)
		} else if e.Op != plan.Ref {
			return e.MapArgs(detach)
		}
		if !slices.Contains(inputs, column) {
			inputs, args = append(inputs, column), append(args, p.expr(e))
		}
		return plan.NewRef(column)
	}
	detached := detach(e)
	return p.invoke(detached, inputs, args)
}

// invoke returns a call of an expression of some inputs, whose values are those of some SQL.
func (p *printer) invoke(e *plan.Expr, inputs []*plan.Column, args []string) string {
	callee, prefix := &program{statement: p.statement, expr: e, inputs: inputs}, stablePrefix
	if e.Has(plan.IsVolatile) {
		prefix = volatilePrefix
	}
	number := strconv.FormatInt(p.register(callee), 10)
	return prefix + layoutOf(e.Type).name() + "(" + commas(append([]string{number}, args...)) + ")"
}

func literal(t *sqltype.Type, value sqltype.Value) string {
	switch l := layoutOf(t); {
	case value == nil:
		return "CAST(NULL AS " + l.sql() + ")"
	case l == varcharLayout:
		return "decode(from_hex('" + hex.EncodeToString([]byte(value.(string))) + "'))"
	case l == blobLayout:
		return "from_hex('" + hex.EncodeToString(appendBytes(nil, t, value)) + "')"
	default:
		return fmt.Sprintf("CAST('%v' AS %s)", value, l.sql())
	}
}

// inGo returns a call of a Go function, which is skipped when an argument is NULL.
func inGo(returns *sqltype.Type, compute func(args []sqltype.Value) (sqltype.Value, error), args ...*plan.Expr) *plan.Expr {
	return &plan.Expr{Op: plan.Call, Type: returns, Args: args, Func: &sqlfunc.Func{
		Eval: func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) { return compute(args) },
	}}
}

// atLeast returns an integer expression that fails where it is too small.
func atLeast(least int64, e *plan.Expr, code sqlerr.Code, message string) *plan.Expr {
	if value, known := e.Value.(int64); known && value >= least {
		return e
	}
	return inGo(e.Type, func(args []sqltype.Value) (sqltype.Value, error) {
		if args[0].(int64) < least {
			return nil, sqlerr.New(code, "%s", message)
		}
		return args[0], nil
	}, e)
}
