package bind

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

const (
	maxArguments                 = 100
	tooManyArguments sqlerr.Code = "54023"
)

// arguments are the values of a call. The last len(names) of them are named.
type arguments struct {
	values []operand
	names  []string
}

func (b *binder) call(s *scope, syntax *pg.FuncCall) operand {
	start := b.progress(s)
	args := b.arguments(s, syntax)
	var filter *plan.Expr
	if syntax.AggFilter != nil {
		outer := s.level.clause
		filter = b.condition(s, syntax.AggFilter, filterClause)
		s.level.clause = outer
	}
	schema, name := b.qualifiedName(syntax.Funcname, syntax.Location)
	b.checkSchema(schema, syntax.Location)
	chosen := choose(candidatesFor(catalog.Functions(schema, name), args), typesOf(args.values))
	if len(chosen) != 1 {
		if result, ok := b.pseudoCall(syntax, schema, name, args); ok {
			return result
		}
		panic(b.unresolvedCall(syntax, args, len(chosen) > 1))
	}
	f := chosen[0].f
	b.checkDecorations(syntax, f)
	if f.Kind == sqlfunc.OrderedSet && f.Variadic {
		b.matchHypothetical(syntax, args)
	}
	if f.Returns == sqltype.Record && syntax != s.level.tableFunction {
		panic(b.errorAt(syntax.Location, sqlerr.FeatureNotSupported, "could not determine row type for result of %s", f.Name).
			WithHint("Call the function in the FROM clause, with a column definition list."))
	}
	e := b.apply(chosen[0], args.values, syntax.Location)
	switch {
	case syntax.Over != nil:
		return b.windowCall(s, syntax, e, filter, start)
	case f.Kind == sqlfunc.Scalar && f.Name == "pg_typeof":
		return plain(plan.NewConst(sqltype.RegType, int64(args.values[0].Type.OID)))
	case f.Kind == sqlfunc.Scalar:
		return plain(e)
	case f.Kind == sqlfunc.SetReturning:
		return b.setReturning(s.level, syntax, e)
	default:
		return b.aggregateCall(s, syntax, e, filter, start)
	}
}

// builtin calls a function that other syntax stands for.
func (b *binder) builtin(name string, values ...operand) operand {
	chosen := choose(candidatesFor(catalog.Functions("", name), arguments{values: values}), typesOf(values))
	return plain(b.apply(chosen[0], values, nowhere))
}

func (b *binder) arguments(s *scope, syntax *pg.FuncCall) arguments {
	if len(syntax.Args) > maxArguments {
		panic(b.errorAt(syntax.Location, tooManyArguments, "cannot pass more than %d arguments to a function", maxArguments))
	}
	args := arguments{values: make([]operand, 0, len(syntax.Args))}
	for _, node := range syntax.Args {
		switch named := node.GetNamedArgExpr(); {
		case named == nil && args.names != nil:
			panic(b.errorAt(locate(node), sqlerr.SyntaxError, "positional argument cannot follow named argument"))
		case named == nil:
		case slices.Contains(args.names, named.Name):
			panic(b.errorAt(named.Location, sqlerr.SyntaxError, `argument name "%s" used more than once`, named.Name))
		default:
			args.names, node = append(args.names, named.Name), named.Arg
		}
		args.values = append(args.values, b.expr(s, node))
	}
	if last := len(args.values) - 1; syntax.FuncVariadic {
		elements, known := listed(args.values[last].Expr)
		if !known || len(elements) == 0 || args.names != nil {
			panic(b.unsupported(args.values[last].location(), "VARIADIC with a computed or empty array", "Pass the values one by one."))
		}
		args.values = append(args.values[:last], elements...)
	}
	if syntax.AggWithinGroup {
		for _, node := range syntax.AggOrder {
			args.values = append(args.values, b.expr(s, node.GetSortBy().Node))
		}
	}
	return args
}

// candidatesFor returns the overloads that can take as many arguments, with those names.
func candidatesFor(overloads []*sqlfunc.Func, args arguments) []candidate {
	count := len(args.values)
	candidates := make([]candidate, 0, len(overloads))
	for _, f := range overloads {
		switch extra := count - len(f.Args); {
		case args.names != nil:
			if c, ok := namedCandidate(f, args); ok {
				candidates = append(candidates, c)
			}
		case extra > 0 && f.Variadic:
			candidates = append(candidates, candidate{f: f, types: slices.Concat(f.Args, slices.Repeat(f.Args[len(f.Args)-1:], extra))})
		case extra <= 0 && -extra <= len(f.Defaults):
			candidates = append(candidates, candidate{f: f, types: f.Args[:count]})
		}
	}
	return candidates
}

func namedCandidate(f *sqlfunc.Func, args arguments) (candidate, bool) {
	c := candidate{f: f}
	positional := len(args.values) - len(args.names)
	for i := range args.values {
		place := i
		if i >= positional {
			place = slices.Index(f.ArgNames, args.names[i-positional])
		}
		if place < 0 || place >= len(f.Args) || slices.Contains(c.places, place) {
			return c, false
		}
		c.places, c.types = append(c.places, place), append(c.types, f.Args[place])
	}
	for required := range len(f.Args) - len(f.Defaults) {
		if !slices.Contains(c.places, required) {
			return c, false
		}
	}
	return c, true
}

// pseudoCall binds a cast or a field selection that is written as a call: date(x), or stop_name(s).
func (b *binder) pseudoCall(syntax *pg.FuncCall, schema, name string, args arguments) (operand, bool) {
	if len(args.values) != 1 || args.names != nil || decoration(syntax) != "" {
		return operand{}, false
	}
	value := args.values[0]
	if i := fieldIndex(value.Type, name); i >= 0 && schema == "" {
		return plain(fieldOf(value.Expr, i)), true
	}
	t := catalog.LookupType(schema, name)
	if t == nil || t.Kind == sqltype.PseudoKind || value.Type.Kind == sqltype.RecordKind || !converts(value.Type, t, sqlfunc.Explicit) {
		return operand{}, false
	}
	return b.explicitCast(value, t, noModifier, syntax.Location), true
}

func (b *binder) unresolvedCall(syntax *pg.FuncCall, args arguments, ambiguous bool) *sqlerr.Error {
	described := make([]string, len(args.values))
	for i, value := range args.values {
		if described[i] = value.Type.SQLName; i >= len(args.values)-len(args.names) {
			described[i] = args.names[i-len(args.values)+len(args.names)] + " => " + described[i]
		}
	}
	signature := strings.Join(names(syntax.Funcname), ".") + "(" + strings.Join(described, ", ") + ")"
	if ambiguous {
		return b.errorAt(syntax.Location, sqlerr.AmbiguousFunction, "function %s is not unique", signature).
			WithHint("Could not choose a best candidate function. You might need to add explicit type casts.")
	}
	err := b.errorAt(syntax.Location, sqlerr.UndefinedFunction, "function %s does not exist", signature).
		WithHint("No function matches the given name and argument types. You might need to add explicit type casts.")
	name := lastName(syntax.Funcname)
	if len(catalog.Functions("", name)) > 0 {
		return err
	}
	near := nearestTo(name)
	near.distance = 2
	for _, f := range sqlfunc.All() {
		near.consider(f.Name, f.Name, 0)
	}
	return near.hint(err, "function")
}

// decoration returns the first of the clauses that only aggregates and window functions take, if a call has any.
func decoration(syntax *pg.FuncCall) string {
	switch {
	case syntax.AggStar:
		return strings.Join(names(syntax.Funcname), ".") + "(*)"
	case syntax.AggDistinct:
		return "DISTINCT"
	case syntax.AggWithinGroup:
		return "WITHIN GROUP"
	case syntax.AggOrder != nil:
		return "ORDER BY"
	case syntax.AggFilter != nil:
		return "FILTER"
	case syntax.Over != nil:
		return "OVER"
	}
	return ""
}

// checkDecorations refuses the clauses that a kind of function does not take, and the lack of those that it needs.
func (b *binder) checkDecorations(syntax *pg.FuncCall, f *sqlfunc.Func) {
	refuse := func(when bool, code sqlerr.Code, message string) {
		if when {
			panic(b.errorAt(syntax.Location, code, "%s", strings.ReplaceAll(message, "NAME", strings.Join(names(syntax.Funcname), "."))))
		}
	}
	const wrong, absent = sqlerr.WrongObjectType, sqlerr.FeatureNotSupported
	switch f.Kind {
	case sqlfunc.Scalar, sqlfunc.SetReturning:
		if clause := decoration(syntax); clause != "" {
			refuse(clause == "OVER", wrong, "OVER specified, but NAME is not a window function nor an aggregate function")
			refuse(true, wrong, clause+" specified, but NAME is not an aggregate function")
		}
	case sqlfunc.OrderedSet:
		refuse(!syntax.AggWithinGroup, wrong, "WITHIN GROUP is required for ordered-set aggregate NAME")
		refuse(syntax.Over != nil, absent, "OVER is not supported for ordered-set aggregate NAME")
		refuse(!f.Variadic && len(syntax.Args) != f.DirectArgs, sqlerr.UndefinedFunction, "function NAME does not take that many direct arguments")
	case sqlfunc.Aggregate:
		refuse(syntax.AggWithinGroup, wrong, "NAME is not an ordered-set aggregate, so it cannot have WITHIN GROUP")
		refuse(len(f.Args) == 0 && !syntax.AggStar, wrong, "NAME(*) must be used to call a parameterless aggregate function")
	case sqlfunc.Window:
		refuse(syntax.Over == nil, wrong, "window function NAME requires an OVER clause")
		refuse(syntax.AggWithinGroup, wrong, "window function NAME cannot have WITHIN GROUP")
		refuse(syntax.AggFilter != nil, absent, "FILTER is not implemented for non-aggregate window functions")
	}
	refuse(syntax.FuncVariadic && !f.Variadic, sqlerr.UndefinedFunction, "function NAME is not variadic")
	if syntax.Over != nil {
		refuse(syntax.AggDistinct, absent, "DISTINCT is not implemented for window functions")
		refuse(syntax.AggOrder != nil, absent, "aggregate ORDER BY is not implemented for window functions")
	}
}

// matchHypothetical gives each value of rank(x) WITHIN GROUP (ORDER BY y) the type of its sort key.
func (b *binder) matchHypothetical(syntax *pg.FuncCall, args arguments) {
	count := len(syntax.AggOrder)
	if len(args.values) != 2*count {
		panic(b.unresolvedCall(syntax, args, false))
	}
	for i := range count {
		exprs, _, _ := b.unify("WITHIN GROUP", []operand{args.values[count+i], args.values[i]})
		args.values[count+i].Expr, args.values[i].Expr = exprs[0], exprs[1]
	}
}
