package plan

import "slices"

// Visit calls visit for a node and each node under it, those of subqueries included, users before their inputs.
func Visit(node Node, visit func(Node)) {
	visit(node)
	MapInputs(node, func(input Node) Node {
		Visit(input, visit)
		return input
	})
}

// Inputs returns a node's inputs, without its subqueries.
func Inputs(node Node) []Node {
	var inputs []Node
	Rebuild(node, func(input Node) Node {
		inputs = append(inputs, input)
		return input
	}, SameExpr)
	slices.Reverse(inputs)
	return inputs
}

// Exprs returns a node's own expressions.
func Exprs(node Node) []*Expr {
	var exprs []*Expr
	Rebuild(node, SameNode, func(e *Expr) *Expr {
		exprs = append(exprs, e)
		return e
	})
	return exprs
}

// AnyNode reports whether a node or one under it passes the test.
func AnyNode(node Node, test func(Node) bool) bool {
	found := false
	Visit(node, func(n Node) { found = found || test(n) })
	return found
}

// AnyExpr reports whether any part of any expression in a tree passes the test.
func AnyExpr(node Node, test func(*Expr) bool) bool {
	found := false
	Rebuild(node, func(input Node) Node {
		found = found || AnyExpr(input, test)
		return input
	}, func(e *Expr) *Expr {
		found = found || e.Has(test)
		return e
	})
	return found
}

// Has reports whether any part of the expression, inside subqueries too, passes the test.
func (e *Expr) Has(test func(*Expr) bool) bool {
	if test(e) {
		return true
	}
	for _, arg := range e.Args {
		if arg.Has(test) {
			return true
		}
	}
	return e.Query != nil && AnyExpr(e.Query, test)
}

// IsVolatile and IsSubquery are tests for Has.
func IsVolatile(e *Expr) bool { return e.Func != nil && e.Func.Volatile }
func IsSubquery(e *Expr) bool { return e.Query != nil }

// Uses reports whether the expression refers to any of the columns.
func (e *Expr) Uses(columns []*Column) bool {
	return e.Has(func(e *Expr) bool { return e.Op == Ref && slices.Contains(columns, e.Column) })
}

// NullWith reports whether the expression is NULL whenever all the columns are.
func (e *Expr) NullWith(columns []*Column) bool {
	switch {
	case e.Op == Ref:
		return slices.Contains(columns, e.Column)
	case e.Op == Call && !e.Func.CalledOnNull, e.Op == Compare && e.Comparison != NotDistinct, e.Op == Not, e.Op == Field:
		return slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.NullWith(columns) })
	default:
		return false
	}
}

// UsesOnly reports whether the expression is a function of nothing but the columns.
func (e *Expr) UsesOnly(columns []*Column) bool {
	return !e.Has(func(e *Expr) bool {
		return e.Op == Ref && !slices.Contains(columns, e.Column) || IsSubquery(e) || IsVolatile(e)
	})
}

// SoleColumn returns the one column that an expression is a function of, or nil: when it refers to none or
// to several, or has a subquery or a volatile call.
func (e *Expr) SoleColumn() *Column {
	var sole *Column
	if e.Has(func(e *Expr) bool {
		if e.Op == Ref && sole == nil {
			sole = e.Column
		}
		return e.Op == Ref && e.Column != sole || IsSubquery(e) || IsVolatile(e)
	}) {
		return nil
	}
	return sole
}

// SelfContained reports whether a tree can run alone: it needs no column or shared rows from outside.
func SelfContained(node Node) bool {
	defined, shared := map[*Column]bool{}, map[*Shared]bool{}
	borrows := false
	Visit(node, func(n Node) {
		for _, column := range n.Columns() {
			defined[column] = true
		}
		switch n := n.(type) {
		case *With:
			shared[n.Shared] = true
		case *Reuse:
			borrows = borrows || !shared[n.Shared]
		}
	})
	return !borrows && !AnyExpr(node, func(e *Expr) bool { return e.Op == Ref && !defined[e.Column] })
}

// ReadsIndex reports whether a tree reads a table that the index computes.
func ReadsIndex(node Node) bool {
	return AnyNode(node, func(n Node) bool {
		read, isRead := n.(*Read)
		_, isScan := n.(*Scan)
		return isScan || isRead && read.Table.Index != 0
	})
}

// Conjuncts returns the parts of a condition that must all be true. A nil condition has none.
func Conjuncts(condition *Expr) []*Expr {
	switch {
	case condition == nil || condition.Op == Const && condition.Value == true:
		return nil
	case condition.Op != And:
		return []*Expr{condition}
	}
	var parts []*Expr
	for _, arg := range condition.Args {
		parts = append(parts, Conjuncts(arg)...)
	}
	return parts
}

// Conjunction is the inverse of Conjuncts.
func Conjunction(parts []*Expr) *Expr {
	switch len(parts) {
	case 0:
		return nil
	case 1:
		return parts[0]
	default:
		return NewLogic(And, parts...)
	}
}

// Where returns the input filtered by the conditions, of which there may be none.
func Where(input Node, conditions ...*Expr) Node {
	if len(conditions) == 0 {
		return input
	}
	return &Filter{Input: input, Condition: Conjunction(conditions)}
}

// PassThrough returns definitions that hand the columns on unchanged.
func PassThrough(columns []*Column) []Definition {
	definitions := make([]Definition, len(columns))
	for i, column := range columns {
		definitions[i] = Definition{column, NewRef(column)}
	}
	return definitions
}
