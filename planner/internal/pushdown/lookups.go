package pushdown

import (
	"slices"

	"ridewire/catalog"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/dictionary"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/small"
	"ridewire/planner/internal/vector"
)

// When no two rows of a small table have the same key, a join to it gives each row of the other side one partner at
// most. Its columns are then just functions of that side's key: row_of finds the partner, and each column is a
// function of that. The join is gone, so every rule for expressions of a table's columns applies, and the executor
// computes each once for each code. The key's uniqueness is checked on the rows, so it holds for any table or subquery.

// lookUp returns a join as its host side with such functions, or nil.
func (p *Planner) lookUp(join *plan.Join, host plan.Node, guest *plan.Node) plan.Node {
	if !readsStore(host) || !p.fitsInPlan(*guest) {
		return nil
	}
	columns := (*guest).Columns()
	var keys []int
	var probes, rest []*plan.Expr
	for _, condition := range plan.Conjuncts(join.On) {
		key, probe := equates(condition, columns, host.Columns())
		if key == nil {
			rest = append(rest, condition)
			continue
		}
		keys, probes = append(keys, slices.Index(columns, key)), append(probes, probe)
	}
	// Keys from both sides of a cross join are what ties those together, which only a join can make use of.
	if len(keys) == 0 || !canAttach(join, rest) || len(keys) > 1 && plan.AnyNode(host, isCrossJoin) {
		return nil
	}
	table, fields, name := p.smallTable(guest)
	if table == nil {
		return nil
	}
	keyFields := make([]int, len(keys))
	for i, at := range keys {
		keyFields[i] = fields[at]
	}
	unique := table.Key(keyFields)
	if unique == nil {
		return nil
	}
	partner, values := placeOf("row_of_"+name, unique, probes), plan.Substitution{}
	for at, column := range columns {
		values[column] = valueAt(column, func() vector.Vector { return table.Column(fields[at]) }, partner)
		// Integers and texts that are equal are the same, so the host has the key's value already.
		kind := column.Type.Kind
		if key := slices.Index(keys, at); key >= 0 && join.Kind == plan.Inner && (kind == sqltype.IntKind || kind == sqltype.TextKind) && probes[key].Type == column.Type {
			values[column] = probes[key]
		}
	}
	conditions := []*plan.Expr{isNotNull(partner)}
	if join.Kind == plan.Inner && plan.ReadsIndex(host) {
		conditions = append(amongKeys(table, keyFields, probes), conditions...)
	}
	return attach(join, host, values, append(conditions, rest...))
}

// mostListedKeys bounds the rows of a table whose keys are listed for the index.
const mostListedKeys = 20_000

// amongKeys returns conditions that having a partner implies, and that the index can test where it cannot test that: for
// a key of several columns, or of one that has too many values to try.
func amongKeys(table *small.Table, fields []int, probes []*plan.Expr) (conditions []*plan.Expr) {
	for i, probe := range probes {
		if probe.Op == plan.Ref && table.Len <= mostListedKeys && (len(probes) > 1 || probe.Type == sqltype.Int8 || probe.Type == sqltype.Timestamp) {
			if values, ok := distinctValues(table.Column(fields[i]), probe.Type); ok {
				conditions = append(conditions, plan.NewAnyOf(plan.Equal, probe, values))
			}
		}
	}
	return conditions
}

// readsStore reports whether a tree reads one of the store's tables or computed rows, and not just the system's or a
// session's.
func readsStore(node plan.Node) bool {
	return plan.AnyNode(node, func(n plan.Node) bool {
		read, isRead := n.(*plan.Read)
		_, isComputed := n.(*plan.Rows)
		return isComputed || isRead && read.Table.Schema == catalog.Public
	})
}

func isCrossJoin(node plan.Node) bool {
	join, isJoin := node.(*plan.Join)
	return isJoin && join.On == nil && !join.Lateral
}

func isNotNull(e *plan.Expr) *plan.Expr {
	return plan.NewLogic(plan.Not, plan.NewLogic(plan.IsNull, e))
}

// equates reads a condition as one of some columns being equal to a function of some others, or returns nil.
func equates(condition *plan.Expr, columns, others []*plan.Column) (*plan.Column, *plan.Expr) {
	for side := 0; side < 2 && condition.Op == plan.Compare && condition.Comparison == plan.Equal; side++ {
		own, other := condition.Args[side], condition.Args[1-side]
		for own.Relabels() {
			own = own.Args[0]
		}
		if slices.Contains(columns, own.Column) && other.UsesOnly(others) {
			return own.Column, other
		}
	}
	return nil, nil
}

// canAttach reports whether attach can take some conditions of a join. A left join repeats them for each column.
func canAttach(join *plan.Join, conditions []*plan.Expr) bool {
	return !slices.ContainsFunc(conditions, func(e *plan.Expr) bool {
		return e.Has(plan.IsVolatile) || join.Kind == plan.Left && e.Has(plan.IsSubquery)
	})
}

// attach returns a join's rows from its host side alone, given the value of each of the other side's columns and the
// conditions, in order, under which a row has a partner. The values are NULL where the first of those fails.
func attach(join *plan.Join, host plan.Node, values plan.Substitution, conditions []*plan.Expr) plan.Node {
	for i, condition := range conditions {
		conditions[i] = values.Expr(condition)
	}
	definitions := plan.PassThrough(join.Columns())
	for i, definition := range definitions {
		switch value := values[definition.Column]; {
		case value == nil:
		case join.Kind == plan.Left && len(conditions) > 1:
			definitions[i].Expr = plan.NewCase(plan.Conjunction(conditions), value, nil)
		default:
			definitions[i].Expr = value
		}
	}
	if join.Kind == plan.Inner {
		host = plan.Where(host, conditions...)
	}
	return &plan.Project{Input: host, Definitions: definitions}
}

// fitsInPlan reports whether a node can be computed while planning, and is sure or likely to have few rows.
func (p *Planner) fitsInPlan(node plan.Node) bool {
	return isSmall(node) && p.hasFewRows(node) && plan.SelfContained(node) && !plan.AnyExpr(node, plan.IsVolatile)
}

func (p *Planner) hasFewRows(node plan.Node) bool {
	switch n := node.(type) {
	case *plan.Read:
		return p.estimator().EstimateRows(n) <= maxComputedRows
	case *plan.Sort:
		if n.Limit != nil {
			return true
		}
	case *plan.Aggregate:
		groups := 1.0
		plan.Visit(n.Input, func(under plan.Node) {
			read, isRead := under.(*plan.Read)
			for at := 0; isRead && read.Table.Index != 0 && at < len(read.Output); at++ {
				if slices.ContainsFunc(n.Keys, func(key plan.Definition) bool { return key.Expr.Uses(read.Output[at : at+1]) }) {
					codes := dictionary.Codes(p.Snapshot, read.Table.Index, sourceOf(read, at))
					groups *= float64(codes.Last - codes.First + 1)
				}
			}
		})
		if read, conditions := asFilteredRead(n.Input); read != nil && groups > maxComputedRows {
			return p.estimateRead(read, conditions) <= maxComputedRows
		}
		return groups <= maxComputedRows
	}
	return !slices.ContainsFunc(plan.Inputs(node), func(input plan.Node) bool { return !p.hasFewRows(input) })
}

// smallTable returns a node's rows or nil, the field of each column, and a name. It may replace the node by those rows.
func (p *Planner) smallTable(node *plan.Node) (table *small.Table, fields []int, name string) {
	if read, isRead := (*node).(*plan.Read); isRead {
		return small.Of(read.Table, p.Snapshot, p.Env), read.Fields, read.Table.Name
	}
	if _, computed := (*node).(*plan.Rows); !computed {
		rows := p.computeRows(*node, maxComputedRows)
		if rows == nil {
			return nil, nil, ""
		}
		*node = rows
	}
	table = (*node).(*plan.Rows).Table
	return table, table.Fields(), "subquery"
}
