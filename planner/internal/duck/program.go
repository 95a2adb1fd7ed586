package duck

import (
	"sync"

	api "github.com/duckdb/duckdb-go-bindings"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
)

// A program is an expression that DuckDB has Go compute, a chunk of rows at a time.
type program struct {
	statement *statement
	args      []*sqltype.Type
	returns   *sqltype.Type
	compiled  sync.Pool // of eval.Func, which threads cannot share
}

func (p *program) evaluate(input api.DataChunk, output api.Vector) error {
	if err := p.statement.executor.Context.Context.Err(); err != nil {
		return err
	}
	compute := p.compiled.Get().(eval.Func)
	defer p.compiled.Put(compute)
	result, at := writeVector(output, p.returns, int(api.DataChunkGetSize(input))), 0
	return eachRow(input, 1, p.args, func(row []sqltype.Value) error {
		value, err := compute(row)
		if err == nil {
			result.set(at, value)
			at++
		}
		return err
	})
}

// eachRow emits the rows of a chunk's columns from first on, which have the given types.
func eachRow(chunk api.DataChunk, first int, types []*sqltype.Type, emit func([]sqltype.Value) error) (err error) {
	vectors, row := make([]*vector, len(types)), make([]sqltype.Value, len(types))
	for i, t := range types {
		if vectors[i], err = readVector(api.DataChunkGetVector(chunk, api.IdxT(first+i)), t); err != nil {
			return err
		}
	}
	for at := range int(api.DataChunkGetSize(chunk)) {
		for i, v := range vectors {
			row[i] = v.get(at)
		}
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}
