// Package planner turns a query into rows: it binds the query, pushes what it can down into the index, and
// runs the rest in Go or in embedded DuckDB.
//
// A program can embed it to query a store without a server, as the example shows: Parse, NewEnv, Prepare and an
// Engine are for that, and DefineView for keeping a view with a store. The other names serve package wire.
package planner

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/bind"
	"ridewire/planner/internal/direct"
	"ridewire/planner/internal/duck"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/rewrite"
)

// Options configure an Engine.
type Options struct {
	// MemoryLimit is the bytes that all running joins, sorts and aggregates share before they spill to disk.
	// The values that queries compute may take as much again. Zero means 2 GiB.
	MemoryLimit int64
}

const defaultMemoryLimit = 2 << 30

// Engine runs queries. It is safe for concurrent use.
type Engine struct {
	database *duck.Database
	memory   eval.Memory
}

// NewEngine returns an engine, which must be closed.
func NewEngine(options Options) (*Engine, error) {
	if options.MemoryLimit < 0 {
		return nil, errors.New("the query memory limit cannot be negative")
	}
	limit := cmp.Or(options.MemoryLimit, defaultMemoryLimit)
	return &Engine{database: duck.New(limit), memory: eval.Memory{Limit: limit}}, nil
}

// Close frees the engine. No query may be running.
func (e *Engine) Close() error { return e.database.Close() }

// Column describes a column of a query's result.
type Column = bind.Column

// Query is a bound query. It holds no data, so it can be run any number of times, on any snapshot, at once.
// It keeps the columns and views that it was prepared with, so prepare it again when the catalog's Version changes.
type Query struct {
	Columns []Column
	Params  []*sqltype.Type

	plan    plan.Node
	tables  []*catalog.Table // those read with the user's own rights
	explain *explainOptions  // set for EXPLAIN
}

// Prepare binds a SELECT, VALUES, TABLE or EXPLAIN. A parameter type that is nil or left out is inferred.
func Prepare(statement *Statement, paramTypes []*Type, env *Env) (*Query, error) {
	if statement.Node.GetExplainStmt() != nil {
		return prepareExplain(statement, paramTypes, env)
	}
	return prepared(func() (*bind.Result, error) { return bind.Select(statement, paramTypes, env) })
}

// PrepareInsertion is Prepare for the query of an INSERT. Its values get the types of the first of some columns.
func PrepareInsertion(statement *Statement, into []catalog.Column, paramTypes []*Type, env *Env) (*Query, error) {
	return prepared(func() (*bind.Result, error) { return bind.Insertion(statement, into, paramTypes, env) })
}

func prepared(binding func() (*bind.Result, error)) (query *Query, err error) {
	err = duck.Recovered(func() error {
		bound, err := binding()
		if err == nil {
			query = &Query{Columns: bound.Columns, Params: bound.Params, plan: rewrite.Normalize(bound.Plan), tables: bound.Tables}
		}
		return err
	})
	return query, err
}

// CheckRights returns an error if the user may no longer read all that the query does.
func (q *Query) CheckRights(env *Env) error {
	for _, table := range q.tables {
		if !catalog.In(env).MayRead(table) {
			return bind.Denied(table)
		}
	}
	if q.explain != nil {
		return q.explain.checkRights(env)
	}
	return nil
}

// errStopped ends a run whose consumer wants no more rows.
var errStopped = errors.New("stopped")

// Run streams a query's rows, and ends with an error if there is one. A row is valid until the next.
func (e *Engine) Run(
	ctx context.Context, query *Query, snapshot *index.Snapshot, env *sqltype.Env, params []sqltype.Value,
) iter.Seq2[[]sqltype.Value, error] {
	return func(yield func([]sqltype.Value, error) bool) {
		r := &run{
			database: e.database, params: params, pushdown: pushdownMode(env),
			executor: direct.Executor{Context: eval.Context{Context: ctx, Env: env, Memory: &e.memory}, Snapshot: snapshot},
		}
		yielding := false
		emit := func(row []sqltype.Value) error {
			yielding = true
			more := yield(row, nil)
			if yielding = false; !more {
				return errStopped
			}
			return nil
		}
		err := duck.Recovered(func() error {
			switch {
			case len(params) != len(query.Params):
				return sqlerr.New(sqlerr.ProtocolViolation, "got %d parameters, but the statement needs %d", len(params), len(query.Params))
			case query.explain != nil:
				return r.explain(query, emit)
			default:
				return r.execute(query.plan, direct.Emitting(query.plan.Columns(), emit))
			}
		})
		if yielding {
			panic(err) // the consumer's own panic, which an iterator may not swallow
		}
		if err != nil && !errors.Is(err, errStopped) {
			yield(nil, err)
		}
	}
}

func pushdownMode(env *sqltype.Env) (mode string) {
	if env.Settings != nil {
		mode, _ = env.Settings.Get("ridewire.pushdown")
	}
	return mode
}
