package session

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner"
	"ridewire/wire/internal/temporary"
)

// destination is the columns of a temporary table that an INSERT or a COPY gives values for.
type destination struct {
	table   *temporary.Definition
	places  []int
	columns []catalog.Column
}

// destinationOf takes no names for all columns.
func (s *Session) destinationOf(name *pg.RangeVar, names []string, command string) (to destination, err error) {
	if to.table, err = s.writable(name, command); err != nil {
		return to, err
	}
	if len(names) == 0 {
		for _, column := range to.table.Columns {
			names = append(names, column.Name)
		}
	}
	to.places, err = placesOf(&to.table.Table, names)
	for _, place := range to.places {
		to.columns = append(to.columns, to.table.Columns[place])
	}
	return to, err
}

func placesOf(table *catalog.Table, names []string) ([]int, error) {
	places := make([]int, len(names))
	for i, name := range names {
		places[i] = slices.IndexFunc(table.Columns, func(c catalog.Column) bool { return c.Name == name })
		switch {
		case places[i] < 0:
			return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name)
		case slices.Contains(places[:i], places[i]):
			return nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, name)
		}
	}
	return places, nil
}

func (s *Session) insertDestination(stmt *pg.InsertStmt) (destination, error) {
	names := make([]string, len(stmt.Cols))
	for i, column := range stmt.Cols {
		names[i] = column.GetResTarget().Name
	}
	to, err := s.destinationOf(stmt.Relation, names, "INSERT")
	ofPart := slices.ContainsFunc(stmt.Cols, func(column *pg.Node) bool { return column.GetResTarget().Indirection != nil })
	if err == nil && (stmt.ReturningList != nil || stmt.OnConflictClause != nil || ofPart) {
		err = notForTemporary("INSERT with RETURNING, ON CONFLICT or a subscript")
	}
	return to, err
}

// planInsert returns the query of the rows that an INSERT adds.
func (s *Session) planInsert(st *statement, stmt *pg.InsertStmt) (*planner.Query, error) {
	to, err := s.insertDestination(stmt)
	if err != nil {
		return nil, err
	}
	query, err := planner.PrepareInsertion(&sqltext.Statement{Node: to.sourceOf(stmt), Source: st.Source}, to.columns, st.params, s.env)
	if err == nil && len(query.Columns) < len(stmt.Cols) {
		return nil, sqlerr.New(sqlerr.SyntaxError, "INSERT has more target columns than expressions")
	}
	return query, err
}

// sourceOf returns an INSERT's query with its WITH clause, and with each DEFAULT spelt out. The statement's tree
// stays as it is, since it may be planned again for another table.
func (to destination) sourceOf(stmt *pg.InsertStmt) *pg.Node {
	written := stmt.SelectStmt.GetSelectStmt()
	if written == nil { // DEFAULT VALUES
		return selectOf(nil)
	}
	if written.WithClause != nil && stmt.WithClause != nil {
		inner := &pg.RangeSubselect{Subquery: stmt.SelectStmt, Alias: &pg.Alias{Aliasname: "inserted"}}
		written = selectOf([]*pg.Node{star}, &pg.Node{Node: &pg.Node_RangeSubselect{RangeSubselect: inner}}).GetSelectStmt()
	}
	query := shallowCopy(written)
	if stmt.WithClause != nil {
		query.WithClause = stmt.WithClause
	}
	query.ValuesLists = slices.Clone(query.ValuesLists)
	for i, list := range query.ValuesLists {
		values := slices.Clone(list.GetList().Items)
		for j, value := range values[:min(len(values), len(to.columns))] {
			if value.GetSetToDefault() != nil {
				values[j] = cmp.Or(to.table.Defaults[to.columns[j].Name], null)
			}
		}
		query.ValuesLists[i] = pg.MakeListNode(values)
	}
	return &pg.Node{Node: &pg.Node_SelectStmt{SelectStmt: query}}
}

func shallowCopy(query *pg.SelectStmt) *pg.SelectStmt {
	copied := new(pg.SelectStmt)
	for field, value := range query.ProtoReflect().Range {
		copied.ProtoReflect().Set(field, value)
	}
	return copied
}

// prepareDefault returns the query of a column's default, or nil if that is NULL.
func (s *Session) prepareDefault(table *temporary.Definition, column catalog.Column) (*planner.Query, error) {
	expr := table.Defaults[column.Name]
	if expr == nil {
		return nil, nil
	}
	query, err := planner.PrepareInsertion(&sqltext.Statement{Node: selectOf([]*pg.Node{expr})}, []catalog.Column{column}, nil, s.env)
	if err == nil && len(query.Params) > 0 {
		return nil, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", len(query.Params))
	}
	return query, err
}

func (s *Session) insert(p *portal, stmt *pg.InsertStmt) (tag string, err error) {
	to, err := s.insertDestination(stmt)
	if err != nil {
		return "", err
	}
	to.places = to.places[:len(p.query.Columns)]
	ctx, cancel := s.interruptible()
	defer cancel()
	count, err := s.fill(ctx, to, func(take func([]sqltype.Value) error) error { return s.eachRow(ctx, p.query, p.args, take) })
	return "INSERT 0 " + strconv.Itoa(count), err
}

// fill adds the rows that a source yields, with defaults in the columns that they leave out.
func (s *Session) fill(ctx context.Context, to destination, source func(take func([]sqltype.Value) error) error) (count int, err error) {
	defaults := make([]*planner.Query, len(to.table.Columns))
	for place, column := range to.table.Columns {
		if slices.Contains(to.places, place) {
			continue
		}
		if defaults[place], err = s.prepareDefault(to.table, column); err != nil {
			return 0, err
		}
	}
	return s.temporary.Append(to.table.Name, func(add func([]sqltype.Value) error) error {
		return source(func(given []sqltype.Value) error {
			row := make([]sqltype.Value, len(defaults))
			for i, place := range to.places {
				row[place] = given[i]
			}
			for place, query := range defaults {
				if query == nil {
					continue
				}
				for computed, err := range s.Engine.Run(ctx, query, s.tx.data.snapshot, s.env, nil) {
					if err != nil {
						return err
					}
					row[place] = computed[0]
				}
			}
			return add(row)
		})
	})
}
