package planner

import (
	"slices"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/bind"
	"ridewire/planner/internal/duck"
)

// DefineView checks a query, and returns the declaration of a view of it. Names, if any, replace those of its first columns.
func DefineView(name string, query *Statement, env *Env, names ...string) (*catalog.Table, error) {
	if query.Node.GetSelectStmt() == nil {
		return nil, sqlerr.New(sqlerr.SyntaxError, "a view is a SELECT, VALUES or TABLE")
	}
	view := &catalog.Table{Name: name, View: true}
	err := duck.Recovered(func() (err error) {
		var columns []Column
		if view.Query, columns, err = bind.View(query, env); err != nil {
			return err
		}
		view.Columns, err = Declare(columns, names...)
		return err
	})
	if err != nil {
		return nil, err
	}
	return view, nil
}

// Declare returns a result's columns as those of a table or view, or says why they cannot be.
func Declare(columns []Column, names ...string) ([]catalog.Column, error) {
	if len(names) > len(columns) {
		return nil, sqlerr.New(sqlerr.SyntaxError, "too many column names were specified")
	}
	declared := make([]catalog.Column, len(columns))
	for i, c := range columns {
		if i < len(names) {
			c.Name = names[i]
		}
		switch {
		case slices.ContainsFunc(declared[:i], func(earlier catalog.Column) bool { return earlier.Name == c.Name }):
			return nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, c.Name)
		case c.Type.Category == sqltype.Record.Category, c.Type.OID == sqltype.Record.Array.OID:
			return nil, sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, c.Name, c.Type)
		}
		declared[i] = catalog.Column{Name: c.Name, Type: c.Type}.WithModifier(c.Modifier)
	}
	return declared, nil
}
