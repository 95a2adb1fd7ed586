package duck

import (
	"fmt"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
)

// maxSQLBytes bounds the SQL printed for one node.
const maxSQLBytes = 8 << 20

// A printer writes a plan as DuckDB's SQL. Every column gets a name of its own, so that references, correlated
// ones too, need no table. It panics with a *sqlerr.Error at what it cannot print.
type printer struct {
	*statement
	names   map[any]string // of each *plan.Column and *plan.Shared
	aliases int
}

func (s *statement) print(node plan.Node) (sql string, err error) {
	p := &printer{statement: s, names: map[any]string{}}
	err = Recovered(func() error {
		sql = p.query(node)
		return nil
	})
	return sql, err
}

// A block is the FROM and WHERE of a SELECT.
type block struct {
	from  string
	where []string
}

func (p *printer) selectFrom(items []string, b block) string {
	if len(items) == 0 {
		items = []string{"true AS " + p.alias()}
	}
	sql := "SELECT " + commas(items) + " FROM " + b.from
	if len(b.where) > 0 {
		sql += " WHERE " + strings.Join(b.where, " AND ")
	}
	if len(sql) > maxSQLBytes {
		panic(tooComplex())
	}
	return sql
}

func (p *printer) nested(query string) block { return block{from: "(" + query + ") " + p.alias()} }

// query returns a SELECT of a node's columns.
func (p *printer) query(node plan.Node) string {
	if !p.executor.CanRun(node, false) {
		switch n := node.(type) {
		case *plan.Project:
			return p.selectFrom(p.definitions(n.Definitions), p.block(n.Input))
		case *plan.Sort:
			return p.sort(n)
		case *plan.With:
			return p.with(n)
		}
	}
	return p.selectFrom(p.columnNames(node.Columns()), p.block(node))
}

// block returns a FROM and WHERE in which a node's columns are visible.
func (p *printer) block(node plan.Node) block {
	if p.executor.CanRun(node, false) {
		return p.source(node)
	}
	switch n := node.(type) {
	case *plan.Filter:
		b := p.block(n.Input)
		b.where = append(b.where, p.conditions(n.Condition)...)
		return b
	case *plan.Join:
		return p.join(n)
	case *plan.Reuse:
		return block{from: p.name(n.Shared) + " " + p.alias() + p.columnList(n.Output)}
	case *plan.Values:
		return p.values(n)
	case *plan.Aggregate:
		return p.aggregate(n)
	case *plan.Window:
		return p.window(n)
	case *plan.Expand:
		return p.expand(n)
	case *plan.Distinct:
		return p.distinct(p.block(n.Input), n)
	case *plan.SetOperation:
		return p.setOperation(n)
	case *plan.Project, *plan.Sort, *plan.With:
		return p.nested(p.query(node))
	default:
		panic(fmt.Sprintf("cannot print %T", node))
	}
}

func (p *printer) source(node plan.Node) block {
	s := &source{statement: p.statement, node: node, columns: node.Columns()}
	if s.names = p.columnNames(s.columns); len(s.names) == 0 {
		s.names = []string{p.alias()}
	}
	return block{from: fmt.Sprintf("%s(%d) %s", sourceFunction, p.register(s), p.alias())}
}

func (p *printer) join(join *plan.Join) block {
	side := func(node plan.Node) string {
		b := p.block(node)
		if len(b.where) > 0 {
			b = p.nested(p.selectFrom(p.columnNames(node.Columns()), b))
		}
		return b.from
	}
	left, kind := side(join.Left), [...]string{plan.Inner: " JOIN ", plan.Left: " LEFT JOIN ", plan.Full: " FULL JOIN "}[join.Kind]
	// DuckDB takes a subquery or an outer reference in a left join's condition only as a lateral filter.
	if join.Lateral || join.Kind == plan.Left && join.On != nil && !join.On.UsesOnly(join.Columns()) {
		right := p.nested(p.query(plan.Where(join.Right, plan.Conjuncts(join.On)...)))
		return block{from: "(" + left + kind + "LATERAL " + right.from + " ON true)"}
	}
	on := "true"
	if conditions := p.conditions(join.On); len(conditions) > 0 {
		on = strings.Join(conditions, " AND ")
	}
	return block{from: "(" + left + kind + side(join.Right) + " ON " + on + ")"}
}

// values prints rows that refer to an enclosing query.
func (p *printer) values(values *plan.Values) block {
	rows := make([]string, len(values.Rows))
	for i, exprs := range values.Rows {
		items := make([]string, len(exprs))
		for j, e := range exprs {
			items[j] = p.expr(e) + " AS " + p.name(values.Output[j])
		}
		rows[i] = "SELECT " + commas(items)
	}
	return p.nested(strings.Join(rows, " UNION ALL "))
}

func (p *printer) with(with *plan.With) string {
	keyword, body := "WITH ", "("+p.query(with.Start)+")"
	switch {
	case with.Step == nil:
		body = "MATERIALIZED " + body
	case with.All:
		keyword, body = "WITH RECURSIVE ", "("+body+" UNION ALL ("+p.query(with.Step)+"))"
	default:
		keyword, body = "WITH RECURSIVE ", "("+body+" UNION ("+p.query(with.Step)+"))"
	}
	input := p.query(with.Input)
	if strings.HasPrefix(input, "WITH") {
		input = p.selectFrom(p.columnNames(with.Columns()), p.nested(input))
	}
	return keyword + p.name(with.Shared) + " AS " + body + " " + input
}

func (p *printer) sort(sort *plan.Sort) string {
	columns, input, order := p.columnNames(sort.Columns()), p.block(sort.Input), p.orderBy(sort.Keys)
	isConstant := func(e *plan.Expr) bool { return e == nil || e.UsesOnly(nil) }
	if sort.WithTies || !isConstant(sort.Limit) || !isConstant(sort.Offset) {
		return p.selectFrom(columns, p.limitByNumbering(sort, input, order)) + order
	}
	offset, limit, err := p.executor.Limits(sort)
	if err != nil {
		panic(sqlerr.From(err))
	}
	const mostRows = 1 << 60 // DuckDB refuses greater counts
	sql := p.selectFrom(columns, input) + order
	if limit != eval.Unlimited {
		sql += " LIMIT " + strconv.FormatInt(min(limit, mostRows), 10)
	}
	if offset > 0 {
		sql += " OFFSET " + strconv.FormatInt(min(offset, mostRows), 10)
	}
	return sql
}

// limitByNumbering keeps a sort's rows by their numbers, for the limits that DuckDB's LIMIT cannot express.
func (p *printer) limitByNumbering(sort *plan.Sort, input block, order string) block {
	number, rank := p.alias(), p.alias()
	ranking := "row_number()"
	if sort.WithTies {
		ranking = "rank()"
	}
	numbered := p.nested(p.selectFrom(append(p.columnNames(sort.Columns()),
		"row_number() OVER ("+order+") AS "+number, ranking+" OVER ("+order+") AS "+rank), input))
	offset := "0"
	if sort.Offset != nil {
		offset = "coalesce(" + p.expr(atLeast(0, sort.Offset, sqlerr.InvalidRowCountInOffset, "OFFSET must not be negative")) + ", 0)"
		numbered.where = append(numbered.where, number+" > "+offset)
	}
	if sort.Limit != nil {
		limit := p.expr(atLeast(0, sort.Limit, sqlerr.InvalidRowCountInLimit, "LIMIT must not be negative"))
		numbered.where = append(numbered.where, fmt.Sprintf("coalesce(greatest(%s - %s, 1) <= %s, true)", rank, offset, limit))
	}
	return numbered
}

func (p *printer) orderBy(keys []plan.SortKey) string {
	if len(keys) == 0 {
		return ""
	}
	items := make([]string, len(keys))
	for i, key := range keys {
		items[i] = p.key(key.Expr) + direction(key)
	}
	return " ORDER BY " + commas(items)
}

func direction(key plan.SortKey) string {
	sql := " ASC"
	if key.Descending {
		sql = " DESC"
	}
	if key.NullsFirst {
		return sql + " NULLS FIRST"
	}
	return sql + " NULLS LAST"
}

func (p *printer) partitionBy(exprs []*plan.Expr) string {
	if len(exprs) == 0 {
		return ""
	}
	items := make([]string, len(exprs))
	for i, e := range exprs {
		items[i] = p.key(e)
	}
	return "PARTITION BY " + commas(items)
}

func (p *printer) definitions(definitions []plan.Definition) []string {
	items := make([]string, len(definitions))
	for i, definition := range definitions {
		if items[i] = p.expr(definition.Expr); definition.Expr.Column != definition.Column {
			items[i] += " AS " + p.name(definition.Column)
		}
	}
	return items
}

func (p *printer) name(named any) string {
	if p.names[named] == "" {
		p.names[named] = "c" + strconv.Itoa(len(p.names))
	}
	return p.names[named]
}

func (p *printer) alias() string {
	p.aliases++
	return "t" + strconv.Itoa(p.aliases)
}

func (p *printer) columnNames(columns []*plan.Column) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = p.name(column)
	}
	return names
}

// columnList renames a relation's columns by position.
func (p *printer) columnList(columns []*plan.Column) string {
	if len(columns) == 0 {
		return "(" + p.alias() + ")"
	}
	return "(" + commas(p.columnNames(columns)) + ")"
}

func newColumn(t *sqltype.Type) *plan.Column { return &plan.Column{Type: t} }

func commas(items []string) string { return strings.Join(items, ", ") }
