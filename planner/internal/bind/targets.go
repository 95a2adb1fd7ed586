package bind

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
)

// target is a named expression.
type target struct {
	name string
	operand
}

// selectList is a SELECT's targets. Those after the shown ones exist only to be sorted on.
type selectList struct {
	targets []target
	shown   int
}

func (b *binder) targets(s *scope, nodes []*pg.Node) []target {
	s.level.clause = selectClause
	targets := make([]target, 0, len(nodes))
	for _, node := range nodes {
		written := node.GetResTarget()
		if expanded, isStar := b.star(s, written.Val); isStar {
			targets = append(targets, expanded...)
			continue
		}
		t := target{name: written.Name, operand: b.expr(s, written.Val)}
		if t.name == "" {
			t.name = b.columnName(written.Val)
		}
		targets = append(targets, t)
	}
	checkWidth(len(targets))
	return targets
}

func checkWidth(columns int) {
	if columns > maxColumns {
		panic(sqlerr.New(sqlerr.TooManyColumns, "target lists can have at most %d entries", maxColumns))
	}
}

// expressionList binds the items of ROW or VALUES, where t.* stands for its columns.
func (b *binder) expressionList(s *scope, nodes []*pg.Node) []target {
	items := make([]target, 0, len(nodes))
	for _, node := range nodes {
		if expanded, isStar := b.star(s, node); isStar {
			items = append(items, expanded...)
		} else {
			items = append(items, target{operand: b.expr(s, node)})
		}
	}
	return items
}

// star expands *, t.* and (record).*.
func (b *binder) star(s *scope, node *pg.Node) (targets []target, isStar bool) {
	if path := node.GetAIndirection(); path != nil && endsInStar(path.Indirection) {
		inner := &pg.A_Indirection{Arg: path.Arg, Indirection: path.Indirection[:len(path.Indirection)-1]}
		return b.allFields(s, b.expr(s, &pg.Node{Node: &pg.Node_AIndirection{AIndirection: inner}})), true
	}
	ref := node.GetColumnRef()
	switch {
	case ref == nil || !endsInStar(ref.Fields):
		return nil, false
	case len(ref.Fields) > 1:
		l, r := b.qualifier(s, ref)
		targets = b.allColumns(l, r, ref.Location)
	case len(s.entries) == 0:
		panic(b.errorAt(ref.Location, sqlerr.SyntaxError, "SELECT * with no tables specified is not valid"))
	default:
		for _, e := range s.entries {
			if !e.qualifiedOnly {
				targets = append(targets, b.allColumns(s.level, e.relation, ref.Location)...)
			}
		}
	}
	return targets, true
}

func endsInStar(parts []*pg.Node) bool {
	return len(parts) > 0 && parts[len(parts)-1].GetAStar() != nil
}

// columnName returns the name of a bound expression that has no alias.
func (b *binder) columnName(node *pg.Node) string {
	name, _ := b.suggestedName(node)
	return name
}

// suggestedName returns the name that an expression gives its column. A weak one yields to that of a cast or
// a CASE around it.
func (b *binder) suggestedName(node *pg.Node) (name string, strong bool) {
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		if name = lastField(n.ColumnRef.Fields); name != "" {
			return name, true
		}
	case *pg.Node_AIndirection:
		if name = lastField(n.AIndirection.Indirection); name != "" {
			return name, true
		}
		return b.suggestedName(n.AIndirection.Arg)
	case *pg.Node_FuncCall:
		return lastName(n.FuncCall.Funcname), true
	case *pg.Node_TypeCast:
		return b.nameOr(n.TypeCast.Arg, lastName(n.TypeCast.TypeName.Names))
	case *pg.Node_CaseExpr:
		return b.nameOr(n.CaseExpr.Defresult, "case")
	case *pg.Node_CollateClause:
		return b.suggestedName(n.CollateClause.Arg)
	case *pg.Node_AExpr:
		if n.AExpr.Kind == pg.A_Expr_Kind_AEXPR_NULLIF {
			return "nullif", true
		}
	case *pg.Node_SubLink:
		switch n.SubLink.SubLinkType {
		case pg.SubLinkType_EXISTS_SUBLINK:
			return "exists", true
		case pg.SubLinkType_ARRAY_SUBLINK:
			return "array", true
		case pg.SubLinkType_EXPR_SUBLINK:
			return b.scalarNames[n.SubLink], true
		}
	case *pg.Node_GroupingFunc:
		return "grouping", true
	case *pg.Node_AArrayExpr:
		return "array", true
	case *pg.Node_RowExpr:
		return "row", true
	case *pg.Node_CoalesceExpr:
		return "coalesce", true
	case *pg.Node_MinMaxExpr:
		return extremeName(n.MinMaxExpr), true
	case *pg.Node_SqlvalueFunction:
		return valueFunctionName(n.SqlvalueFunction), true
	}
	return "?column?", false
}

func (b *binder) nameOr(node *pg.Node, weak string) (string, bool) {
	if name, strong := b.suggestedName(node); strong {
		return name, true
	}
	return weak, false
}

func lastField(parts []*pg.Node) (name string) {
	for _, part := range parts {
		if field := part.GetString_(); field != nil {
			name = field.Sval
		}
	}
	return name
}

func extremeName(syntax *pg.MinMaxExpr) string {
	if syntax.Op == pg.MinMaxOp_IS_GREATEST {
		return "greatest"
	}
	return "least"
}

func valueFunctionName(syntax *pg.SQLValueFunction) string {
	return strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(syntax.Op.String(), "SVFOP_"), "_N"))
}
