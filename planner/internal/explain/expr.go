package explain

import (
	"strings"
	"unicode"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func (w *writer) expr(e *plan.Expr) string {
	switch e.Op {
	case plan.Const:
		return w.value(e.Type, e.Value)
	case plan.Ref:
		return e.Column.Name
	case plan.Call:
		return w.call(e)
	case plan.Compare:
		return "(" + joined(e.Args, " "+e.Comparison.String()+" ", w.expr) + ")"
	case plan.And:
		return "(" + joined(e.Args, " AND ", w.expr) + ")"
	case plan.Or:
		return "(" + joined(e.Args, " OR ", w.expr) + ")"
	case plan.Not:
		return "NOT " + w.expr(e.Args[0])
	case plan.IsNull:
		return "(" + w.expr(e.Args[0]) + " IS NULL)"
	case plan.AnyElement:
		return "(" + w.expr(e.Args[0]) + " " + e.Comparison.String() + " ANY " + w.expr(e.Args[1]) + ")"
	case plan.AnyRow:
		return "(" + list(e.Args, w.expr) + ") " + e.Comparison.String() + " ANY (subquery)"
	case plan.Exists:
		return "EXISTS (subquery)"
	case plan.Scalar:
		return "(subquery)"
	default:
		name := map[plan.Op]string{plan.Case: "CASE", plan.Coalesce: "coalesce", plan.Field: "field"}[e.Op]
		return name + "(" + list(e.Args, w.expr) + ")"
	}
}

func (w *writer) call(e *plan.Expr) string {
	switch {
	case e.Relabels():
		return w.expr(e.Args[0])
	case e.Func.Name == "":
		return list(e.Args, w.expr)
	case e.IsCast():
		return w.expr(e.Args[0]) + "::" + e.Type.Name
	case len(e.Args) == 2 && !strings.ContainsFunc(e.Func.Name, unicode.IsLetter):
		return "(" + joined(e.Args, " "+e.Func.Name+" ", w.expr) + ")"
	default:
		return e.Func.Name + "(" + list(e.Args, w.expr) + ")"
	}
}

func (w *writer) value(t *sqltype.Type, value sqltype.Value) string {
	if value == nil {
		return "NULL"
	}
	if t.Kind == sqltype.ArrayKind {
		return "(" + list(value.([]sqltype.Value), func(element sqltype.Value) string { return w.value(t.Elem, element) }) + ")"
	}
	text := string(sqltype.AppendText(nil, t, value, w.Env))
	if t.Category == 'N' {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}
