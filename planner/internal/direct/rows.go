package direct

import (
	"cmp"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A batcher gathers rows that are made one by one.
type batcher struct {
	sink    Sink
	columns []vector.Boxes
	batch   vector.Batch
	// size grows from a few rows, as a consumer with a limit may want no more.
	size, bytes int
}

// mostBatchBytes bounds the text of a batch of such rows.
const mostBatchBytes = 4 << 20

func newBatcher(width int, sink Sink) *batcher {
	return &batcher{sink: sink, columns: make([]vector.Boxes, width), batch: vector.Batch{Columns: make([]vector.Vector, width)}, size: 64}
}

// add takes a row of some fields of the values.
func (b *batcher) add(values []sqltype.Value, fields []int) error {
	for i, field := range fields {
		b.columns[i].Add(values[field])
		if text, isText := values[field].(string); isText {
			b.bytes += len(text)
		}
	}
	b.batch.Len++
	if b.batch.Len < b.size && b.bytes < mostBatchBytes {
		return nil
	}
	b.size = min(4*b.size, scan.BatchSize)
	return b.flush()
}

func (b *batcher) flush() error {
	if b.batch.Len == 0 {
		return nil
	}
	for i := range b.columns {
		b.batch.Columns[i] = b.columns[i].Vector()
	}
	err := b.sink(&b.batch)
	for i := range b.columns {
		b.columns[i].Reset()
	}
	b.batch.Len, b.bytes = 0, 0
	return err
}

// counting returns so many integers from a first.
func counting(first, count int) []int {
	integers := make([]int, count)
	for i := range integers {
		integers[i] = first + i
	}
	return integers
}

func (x Executor) rows(rows [][]sqltype.Value, fields []int, sink Sink) error {
	b := newBatcher(len(fields), sink)
	for _, row := range rows {
		if err := cmp.Or(b.add(row, fields), x.Context.Context.Err()); err != nil {
			return err
		}
	}
	return b.flush()
}

// vectors hands on a batch of any length in slices.
func (x Executor) vectors(whole *vector.Batch, to Consumer) error {
	var part vector.Batch
	sink, size := to.NewSink(), int(min(cmp.Or(to.wanted, scan.BatchSize), scan.BatchSize))
	for start := 0; start < whole.Len; start += size {
		if err := cmp.Or(sink(part.Slice(whole, start, min(start+size, whole.Len))), x.Context.Context.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (x Executor) values(values *plan.Values, sink Sink) error {
	b, row, fields := newBatcher(len(values.Output), sink), make([]sqltype.Value, len(values.Output)), counting(0, len(values.Output))
	for _, exprs := range values.Rows {
		if err := eval.Fill(row, x.CompileAll(exprs, nil), nil); err != nil {
			return cmp.Or(b.flush(), err)
		}
		if err := b.add(row, fields); err != nil {
			return err
		}
	}
	return b.flush()
}

func (x Executor) expand(expand *plan.Expand, to Consumer) error {
	columns, width := expand.Input.Columns(), len(expand.Columns())
	types, fields := plan.ColumnTypes(columns), counting(0, width)
	return x.Stream(expand.Input, Consumer{Concurrent: to.Concurrent, NewSink: func() Sink {
		expansion, b := x.CompileExpansion(plan.DefinedAs(expand.Calls), columns), newBatcher(width, to.NewSink())
		expanded := make([]sqltype.Value, width)
		add := func(added []sqltype.Value) error {
			copy(expanded[len(columns):], added) // drops the ordinal unless it has a column
			return b.add(expanded, fields)
		}
		return func(in *vector.Batch) error {
			err := in.EachRow(types, expanded[:len(columns)], func(row []sqltype.Value) error { return expansion(row, add) })
			// The rows before one that fails go on, and may be enough.
			return cmp.Or(b.flush(), err)
		}
	}})
}
