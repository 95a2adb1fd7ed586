package direct

import (
	"math"
	"slices"
	"sync"

	"ridewire/internal/groups"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A rest counts, by group and value, the rows of a total that its measures do not hold. Those are all the rows of a
// percentile or a DISTINCT, and the odd NaN of a sum. Only each different value is ever boxed and sorted.
type rest struct {
	*total
	keys   int
	groups groups.Aggregation

	// These are set when it is settled. The rows of the group with a number start at starts[number].
	lock    sync.Mutex
	numbers groups.Numbering
	starts  []int32
	rows    []restRow
	tuples  []sqltype.Value // the arguments of each, in the call's order
	order   rowOrder
}

type restRow struct {
	group, tuple uint32
	weight       int64
}

// Limits on a settled rest, beyond which the aggregate is left to DuckDB.
const mostRestRows, mostRestTuples = 12 << 20, 2 << 20

func (r *rest) reset(t *total, keys int) {
	r.total, r.keys = t, keys
	layout := groups.Layout{Keys: keys + len(t.args), Measures: []groups.Function{groups.Sum}, Null: vector.Null}
	if t.kind == countDistinct {
		layout.Measures = nil
	}
	r.groups.Reset(layout)
}

func (r *rest) close() {
	r.groups.Close()
	r.rows = r.rows[:0]
}

// restInput is the part of a batch that goes to a rest.
type restInput struct {
	restRows []int32
	codes    [][]int64 // of the total's arguments, then the weights
	picked   [][]int64
	columns  [][]int64
	firsts   groups.Numbering
	numbers  []uint32
}

// chooseRows takes the rows whose truths hold, or all.
func (s *totalState) chooseRows(rows int, truths []int64) {
	if truths != nil {
		s.restRows = rowsWhere(&s.restRows, truths)
		return
	}
	for row := range vector.Resize(&s.restRows, rows) {
		s.restRows[row] = int32(row)
	}
}

func (s *totalState) encodeRest(in *vector.Batch) error {
	s.codes = s.codes[:0]
	if len(s.restRows) == 0 {
		return nil
	}
	for i, at := range s.args {
		class, exact, err := s.coders[i].encode(in.Columns[at])
		if err != nil {
			return err
		}
		if s.kind == countDistinct {
			exact = class
		}
		s.codes = append(s.codes, exact)
	}
	switch {
	case s.weight >= 0:
		s.codes = append(s.codes, in.Columns[s.weight].Natives(&s.natives))
	case s.kind != countDistinct:
		s.codes = append(s.codes, vector.Fill(&s.natives, in.Len, 1))
	}
	return nil
}

// restColumns returns the rows for the rest of a grouping set with some keys.
func (s *totalState) restColumns(keys [][]int64, rows int) [][]int64 {
	s.columns = append(append(s.columns[:0], keys...), s.codes...)
	for len(s.picked) < len(s.columns) {
		s.picked = append(s.picked, nil)
	}
	for i := 0; len(s.restRows) < rows && i < len(s.columns); i++ {
		s.columns[i] = vector.Vector{Codes: s.columns[i]}.Pick(&s.picked[i], s.restRows).Codes
	}
	return s.columns
}

// markFirsts counts each value once in each group, where no later batch can repeat it.
func (s *totalState) markFirsts(keys [][]int64, rows int) {
	columns := s.restColumns(keys, rows)
	s.firsts.Reset(len(columns), vector.Null)
	s.values[0] = vector.Fill(&s.buffers[0], rows, 0)
	for _, row := range s.firsts.Number(vector.Resize(&s.numbers, rows), columns) {
		s.values[0][row] = vector.BoolCode(s.codes[0][row] != vector.Null)
	}
}

// settle makes a rest ready to be folded, or counts the different values of a countDistinct into its groups.
func (t *tables) settle(r *rest, goroutines int) error {
	if r.kind != countDistinct {
		return r.arrange(t.aggregation)
	}
	return r.groups.Drain(goroutines, func() groups.Rows {
		worker, row := t.newWorker(&t.groups), make([][]int64, len(t.set.keys)+len(t.set.layout.Measures))
		var ones []int64
		return func(columns [][]int64, rows int) error {
			for i, code := range columns[r.keys] {
				vector.Resize(&ones, rows)[i] = vector.BoolCode(code != vector.Null)
			}
			copy(row, columns[:r.keys])
			row[t.set.firstTotals+r.first] = ones
			return worker.Add(row, rows)
		}
	})
}

// arrange puts the rows in order of their groups' numbers, and numbers the tuples in the call's order.
func (r *rest) arrange(a *aggregation) error {
	var tuples groups.Numbering
	var rows []restRow
	var groupNumbers, tupleNumbers []uint32
	r.numbers.Reset(r.keys, vector.Null)
	tuples.Reset(len(r.args), vector.Null)
	err := r.groups.Drain(1, func() groups.Rows {
		return func(columns [][]int64, count int) error {
			r.numbers.Number(vector.Resize(&groupNumbers, count), columns)
			tuples.Number(vector.Resize(&tupleNumbers, count), columns[r.keys:])
			for i, weight := range columns[len(columns)-1] {
				rows = append(rows, restRow{groupNumbers[i], tupleNumbers[i], weight})
			}
			if len(rows) > mostRestRows || tuples.Count > mostRestTuples {
				return groups.ErrTooMany
			}
			return a.Context.Context.Err()
		}
	})
	if err != nil || len(rows) == 0 {
		r.starts = append(r.starts[:0], 0)
		return err
	}
	ranks := r.rankTuples(a, &tuples)
	r.starts = append(r.starts[:0], make([]int32, r.numbers.Count+1)...)
	for _, row := range rows {
		r.starts[row.group+1]++
	}
	for group := range r.numbers.Count {
		r.starts[group+1] += r.starts[group]
	}
	next := slices.Clone(r.starts)
	vector.Resize(&r.rows, len(rows))
	for _, row := range rows {
		row.tuple = ranks[row.tuple]
		r.rows[next[row.group]] = row
		next[row.group]++
	}
	return nil
}

// rankTuples boxes the tuples, and returns the place of each in the call's order. Those that the order cannot tell
// apart share a place under DISTINCT, so that only the first counts.
func (r *rest) rankTuples(a *aggregation, tuples *groups.Numbering) []uint32 {
	all, coders := &vector.Batch{Len: tuples.Count}, a.newCoders(r.books)
	for i := range coders {
		all.Columns = append(all.Columns, coders[i].decode(tuples.Keys[i]))
	}
	keys := slices.Clone(r.call.Order)
	for i := 0; r.call.Distinct && i < len(r.call.Args); i++ {
		keys = append(keys, plan.SortKey{Expr: r.call.Args[i]})
	}
	r.order.reset(all, keys, counting(0, len(keys)))
	numbers, ranks := r.order.sortAll(tuples.Count), make([]uint32, tuples.Count)
	width := len(r.call.Args)
	r.tuples = vector.Resize(&r.tuples, tuples.Count*width)
	for rank, number := range numbers {
		ranks[number] = uint32(rank)
		if r.call.Distinct && rank > 0 && r.order.compare(numbers[rank-1], number) == 0 {
			ranks[number] = ranks[numbers[rank-1]]
		}
		for i := range width {
			at := len(r.call.Order) + i
			r.tuples[rank*width+i] = all.Columns[at].Value(coders[at].valueType, int(number))
		}
	}
	return ranks
}

// folding is a totalResult's buffers for its rest.
type folding struct {
	groupNumbers []uint32
	weighted     []sqlfunc.WeightedRow
	folded       vector.Boxes
}

// foldIn returns each group's result from its rest, and from the value that its measures hold unless that is NULL.
func (r *totalResult) foldIn(c eval.Context, keys [][]int64, held vector.Vector) (vector.Vector, error) {
	r.rest.lock.Lock()
	r.rest.numbers.Number(vector.Resize(&r.groupNumbers, len(held.Codes)), keys)
	r.rest.lock.Unlock()
	direct := make([]sqltype.Value, len(r.call.Direct))
	if err := eval.Fill(direct, c.CompileAll(r.call.Direct, nil), nil); err != nil {
		return held, err
	}
	site := c.Site(slices.Concat(r.call.Direct, r.call.Args), r.column.Type)
	site.Descending = len(r.call.Order) > 0 && r.call.Order[0].Descending
	r.folded.Reset()
	for i, number := range r.groupNumbers {
		r.weighted = r.rest.appendRows(r.weighted[:0], int(number))
		if held.Codes[i] != vector.Null {
			r.weighted = append(r.weighted, sqlfunc.WeightedRow{Args: []sqltype.Value{held.Value(r.column.Type, i)}, Weight: 1})
		}
		value, err := r.call.Func.Fold(site, direct, r.weighted)
		if err == nil {
			err = c.Memory.Account(value)
		}
		if err != nil {
			return held, err
		}
		r.folded.Add(value)
	}
	return r.folded.Vector(), nil
}

// appendRows appends the rows of the group with a number, which may be one that has none. Only one goroutine has it.
func (r *rest) appendRows(weighted []sqlfunc.WeightedRow, number int) []sqlfunc.WeightedRow {
	if number+1 >= len(r.starts) {
		return weighted
	}
	rows := r.rows[r.starts[number]:r.starts[number+1]]
	if len(r.call.Order) > 0 || r.call.Distinct {
		slices.SortFunc(rows, func(a, b restRow) int { return int(a.tuple) - int(b.tuple) })
	}
	for i, row := range rows {
		if r.call.Distinct && i > 0 && row.tuple == rows[i-1].tuple {
			continue
		}
		if r.call.Distinct {
			row.weight = 1
		}
		width := len(r.call.Args)
		weighted = append(weighted, sqlfunc.WeightedRow{Args: r.tuples[int(row.tuple)*width:][:width], Weight: row.weight})
	}
	return weighted
}

// The aggregates that have no Fold of their own.
var (
	leastOfRows, greatestOfRows = extremeOfRows(-1), extremeOfRows(1)
	sumOfRows                   = &sqlfunc.Func{Fold: sumRows}
)

func extremeOfRows(direction int) *sqlfunc.Func {
	return &sqlfunc.Func{Fold: func(_ *sqlfunc.Call, _ []sqltype.Value, rows []sqlfunc.WeightedRow) (extreme sqltype.Value, _ error) {
		for _, row := range rows {
			if value := row.Args[0]; value != nil && (extreme == nil || sqltype.Compare(value, extreme)*direction > 0) {
				extreme = value
			}
		}
		return extreme, nil
	}}
}

// sumRows adds up in numerics, but for floats. An interval is three of them.
func sumRows(c *sqlfunc.Call, _ []sqltype.Value, rows []sqlfunc.WeightedRow) (sqltype.Value, error) {
	var sums [3]sqltype.Decimal
	float, finite, found := 0.0, true, false
	for _, row := range rows {
		var terms [3]sqltype.Decimal
		switch value := row.Args[0].(type) {
		case nil:
			continue
		case float64:
			float, finite = float+value*float64(row.Weight), finite && vector.IsFinite(vector.FloatCode(value))
		case int64:
			terms[0] = sqltype.DecimalFromInt(value)
		case sqltype.Decimal:
			terms[0] = value
		case sqltype.Span:
			terms = [3]sqltype.Decimal{sqltype.DecimalFromInt(value.Micros), sqltype.DecimalFromInt(int64(value.Days)), sqltype.DecimalFromInt(int64(value.Months))}
		}
		for i, term := range terms {
			sums[i] = sums[i].Add(term.Mul(sqltype.DecimalFromInt(row.Weight)))
		}
		found = true
	}
	first, firstFits := sums[0].Int64()
	days, daysFit := sums[1].Int64()
	months, monthsFit := sums[2].Int64()
	switch kind := c.Returns.Kind; {
	case !found:
		return nil, nil
	case kind == sqltype.NumericKind:
		return sums[0].Checked()
	case kind == sqltype.FloatKind && (!finite || !math.IsInf(float, 0)):
		return float, nil
	case kind == sqltype.IntKind && firstFits:
		return first, nil
	case kind != sqltype.IntervalKind:
		return nil, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow")
	case firstFits && daysFit && monthsFit && days == int64(int32(days)) && months == int64(int32(months)):
		return sqltype.Span{Months: int32(months), Days: int32(days), Micros: first}, nil
	default:
		return nil, sqltype.ErrIntervalRange()
	}
}
