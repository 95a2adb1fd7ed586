package direct

import (
	"slices"
	"strings"
	"sync"

	"ridewire/internal/groups"
	"ridewire/internal/parallel"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// An aggregate is turned into rows of integers for package groups. Each key becomes a code (see codebook), and each
// call one or two totals, which keep their state in measures (see total). A value that a total's measures cannot hold
// is counted in a table of its own by group and value, from which it is folded in at the end (see rest).

// canAggregate leaves to DuckDB the calls whose result shows the order of the input, which counting by value loses.
// It also leaves it the rows that functions make up, as nothing bounds those but the server's query memory.
func canAggregate(aggregate *plan.Aggregate) bool {
	const mostSets = 16
	isExpand := func(node plan.Node) bool {
		_, is := node.(*plan.Expand)
		return is
	}
	if plan.AnyNode(aggregate.Input, isExpand) && !plan.ReadsIndex(aggregate.Input) {
		return false
	}
	return len(aggregate.Sets) <= mostSets && !slices.ContainsFunc(aggregate.Calls, func(call plan.AggregateCall) bool {
		showsOrder := call.Func.Name == "array" || strings.HasSuffix(call.Func.Name, "_agg")
		return showsOrder && len(call.Order) == 0 && !call.Distinct || !computable(nil, call.Direct...)
	})
}

// needsBoxes reports whether an aggregate has a call, or values, that DuckDB would have to leave to Go.
func needsBoxes(aggregate *plan.Aggregate) bool {
	return slices.ContainsFunc(aggregate.Calls, func(call plan.AggregateCall) bool { return call.Func.Fold != nil }) ||
		slices.ContainsFunc(plan.Exprs(aggregate), func(e *plan.Expr) bool { return !vector.IsScalar(e.Type) && e.Type.Kind != sqltype.TextKind })
}

// An aggregation is one run of an Aggregate node.
type aggregation struct {
	Executor
	node *plan.Aggregate
	// inputs are computed for each row: the keys, and then what the totals need.
	inputs []*plan.Expr
	keys   []*codebook
	totals []*total
	// results has each call as an expression of the totals' columns.
	results []*plan.Expr
	sets    []*groupingSet
	// whole is the input's scan if it gives whole runs, or nil.
	whole *plan.Scan
}

// A groupingSet is some keys to group by. Its rows have the class of each, the exact code of those that can print
// otherwise, and the measures of every total.
type groupingSet struct {
	keys        []int
	layout      groups.Layout
	firstTotals int // the column of the first total's first measure
}

func (x Executor) aggregate(node *plan.Aggregate, to Consumer) error {
	a := &aggregation{Executor: x, node: node, inputs: plan.DefinedAs(node.Keys), whole: plan.WholeScan(node.Input)}
	a.describe()
	from := Consumer{Concurrent: true, runs: a.whole != nil}
	if a.whole != nil && node.Sets == nil && a.whole.WithinRuns(a.inputs[:len(node.Keys)]) {
		sources, allColumns := a.whole.SourcesOf(a.inputs[:len(node.Keys)])
		a.sets[0].layout.Adjacent = allColumns && sources&^plan.RunsOf(a.whole.Query.Table).Shared == 0 && !a.countsDistinct()
		from.Concurrent, from.NewSink = to.Concurrent, func() Sink { return a.batchByBatch(to) }
		return x.Stream(node.Input, x.projecting(a.inputs, node.Input.Columns(), from))
	}
	all := make([]*tables, len(a.sets))
	for i, set := range a.sets {
		all[i] = a.newTables(set)
		defer all[i].close()
	}
	from.NewSink = func() Sink {
		f := a.newFeeder()
		f.join(all...)
		return f.add
	}
	err := x.Stream(node.Input, x.projecting(a.inputs, node.Input.Columns(), from))
	for i := 0; i < len(all) && err == nil; i++ {
		goroutines := 1
		if to.Concurrent {
			goroutines = parallel.MostWorkers()
		}
		err = all[i].finish(parallel.MostWorkers(), goroutines, func() groups.Rows { return a.newReporter(all[i], to).report })
	}
	return err
}

// countsDistinct reports whether some total's rest adds rows of its own to the groups.
func (a *aggregation) countsDistinct() bool {
	return slices.ContainsFunc(a.totals, func(t *total) bool { return t.kind == countDistinct })
}

// batchByBatch is for groups that lie within runs. Each batch has whole ones, so none needs to be kept.
func (a *aggregation) batchByBatch(to Consumer) Sink {
	t, f := a.newTables(a.sets[0]), a.newFeeder()
	report := a.newReporter(t, to).report
	return func(in *vector.Batch) error {
		defer t.close()
		f.join(t)
		if err := f.add(in); err != nil {
			return err
		}
		return t.finish(1, 1, func() groups.Rows { return report })
	}
}

func (a *aggregation) describe() {
	for _, key := range a.node.Keys {
		a.keys = append(a.keys, &codebook{valueType: key.Expr.Type})
	}
	for _, call := range a.node.Calls {
		a.results = append(a.results, a.lower(call))
	}
	sets := a.node.Sets
	if sets == nil {
		sets = [][]int{counting(0, len(a.keys))}
	}
	for _, keys := range sets {
		set := &groupingSet{keys: slices.Compact(slices.Sorted(slices.Values(keys)))}
		set.layout = groups.Layout{Keys: len(set.keys), Null: vector.Null}
		for _, key := range set.keys {
			if printsOtherwise(a.keys[key].valueType) {
				set.layout.Measures = append(set.layout.Measures, groups.Min)
			}
		}
		set.firstTotals = len(set.keys) + len(set.layout.Measures)
		for _, t := range a.totals {
			set.layout.Measures = append(set.layout.Measures, t.measures...)
		}
		a.sets = append(a.sets, set)
	}
}

// input returns the place of an expression among the inputs.
func (a *aggregation) input(e *plan.Expr) int {
	at := slices.IndexFunc(a.inputs, func(other *plan.Expr) bool { return plan.Same(e, other) })
	if at < 0 || e.Has(plan.IsVolatile) {
		at, a.inputs = len(a.inputs), append(a.inputs, e)
	}
	return at
}

// tables holds the groups of one grouping set.
type tables struct {
	*aggregation
	set    *groupingSet
	lock   sync.Mutex // for new workers
	groups groups.Aggregation
	rests  []rest // for each total
}

func (a *aggregation) newTables(set *groupingSet) *tables {
	t := &tables{aggregation: a, set: set, rests: make([]rest, len(a.totals))}
	t.groups.Reset(set.layout)
	for i, total := range a.totals {
		t.rests[i].reset(total, len(set.keys))
	}
	return t
}

func (t *tables) newWorker(of *groups.Aggregation) *groups.Worker {
	t.lock.Lock()
	defer t.lock.Unlock()
	return of.NewWorker()
}

// close frees the groups, and leaves the tables empty.
func (t *tables) close() {
	t.groups.Close()
	for i := range t.rests {
		t.rests[i].close()
	}
}

// finish settles the rests on some goroutines, and then hands on the groups on some.
func (t *tables) finish(settling, reporting int, newSink func() groups.Rows) (err error) {
	if len(t.set.keys) == 0 { // which has its one group even without rows
		err = t.groups.NewWorker().Add(make([][]int64, len(t.set.layout.Measures)), 1)
	}
	for i := 0; i < len(t.rests) && err == nil; i++ {
		err = t.settle(&t.rests[i], settling)
	}
	if err != nil {
		return err
	}
	return t.groups.Drain(reporting, newSink)
}

// A feeder turns one goroutine's batches into rows for the tables of each grouping set.
type feeder struct {
	*aggregation
	coders       []coder
	class, exact [][]int64
	states       []totalState
	targets      []target
	columns      [][]int64
}

type target struct {
	*tables
	worker      *groups.Worker
	restWorkers []*groups.Worker // made when first needed
}

func (a *aggregation) newCoders(books []*codebook) []coder {
	coders := make([]coder, len(books))
	for i, book := range books {
		coders[i] = coder{codebook: book, context: a.Context}
	}
	return coders
}

func (a *aggregation) newFeeder() *feeder {
	f := &feeder{aggregation: a, coders: a.newCoders(a.keys), class: make([][]int64, len(a.keys)), exact: make([][]int64, len(a.keys))}
	for _, t := range a.totals {
		f.states = append(f.states, totalState{total: t, coders: a.newCoders(t.books), buffers: make([][]int64, len(t.measures))})
	}
	return f
}

func (f *feeder) join(all ...*tables) {
	f.targets = f.targets[:0]
	for _, t := range all {
		f.targets = append(f.targets, target{t, t.newWorker(&t.groups), make([]*groups.Worker, len(t.rests))})
	}
}

func (f *feeder) add(in *vector.Batch) (err error) {
	for i := 0; i < len(f.coders) && err == nil; i++ {
		f.class[i], f.exact[i], err = f.coders[i].encode(in.Columns[i])
	}
	for i := 0; i < len(f.states) && err == nil; i++ {
		err = f.states[i].read(in)
	}
	for i := 0; i < len(f.targets) && err == nil; i++ {
		err = f.addTo(&f.targets[i], in.Len)
	}
	return err
}

func (f *feeder) addTo(t *target, rows int) error {
	f.columns = f.columns[:0]
	for _, key := range t.set.keys {
		f.columns = append(f.columns, f.class[key])
	}
	keys := f.columns
	for _, key := range t.set.keys {
		if printsOtherwise(f.keys[key].valueType) {
			f.columns = append(f.columns, f.exact[key])
		}
	}
	for i := range f.states {
		state := &f.states[i]
		if state.withinRuns {
			state.markFirsts(keys, rows)
		} else if len(state.restRows) > 0 {
			if t.restWorkers[i] == nil {
				t.restWorkers[i] = t.newWorker(&t.rests[i].groups)
			}
			if err := t.restWorkers[i].Add(state.restColumns(keys, rows), len(state.restRows)); err != nil {
				return err
			}
		}
		f.columns = append(f.columns, state.values...)
	}
	return t.worker.Add(f.columns, rows)
}

// A reporter turns one goroutine's groups into the node's rows.
type reporter struct {
	*tables
	coders []coder
	states []totalResult
	nulls  []int64
	out    vector.Batch
	next   Sink
}

func (a *aggregation) newReporter(t *tables, to Consumer) *reporter {
	r := &reporter{tables: t, coders: a.newCoders(a.keys)}
	columns := plan.Defined(a.node.Keys)
	exprs := append(plan.DefinedAs(plan.PassThrough(columns)), a.results...)
	for i, total := range a.totals {
		columns, r.states = append(columns, total.column), append(r.states, totalResult{total: total, rest: &t.rests[i]})
	}
	for _, grouping := range a.node.Groupings {
		exprs = append(exprs, plan.NewConst(sqltype.Int4, grouping.Value(t.set.keys)))
	}
	r.out.Columns, r.next = make([]vector.Vector, len(columns)), a.projecting(exprs, columns, to).NewSink()
	return r
}

func (r *reporter) report(columns [][]int64, rows int) (err error) {
	r.out.Len = rows
	exact := columns[len(r.set.keys):]
	for key := range r.keys {
		switch at := slices.Index(r.set.keys, key); {
		case at < 0:
			r.out.Columns[key] = vector.Vector{Codes: vector.Fill(&r.nulls, rows, vector.Null)}
		case printsOtherwise(r.keys[key].valueType):
			r.out.Columns[key], exact = r.coders[key].decode(exact[0]), exact[1:]
		default:
			r.out.Columns[key] = r.coders[key].decode(columns[at])
		}
	}
	for i := 0; i < len(r.states) && err == nil; i++ {
		r.out.Columns[len(r.keys)+i], err = r.states[i].compute(r.Context, columns[:len(r.set.keys)], columns[r.set.firstTotals:], rows)
	}
	if err != nil {
		return err
	}
	if err := r.Context.Context.Err(); err != nil {
		return err
	}
	return r.next(&r.out)
}
