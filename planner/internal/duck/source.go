package duck

import (
	"context"

	api "github.com/duckdb/duckdb-go-bindings"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// chunkRows is the capacity of DuckDB's vectors.
const chunkRows = 2048

// A source is a part of the plan that runs in Go and that DuckDB reads as a table.
type source struct {
	statement *statement
	node      plan.Node
	columns   []*plan.Column
	names     []string // of the columns, or of one filler when there are none
}

func (s *source) describe(bind api.BindInfo) {
	for i, name := range s.names {
		logical := layoutOf(s.typeOf(i)).logicalType()
		api.BindAddResultColumn(bind, name, logical)
		api.DestroyLogicalType(&logical)
	}
	api.BindSetCardinality(bind, api.IdxT(s.statement.executor.EstimateRows(s.node)), false)
}

func (s *source) typeOf(i int) *sqltype.Type {
	if len(s.columns) == 0 {
		return sqltype.Bool
	}
	return s.columns[i].Type
}

// A reader is one pass over a source; DuckDB may make several. The plan runs on a goroutine of its own,
// because it pushes rows while DuckDB pulls them from changing threads.
type reader struct {
	*source
	stop    context.CancelFunc
	batches chan *batch
	spare   chan *batch
	err     error // valid once batches is closed
}

type batch struct {
	rows   int
	values []sqltype.Value // row after row
}

func (r *reader) start() {
	executor := r.statement.executor
	executor.Context.Context, r.stop = context.WithCancel(executor.Context.Context)
	r.batches, r.spare = make(chan *batch, 1), make(chan *batch, 2)
	ctx, current := executor.Context.Context, new(batch)
	send := func() error {
		select {
		case r.batches <- current:
		case <-ctx.Done():
			return ctx.Err()
		}
		select {
		case current = <-r.spare:
			current.rows, current.values = 0, current.values[:0]
		default:
			current = new(batch)
		}
		return nil
	}
	r.statement.readers.Go(func() {
		defer close(r.batches)
		r.err = Recovered(func() error {
			return executor.Run(r.node, func(row []sqltype.Value) error {
				current.values = append(current.values, row...)
				if current.rows++; current.rows < chunkRows {
					return nil
				}
				return send()
			})
		})
		if r.err == nil && current.rows > 0 {
			r.err = send()
		}
	})
}

// read fills a chunk, or leaves it empty at the end.
func (r *reader) read(chunk api.DataChunk) error {
	if r.batches == nil {
		r.start()
	}
	next, more := <-r.batches
	if !more {
		api.DataChunkSetSize(chunk, 0)
		return r.err
	}
	width := len(r.columns)
	for i := range r.names {
		v := writeVector(api.DataChunkGetVector(chunk, api.IdxT(i)), r.typeOf(i), next.rows)
		for row := range next.rows {
			if width == 0 {
				v.set(row, true)
			} else {
				v.set(row, next.values[row*width+i])
			}
		}
	}
	api.DataChunkSetSize(chunk, api.IdxT(next.rows))
	select {
	case r.spare <- next:
	default:
	}
	return nil
}
