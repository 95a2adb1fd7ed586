package session

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner"
	"ridewire/wire/internal/reply"
)

// maxNameLength is how much of a statement's or portal's name counts, as in PostgreSQL.
const maxNameLength = 63

// accessShareMode is the weakest of LockStmt.Mode.
const accessShareMode = 1

// statement is a parsed statement, with its query planned. Its Node is nil when it is empty.
type statement struct {
	sqltext.Statement
	params         []*sqltype.Type
	query          *planner.Query // the statement itself, or the query within it
	catalogVersion uint64         // that query was prepared with
	columns        []reply.Column // of query, in text form
}

// Parse does the work of a Parse message.
func (s *Session) Parse(name, sql string, oids []uint32) error {
	s.enter()
	if name == "" {
		s.dropStatement(name) // also if the new one fails, or a Bind would run the old
	}
	parsed, err := parse(sql)
	if err != nil {
		return err
	}
	text := &sqltext.Statement{}
	if len(parsed) > 1 {
		return sqlerr.New(sqlerr.SyntaxError, "cannot insert multiple commands into a prepared statement")
	} else if len(parsed) == 1 {
		text = parsed[0]
	}
	types, err := parameterTypes(oids)
	if err != nil {
		return err
	}
	st, err := s.prepare(text, types)
	if err != nil {
		return err
	}
	return s.keepStatement(name, st)
}

// DescribeStatement answers a Describe message about a prepared statement.
func (s *Session) DescribeStatement(name string) error {
	s.enter()
	st, err := s.findStatement(name)
	if err != nil {
		return err
	}
	if err := s.revalidate(st); err != nil {
		return err
	}
	s.Out.DescribeParameters(st.params)
	s.describeRows(s.columnsOf(st))
	return nil
}

// CloseStatement forgets a prepared statement, if there is one. Its portals live on.
func (s *Session) CloseStatement(name string) { s.dropStatement(significant(name)) }

func (s *Session) describeRows(columns []reply.Column, returnsRows bool) {
	if returnsRows {
		s.Out.DescribeRows(columns)
	} else {
		s.Out.Signal(reply.NoData)
	}
}

// parameterTypes leaves nil the types that are to be inferred.
func parameterTypes(oids []uint32) ([]*sqltype.Type, error) {
	types := make([]*sqltype.Type, len(oids))
	for i, oid := range oids {
		if oid == 0 || oid == sqltype.Unknown.OID {
			continue
		}
		if types[i] = sqltype.ByOID(oid); types[i] == nil || types[i].Kind == sqltype.PseudoKind {
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "the type of parameter $%d, with OID %d, is not supported", i+1, oid)
		}
	}
	return types, nil
}

func (s *Session) prepare(text *sqltext.Statement, types []*sqltype.Type) (*statement, error) {
	if err := s.checkNotFailed(text.Node); err != nil {
		return nil, err
	}
	st := &statement{Statement: *text, params: types, catalogVersion: s.catalog.Version()}
	st.Node = asCreateTable(st.Node)
	query, err := queryIn(st.Node)
	if insert := st.Node.GetInsertStmt(); insert != nil {
		st.query, err = s.planInsert(st, insert)
	} else if query != nil && err == nil {
		st.query, err = s.plan(st, query, types)
	}
	if err != nil {
		return nil, err
	}
	if st.query != nil {
		st.params, st.columns = st.query.Params, resultColumns(st.query)
	}
	if i := slices.Index(st.params, nil); i >= 0 {
		return nil, sqlerr.New(sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	return st, nil
}

// queryIn returns the part of a statement that is the planner's, or nil. It refuses what can never run.
func queryIn(node *pg.Node) (*pg.Node, error) {
	switch stmt := node.GetNode().(type) {
	case *pg.Node_SelectStmt:
		return node, nil
	case *pg.Node_ExplainStmt:
		if stmt.ExplainStmt.Query.GetExecuteStmt() != nil {
			return nil, nil // planned when it runs, as the prepared statement may change until then
		}
		return node, nil
	case *pg.Node_DeclareCursorStmt:
		return stmt.DeclareCursorStmt.Query, nil
	case *pg.Node_CopyStmt:
		return copyQuery(stmt.CopyStmt)
	case *pg.Node_CreateTableAsStmt:
		if create := stmt.CreateTableAsStmt; create.Objtype == pg.ObjectType_OBJECT_TABLE && create.Query.GetSelectStmt() != nil {
			return create.Query, checkTemporary(create.Into.Rel, node)
		}
	case *pg.Node_CreateStmt:
		return nil, checkTemporary(stmt.CreateStmt.Relation, node)
	case *pg.Node_ViewStmt:
		return nil, checkTemporary(stmt.ViewStmt.View, node)
	case *pg.Node_DropStmt:
		if kind := stmt.DropStmt.RemoveType; kind == pg.ObjectType_OBJECT_TABLE || kind == pg.ObjectType_OBJECT_VIEW {
			return nil, nil
		}
	case *pg.Node_VacuumStmt:
		if !stmt.VacuumStmt.IsVacuumcmd && stmt.VacuumStmt.Rels != nil {
			return nil, nil
		}
	case *pg.Node_LockStmt:
		if stmt.LockStmt.Mode == accessShareMode {
			return nil, nil
		}
	case nil, *pg.Node_InsertStmt, *pg.Node_TruncateStmt, *pg.Node_TransactionStmt, *pg.Node_VariableSetStmt, *pg.Node_VariableShowStmt, *pg.Node_DiscardStmt,
		*pg.Node_FetchStmt, *pg.Node_ClosePortalStmt, *pg.Node_PrepareStmt, *pg.Node_ExecuteStmt,
		*pg.Node_DeallocateStmt, *pg.Node_UnlistenStmt, *pg.Node_ConstraintsSetStmt:
		return nil, nil
	}
	return nil, refusal(node)
}

// plan prepares a query that is part of st, so that the positions in its errors count in st's text.
func (s *Session) plan(st *statement, query *pg.Node, types []*sqltype.Type) (*planner.Query, error) {
	return planner.Prepare(&sqltext.Statement{Node: query, Source: st.Source}, types, s.env)
}

func resultColumns(query *planner.Query) []reply.Column {
	columns := make([]reply.Column, len(query.Columns))
	for i, c := range query.Columns {
		columns[i] = reply.Column{Name: c.Name, Type: c.Type, Modifier: c.Modifier, TableOID: c.TableOID, Number: c.Number}
	}
	return columns
}

func textColumns(names ...string) []reply.Column {
	columns := make([]reply.Column, len(names))
	for i, name := range names {
		columns[i] = reply.Column{Name: name, Type: sqltype.Text, Modifier: -1}
	}
	return columns
}

// columnsOf returns the columns that st would return if it ran now.
func (s *Session) columnsOf(st *statement) (columns []reply.Column, returnsRows bool) {
	switch stmt := st.Node.GetNode().(type) {
	case *pg.Node_SelectStmt:
		return st.columns, true
	case *pg.Node_ExplainStmt:
		if st.query == nil {
			return textColumns("QUERY PLAN"), true
		}
		return st.columns, true
	case *pg.Node_VariableShowStmt:
		return showColumns(stmt.VariableShowStmt), true
	case *pg.Node_FetchStmt:
		if cursor := s.portals[stmt.FetchStmt.Portalname]; cursor != nil && !stmt.FetchStmt.Ismove {
			return cursor.columns, true
		}
	case *pg.Node_ExecuteStmt:
		if target := s.statements[stmt.ExecuteStmt.Name]; target != nil && target.isQuery() {
			return target.columns, true
		}
	}
	return nil, false
}

func (st *statement) isQuery() bool {
	return st.query != nil && (st.Node.GetSelectStmt() != nil || st.Node.GetExplainStmt() != nil)
}

func significant(name string) string { return name[:min(len(name), maxNameLength)] }

func (s *Session) findStatement(name string) (*statement, error) {
	st := s.statements[significant(name)]
	switch {
	case st != nil:
		return st, nil
	case name == "":
		return nil, sqlerr.New(sqlerr.InvalidStatementName, "unnamed prepared statement does not exist")
	default:
		return nil, sqlerr.New(sqlerr.InvalidStatementName, `prepared statement "%s" does not exist`, significant(name))
	}
}

// keepStatement always has room for the unnamed statement, so that a full session can still DEALLOCATE.
func (s *Session) keepStatement(name string, st *statement) error {
	name = significant(name)
	if name != "" {
		if s.statements[name] != nil {
			return sqlerr.New(sqlerr.DuplicatePreparedStatement, `prepared statement "%s" already exists`, name)
		}
		if named(s.statements) >= MaxStatements || s.statementBytes+st.size() > MaxStatementBytes {
			return sqlerr.New(sqlerr.ProgramLimitExceeded, "a session may keep at most %d prepared statements, of %d MiB in all",
				MaxStatements, MaxStatementBytes>>20).WithHint("Close or DEALLOCATE those that are no longer needed.")
		}
	}
	s.statements[strings.Clone(name)] = st
	s.statementBytes += st.size()
	return nil
}

// named counts the entries but for the unnamed one.
func named[T any](entries map[string]*T) int {
	if entries[""] != nil {
		return len(entries) - 1
	}
	return len(entries)
}

func (st *statement) size() int { return len(st.Source) + 8*len(st.params) }

func (s *Session) dropStatement(name string) {
	if st := s.statements[name]; st != nil {
		s.statementBytes -= st.size()
		delete(s.statements, name)
	}
}
