package duck

import (
	"context"
	"runtime"
	"slices"
	"sync"

	api "github.com/duckdb/duckdb-go-bindings"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/direct"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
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

// A reader is one pass over a source; DuckDB may make several. The plan runs on goroutines of its own,
// because it pushes rows while DuckDB pulls them from changing threads.
type reader struct {
	*source
	stop    context.CancelFunc
	parcels chan *parcel
	spare   sync.Pool
	err     error // valid once parcels is closed
	// writers has those of the columns, once for each thread that may read at a time.
	writers  chan []writer
	starting sync.Once
}

// inAnyOrder reports whether the source's rows may be made on several goroutines. What does not read the index has
// one anyway, and may have more rows than DuckDB will ask for.
func (s *source) inAnyOrder() bool { return s.statement.readsAll && plan.ReadsIndex(s.node) }

func newReader(s *source) *reader {
	const manyRows = 100_000
	isSort := func(node plan.Node) bool {
		_, is := node.(*plan.Sort)
		return is
	}
	threads := 1
	if s.inAnyOrder() && !plan.AnyNode(s.node, isSort) && s.statement.executor.EstimateRows(s.node) > manyRows {
		threads = runtime.GOMAXPROCS(0)
	}
	r := &reader{source: s, writers: make(chan []writer, threads)}
	for range threads {
		r.writers <- make([]writer, len(s.names))
	}
	return r
}

// A parcel is a copy of a batch, which outlives the call that handed it on.
type parcel struct {
	rows    int
	columns []vector.Vector
	// values has each dictionary's as they were, since its goroutine goes on changing it.
	values [][]sqltype.Value
}

func (r *reader) start() {
	executor := r.statement.executor
	executor.Context.Context, r.stop = context.WithCancel(executor.Context.Context)
	r.parcels = make(chan *parcel, 4*cap(r.writers))
	ctx := executor.Context.Context
	send := func(in *vector.Batch) error {
		for start := 0; start < in.Len; start += chunkRows {
			select {
			case r.parcels <- r.pack(in, start, min(start+chunkRows, in.Len)):
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	}
	r.statement.readers.Go(func() {
		defer close(r.parcels)
		r.err = Recovered(func() error {
			return executor.Stream(r.node, direct.Consumer{NewSink: func() direct.Sink { return send }, Concurrent: r.inAnyOrder()})
		})
	})
}

func (r *reader) pack(in *vector.Batch, start, end int) *parcel {
	p, _ := r.spare.Get().(*parcel)
	if p == nil {
		p = &parcel{columns: make([]vector.Vector, len(in.Columns)), values: make([][]sqltype.Value, len(in.Columns))}
	}
	p.rows = end - start
	for i, v := range in.Columns {
		v.Codes, p.values[i] = append(p.columns[i].Codes[:0], v.Codes[start:end]...), nil
		if v.Dictionary != nil {
			p.values[i] = v.Dictionary.Values
			if !v.Dictionary.Lasting {
				v.Dictionary, p.values[i] = passing, slices.Clone(p.values[i])
			}
		}
		p.columns[i] = v
	}
	return p
}

// passing stands in a parcel for a dictionary that is not lasting.
var passing = new(vector.Dictionary)

// read fills a chunk, or leaves it empty at the end.
func (r *reader) read(chunk api.DataChunk) error {
	r.starting.Do(r.start)
	next, more := <-r.parcels
	if !more {
		api.DataChunkSetSize(chunk, 0)
		return r.err
	}
	writers := <-r.writers
	defer func() { r.writers <- writers }()
	for i := range r.names {
		column := newColumnWriter(api.DataChunkGetVector(chunk, api.IdxT(i)), r.typeOf(i), next.rows)
		if len(r.columns) == 0 {
			for row := range next.rows {
				column.set(row, true)
			}
			break
		}
		writers[i].write(r.statement, column, 0, next.columns[i], next.values[i])
	}
	api.DataChunkSetSize(chunk, api.IdxT(next.rows))
	r.spare.Put(next)
	return nil
}
