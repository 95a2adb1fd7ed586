package bind

import (
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/planner/internal/plan"
)

var setOperations = map[pg.SetOperation]struct {
	name string
	kind plan.SetKind
}{
	pg.SetOperation_SETOP_UNION:     {"UNION", plan.Union},
	pg.SetOperation_SETOP_INTERSECT: {"INTERSECT", plan.Intersect},
	pg.SetOperation_SETOP_EXCEPT:    {"EXCEPT", plan.Except},
}

// setOperation binds a chain of set operations from its left end. Runs of UNION ALL, which clients make
// hundreds long, become balanced trees.
func (b *binder) setOperation(s *scope, syntax *pg.SelectStmt) query {
	chain := []*pg.SelectStmt{syntax}
	for left := syntax.Larg; isUnionAll(syntax) && isUnionAll(left) && !hasOwnClauses(left); left = left.Larg {
		chain = append(chain, left)
	}
	slices.Reverse(chain)
	arms := []query{b.arm(s, chain[0], chain[0].Larg)}
	columns := arms[0].columns
	for _, link := range chain {
		right := b.arm(s, link, link.Rarg)
		wider := b.setColumns(link, columns, right.columns)
		if len(arms) > 1 && !slices.EqualFunc(columns, wider, func(x, y column) bool { return x.Type == y.Type }) {
			b.descend(1)
			arms = []query{b.combine(link, arms, columns)}
		}
		arms, columns = append(arms, right), wider
	}
	return b.combine(syntax, arms, columns)
}

func isUnionAll(syntax *pg.SelectStmt) bool {
	return syntax.Op == pg.SetOperation_SETOP_UNION && syntax.All
}

func hasOwnClauses(syntax *pg.SelectStmt) bool {
	return syntax.WithClause != nil || syntax.LockingClause != nil || hasOrderOrLimit(syntax)
}

func hasOrderOrLimit(syntax *pg.SelectStmt) bool {
	return syntax.SortClause != nil || syntax.LimitCount != nil || syntax.LimitOffset != nil
}

func (b *binder) arm(s *scope, operation, arm *pg.SelectStmt) query {
	if op := operation.Op; op != pg.SetOperation_SETOP_UNION && (operation.All || op == pg.SetOperation_SETOP_EXCEPT && arm == operation.Rarg) {
		defer b.forbidRecursion(setOperations[op].name)()
	}
	return b.query(s, arm, role{arm: true})
}

// setColumns returns the columns, as yet without sources, that two arms have together.
func (b *binder) setColumns(syntax *pg.SelectStmt, left, right []column) []column {
	name := setOperations[syntax.Op].name
	if len(left) != len(right) {
		panic(b.errorAt(armLocation(syntax.Rarg, 0), sqlerr.SyntaxError, "each %s query must have the same number of columns", name))
	}
	columns := make([]column, len(left))
	for i := range left {
		pair := []operand{armValue(left[i], syntax.Larg, i), armValue(right[i], syntax.Rarg, i)}
		_, t, modifier := b.unify(name, pair)
		columns[i].Column = Column{Name: left[i].Name, Type: t, Modifier: modifier}
		if !isUnionAll(syntax) {
			b.checkComparable(t, "an equality", pair[0].location())
		}
	}
	return columns
}

// armValue stands for an arm's column while its type is worked out.
func armValue(c column, arm *pg.SelectStmt, i int) operand {
	if c.literal != nil {
		return *c.literal
	}
	return operand{Expr: &plan.Expr{Op: plan.Ref, Type: c.Type}, modifier: c.Modifier, node: armNode(arm, i)}
}

// armNode returns the text of an arm's i-th column, as far as it can be told, for an error's position.
func armNode(arm *pg.SelectStmt, i int) *pg.Node {
	for depth := 0; arm.Larg != nil && depth < 8; depth++ {
		arm = arm.Larg
	}
	if i < len(arm.TargetList) {
		return arm.TargetList[i]
	}
	return nil
}

func armLocation(arm *pg.SelectStmt, i int) int32 { return locate(armNode(arm, i)) }

func (b *binder) combine(syntax *pg.SelectStmt, arms []query, columns []column) query {
	operation := setOperations[syntax.Op]
	if len(arms) == 1 {
		return query{node: b.converted(arms[0], columns, operation.name)}
	}
	half := (len(arms) + 1) / 2
	left, right := b.combine(syntax, arms[:half], columns), b.combine(syntax, arms[half:], columns)
	columns = slices.Clone(columns)
	node := &plan.SetOperation{Kind: operation.kind, All: syntax.All, Left: left.node, Right: right.node, Output: renew(columns)}
	return query{node: node, columns: columns}
}

// converted returns an arm's rows with the types of the given columns.
func (b *binder) converted(arm query, columns []column, construct string) plan.Node {
	changed := false
	targets := make([]target, len(columns))
	for i, c := range arm.columns {
		value := plain(c.expr())
		if c.literal != nil {
			value = *c.literal
		}
		targets[i] = target{name: c.Name, operand: plain(b.convertCommon(construct, value, columns[i].Type))}
		changed = changed || targets[i].Expr != value.Expr
	}
	if !changed {
		return arm.node
	}
	return project(arm.node, targets).node
}

func (b *binder) values(s *scope, lists []*pg.Node) query {
	s.level.clause = valuesClause
	var byColumn [][]operand
	for i, list := range lists {
		row := b.expressionList(s, list.GetList().Items)
		if i == 0 {
			checkWidth(len(row))
			byColumn = make([][]operand, len(row))
		} else if len(row) != len(byColumn) {
			panic(b.errorAt(locate(list), sqlerr.SyntaxError, "VALUES lists must all be the same length"))
		}
		for j, value := range row {
			byColumn[j] = append(byColumn[j], value.operand)
		}
	}
	node := &plan.Values{Rows: make([][]*plan.Expr, len(lists))}
	columns := make([]column, len(byColumn))
	for j, values := range byColumn {
		exprs, t, modifier := b.unify("VALUES", values)
		columns[j].Column = Column{Name: "column" + strconv.Itoa(j+1), Type: t, Modifier: modifier}
		for i, e := range exprs {
			node.Rows[i] = append(node.Rows[i], e)
		}
	}
	node.Output = renew(columns)
	return query{node: node, columns: columns}
}
