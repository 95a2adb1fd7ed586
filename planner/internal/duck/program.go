package duck

import (
	"errors"
	"sync"

	api "github.com/duckdb/duckdb-go-bindings"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A program is an expression that DuckDB has Go compute, a chunk of rows at a time.
type program struct {
	statement *statement
	expr      *plan.Expr
	inputs    []*plan.Column

	lock sync.Mutex
	idle []*evaluator
}

// An evaluator is one thread's copy of a program.
type evaluator struct {
	*eval.Vectorized
	reader *chunkReader
	writer writer
}

func (p *program) take() *evaluator {
	p.lock.Lock()
	defer p.lock.Unlock()
	if len(p.idle) == 0 {
		return &evaluator{Vectorized: p.statement.executor.Vectorize(p.expr, p.inputs), reader: newChunkReader(plan.ColumnTypes(p.inputs))}
	}
	e := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	return e
}

func (p *program) put(e *evaluator) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.idle = append(p.idle, e)
}

func (p *program) evaluate(input api.DataChunk, output api.Vector) error {
	if err := p.statement.executor.Context.Context.Err(); err != nil {
		return err
	}
	e := p.take()
	defer p.put(e)
	batch, err := e.reader.read(input, 1)
	if err != nil {
		return err
	}
	to := newColumnWriter(output, p.expr.Type, batch.Len)
	compute := func(rows *vector.Batch, start int) error {
		result, err := e.Eval(rows)
		if err != nil {
			return err
		}
		var values []sqltype.Value
		if result.Dictionary != nil {
			values = result.Dictionary.Values
		}
		e.writer.write(p.statement, to, start, result, values)
		return nil
	}
	if err := compute(batch, 0); !errors.Is(err, eval.ErrLargeValues) {
		return err
	}
	for i := 0; i < batch.Len && err == nil; i++ {
		err = compute(new(vector.Batch).Slice(batch, i, i+1), i)
	}
	return err
}
