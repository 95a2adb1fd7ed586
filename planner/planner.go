// Package planner turns a query into rows: it binds the query, pushes what it can down into the index, and
// runs the rest in Go or in embedded DuckDB.
//
//	query, err := planner.Prepare(statement, nil, env)
//	for row, err := range engine.Run(ctx, query, snapshot, env, params) {
//		...
//	}
package planner

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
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
type Query struct {
	Columns []Column
	Params  []*sqltype.Type

	plan    plan.Node
	explain *explainOptions // set for EXPLAIN
}

// Prepare binds a SELECT, VALUES, TABLE or EXPLAIN. A parameter type that is nil or left out is inferred.
func Prepare(statement *sqltext.Statement, paramTypes []*sqltype.Type, env *sqltype.Env) (*Query, error) {
	query := new(Query)
	if err := duck.Recovered(func() (err error) {
		if statement.Node.GetExplainStmt() != nil {
			if query.explain, statement, err = readExplain(statement); err != nil {
				return err
			}
		}
		bound, err := bind.Select(statement, paramTypes, env)
		if err == nil {
			query.Columns, query.Params, query.plan = bound.Columns, bound.Params, rewrite.Normalize(bound.Plan)
		}
		return err
	}); err != nil {
		return nil, err
	}
	if query.explain != nil {
		query.Columns = explainColumns
	}
	return query, nil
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
				return r.execute(query.plan, emit)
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
