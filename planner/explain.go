package planner

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/bind"
	"ridewire/planner/internal/direct"
	"ridewire/planner/internal/explain"
	"ridewire/planner/internal/vector"
)

var explainColumns = []Column{{Name: "QUERY PLAN", Type: sqltype.Text, Modifier: -1}}

type explainOptions struct {
	analyze, costs, summary bool
	sealed                  bool // the plan shows nothing of what stored views read
}

func prepareExplain(statement *Statement, paramTypes []*Type, env *Env) (*Query, error) {
	options, explained, err := readExplain(statement)
	if err != nil {
		return nil, err
	}
	query, err := prepared(func() (*bind.Result, error) { return bind.Explained(explained, paramTypes, env) })
	if err != nil {
		return nil, err
	}
	options.sealed = catalog.In(env).Restricted()
	query.Columns, query.explain = explainColumns, options
	if err := options.checkRights(env); err != nil {
		return nil, err
	}
	return query, nil
}

func (o *explainOptions) checkRights(env *Env) error {
	if catalog.In(env).Restricted() && (o.analyze || !o.sealed) {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for EXPLAIN ANALYZE").
			WithHint("It counts rows that views hide. Use a plain EXPLAIN.")
	}
	return nil
}

// readExplain returns an EXPLAIN's options and the query it explains.
func readExplain(statement *sqltext.Statement) (*explainOptions, *sqltext.Statement, error) {
	node, options := statement.Node.GetExplainStmt(), &explainOptions{costs: true, summary: true}
	for _, item := range node.Options {
		option := item.GetDefElem()
		if err := options.set(option.Defname, optionText(option.Arg)); err != nil {
			err.Position = statement.Position(option.Location)
			return nil, nil, err
		}
	}
	switch {
	case node.Query.GetSelectStmt() != nil:
		return options, &sqltext.Statement{Node: node.Query, Source: statement.Source}, nil
	case node.Query.GetExecuteStmt() != nil, node.Query.GetDeclareCursorStmt() != nil:
		return nil, nil, sqlerr.New(sqlerr.FeatureNotSupported, "only a query can be explained").WithHint("Put the SELECT itself after EXPLAIN.")
	default:
		return nil, nil, sqlerr.New(sqlerr.ReadOnlyTransaction, "cannot explain a write in a read-only transaction")
	}
}

func optionText(arg *pg.Node) string {
	switch {
	case arg == nil:
		return "true"
	case arg.GetInteger() != nil:
		return strconv.Itoa(int(arg.GetInteger().Ival))
	default:
		return strings.ToLower(arg.GetString_().GetSval())
	}
}

func (o *explainOptions) set(name, value string) *sqlerr.Error {
	var ignored bool
	flag, known := map[string]*bool{
		"analyze": &o.analyze, "costs": &o.costs, "summary": &o.summary,
		"verbose": &ignored, "buffers": &ignored, "settings": &ignored, "timing": &ignored, "wal": &ignored,
	}[name]
	switch {
	case name == "format" && value == "text":
	case name == "format":
		return sqlerr.New(sqlerr.FeatureNotSupported, "EXPLAIN in format %s is not supported", value).WithHint("Use FORMAT TEXT.")
	case !known:
		return sqlerr.New(sqlerr.SyntaxError, "unrecognized EXPLAIN option %q", name)
	case value == "true" || value == "on" || value == "1":
		*flag = true
	case value == "false" || value == "off" || value == "0":
		*flag = false
	default:
		return sqlerr.New(sqlerr.SyntaxError, "%s requires a Boolean value", name)
	}
	return nil
}

// explain emits a query's plan. Even without ANALYZE it runs the subqueries that the plan depends on.
func (r *run) explain(query *Query, emit direct.Emit) error {
	r.explaining = true
	options, start, rows := query.explain, time.Now(), 0
	counting := direct.Consumer{NewSink: func() direct.Sink {
		return func(batch *vector.Batch) error {
			rows += batch.Len
			return nil
		}
	}}
	if !options.analyze {
		r.plan(query.plan, r.firstTry())
	} else if err := r.execute(query.plan, counting); err != nil {
		return err
	}
	elapsed := time.Since(start)
	lines := explain.Lines(r.executor, r.steps, explain.Options{Counters: options.analyze, Costs: options.costs})
	if options.analyze && options.summary {
		lines = append(lines, fmt.Sprintf("Rows returned: %d", rows), fmt.Sprintf("Execution Time: %.3f ms", elapsed.Seconds()*1000))
	}
	for _, line := range lines {
		if err := emit([]sqltype.Value{line}); err != nil {
			return err
		}
	}
	return nil
}
