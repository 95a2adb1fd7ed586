package planner

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"

	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/bind"
	"ridewire/planner/internal/duck"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
)

// Expression is a scalar expression over one row of text columns, such as a line of a file.
type Expression struct {
	// Columns are those that it names.
	Columns []string
	Type    *sqltype.Type

	expr   *plan.Expr
	inputs []*plan.Column
	env    *sqltype.Env
}

var errNotScalar = errors.New("it must be one expression over the row's columns, with no subquery, aggregate, window or parameter")

// PrepareExpression binds an expression, taking every name in it for a column of type text.
func PrepareExpression(text string, env *sqltype.Env) (*Expression, error) {
	e := &Expression{env: env}
	if err := duck.Recovered(func() error { return e.bind(text) }); err != nil {
		return nil, err
	}
	return e, nil
}

// bind reads the expression as the one target of a query over a row of VALUES. The line end closes any comment.
func (e *Expression) bind(text string) error {
	query := "SELECT " + text + "\n"
	statement, err := parseOne(query)
	if err != nil {
		return err
	}
	if e.Columns, err = columnsNamed(statement.Node); err != nil {
		return err
	}
	if len(e.Columns) > 0 {
		names := make([]string, len(e.Columns))
		for i, name := range e.Columns {
			names[i] = sqltype.QuoteIdentifier(name)
		}
		query += fmt.Sprintf("FROM (VALUES (NULL::text%s)) AS file (%s)", strings.Repeat(", NULL::text", len(names)-1), strings.Join(names, ", "))
		if statement, err = parseOne(query); err != nil {
			return err
		}
	}
	bound, err := bind.Select(statement, nil, e.env)
	if err != nil {
		return err
	}
	top, isProject := bound.Plan.(*plan.Project)
	if !isProject || len(top.Definitions) != 1 || len(bound.Params) > 0 || plan.AnyNode(top, isMoreThanValues) {
		return errNotScalar
	}
	e.expr, e.inputs, e.Type = top.Definitions[0].Expr, top.Input.Columns(), top.Definitions[0].Expr.Type
	if e.expr.Has(plan.IsSubquery) || len(e.inputs) != len(e.Columns) {
		return errNotScalar
	}
	return nil
}

func parseOne(sql string) (*sqltext.Statement, error) {
	statements, err := sqltext.Parse(sql)
	if err != nil {
		return nil, err
	}
	if len(statements) != 1 {
		return nil, errNotScalar
	}
	return statements[0], nil
}

func columnsNamed(node *pg.Node) (names []string, err error) {
	err = protorange.Range(node.ProtoReflect(), func(path protopath.Values) error {
		message, isMessage := path.Index(-1).Value.Interface().(protoreflect.Message)
		if !isMessage {
			return nil
		}
		if column, isColumn := message.Interface().(*pg.ColumnRef); isColumn {
			name := column.Fields[0].GetString_().GetSval()
			if len(column.Fields) > 1 || name == "" {
				return errNotScalar
			}
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		return nil
	})
	return names, err
}

func isMoreThanValues(node plan.Node) bool {
	switch node.(type) {
	case *plan.Project, *plan.Values:
		return false
	}
	return true
}

// Compile returns the expression's function of a value for each of Columns. It is for one goroutine at a time.
func (e *Expression) Compile(ctx context.Context) func(row []sqltype.Value) (sqltype.Value, error) {
	evaluate := eval.Context{Context: ctx, Env: e.env, Memory: &eval.Memory{Limit: math.MaxInt64}}.Compile(e.expr, e.inputs)
	return func(row []sqltype.Value) (value sqltype.Value, err error) {
		err = duck.Recovered(func() (err error) {
			value, err = evaluate(row)
			return err
		})
		return value, err
	}
}
