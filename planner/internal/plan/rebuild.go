package plan

// Rebuild returns a copy of a node with each of its own expressions and inputs replaced. Expressions come
// first, then inputs, each before any input that it may refer to.
func Rebuild(node Node, input func(Node) Node, expr func(*Expr) *Expr) Node {
	r := rebuilder(expr)
	switch n := node.(type) {
	case *Values:
		return &Values{Rows: mapSlice(n.Rows, r.list), Output: n.Output}
	case *Filter:
		return &Filter{Condition: r.one(n.Condition), Input: input(n.Input)}
	case *Project:
		return &Project{Definitions: r.definitions(n.Definitions), Input: input(n.Input)}
	case *Join:
		return &Join{Kind: n.Kind, Lateral: n.Lateral, On: r.one(n.On), Right: input(n.Right), Left: input(n.Left)}
	case *Aggregate:
		return &Aggregate{
			Keys: r.definitions(n.Keys), Sets: n.Sets, Groupings: n.Groupings,
			Calls: mapSlice(n.Calls, r.aggregateCall), Input: input(n.Input),
		}
	case *Window:
		return &Window{Calls: mapSlice(n.Calls, r.windowCall), Input: input(n.Input)}
	case *Expand:
		return &Expand{Calls: r.definitions(n.Calls), Ordinality: n.Ordinality, Input: input(n.Input)}
	case *Distinct:
		return &Distinct{On: r.list(n.On), Order: r.order(n.Order), Input: input(n.Input)}
	case *Sort:
		return &Sort{
			Keys: r.order(n.Keys), Offset: r.one(n.Offset), Limit: r.one(n.Limit), WithTies: n.WithTies,
			Input: input(n.Input),
		}
	case *SetOperation:
		return &SetOperation{Kind: n.Kind, All: n.All, Output: n.Output, Left: input(n.Left), Right: input(n.Right)}
	case *With:
		with := &With{Shared: n.Shared, All: n.All, Input: input(n.Input), Start: input(n.Start)}
		if n.Step != nil {
			with.Step = input(n.Step)
		}
		return with
	default:
		return node
	}
}

// MapInputs returns a copy of a node with each input and each subquery replaced.
func MapInputs(node Node, replace func(Node) Node) Node {
	return Rebuild(node, replace, func(e *Expr) *Expr {
		return Transform(e, func(e *Expr) *Expr {
			if e.Query == nil {
				return e
			}
			return e.WithQuery(replace(e.Query))
		})
	})
}

// SameNode and SameExpr are for the part that a call of Rebuild leaves alone.
func SameNode(node Node) Node { return node }
func SameExpr(e *Expr) *Expr  { return e }

// Transform replaces the parts of an expression, operands first. It does not enter subqueries, and
// returns e itself when nothing changes.
func Transform(e *Expr, replace func(*Expr) *Expr) *Expr {
	return replace(e.MapArgs(func(arg *Expr) *Expr { return Transform(arg, replace) }))
}

// MapArgs returns the expression with each operand replaced, or e itself when none changes.
func (e *Expr) MapArgs(replace func(*Expr) *Expr) *Expr {
	changed := e
	for i, arg := range e.Args {
		if replaced := replace(arg); replaced != arg {
			if changed == e {
				changed = e.WithArgs(append([]*Expr(nil), e.Args...)...)
			}
			changed.Args[i] = replaced
		}
	}
	return changed
}

// WithArgs returns a copy of the expression with other operands.
func (e *Expr) WithArgs(args ...*Expr) *Expr {
	changed := *e
	changed.Args = args
	return &changed
}

// WithQuery returns a copy of the expression with another subquery.
func (e *Expr) WithQuery(query Node) *Expr {
	changed := *e
	changed.Query = query
	return &changed
}

// Substitution replaces references to columns by expressions, inside subqueries too.
type Substitution map[*Column]*Expr

// Inlining returns the substitution of each defined column by its definition.
func Inlining(definitions []Definition) Substitution {
	s := make(Substitution, len(definitions))
	for _, definition := range definitions {
		s[definition.Column] = definition.Expr
	}
	return s
}

// Expr applies the substitution to an expression.
func (s Substitution) Expr(e *Expr) *Expr {
	return Transform(e, func(e *Expr) *Expr {
		switch {
		case e.Query != nil:
			return e.WithQuery(s.Node(e.Query))
		case e.Op == Ref && s[e.Column] != nil:
			return s[e.Column]
		default:
			return e
		}
	})
}

// Node applies the substitution to a whole tree.
func (s Substitution) Node(node Node) Node { return Rebuild(node, s.Node, s.Expr) }

type rebuilder func(*Expr) *Expr

func (r rebuilder) one(e *Expr) *Expr {
	if e == nil {
		return nil
	}
	return r(e)
}

func (r rebuilder) list(exprs []*Expr) []*Expr { return mapSlice(exprs, r.one) }

func (r rebuilder) definitions(definitions []Definition) []Definition {
	return mapSlice(definitions, func(d Definition) Definition { return Definition{d.Column, r(d.Expr)} })
}

func (r rebuilder) order(keys []SortKey) []SortKey {
	return mapSlice(keys, func(k SortKey) SortKey { return SortKey{r(k.Expr), k.Descending, k.NullsFirst} })
}

func (r rebuilder) aggregateCall(c AggregateCall) AggregateCall {
	c.Args, c.Direct, c.Order = r.list(c.Args), r.list(c.Direct), r.order(c.Order)
	c.Filter, c.Weight = r.one(c.Filter), r.one(c.Weight)
	return c
}

func (r rebuilder) windowCall(c WindowCall) WindowCall {
	c.Args, c.Partition, c.Order, c.Filter = r.list(c.Args), r.list(c.Partition), r.order(c.Order), r.one(c.Filter)
	c.Frame.Start.Offset, c.Frame.End.Offset = r.one(c.Frame.Start.Offset), r.one(c.Frame.End.Offset)
	return c
}

func mapSlice[T any](items []T, replace func(T) T) []T {
	if len(items) == 0 {
		return nil
	}
	replaced := make([]T, len(items))
	for i, item := range items {
		replaced[i] = replace(item)
	}
	return replaced
}
