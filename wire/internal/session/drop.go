package session

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/wire/internal/temporary"
)

func wrongKind(name, kind string) error {
	return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a %s`, name, kind)
}

// writable returns the temporary table that a command is to change.
func (s *Session) writable(name *pg.RangeVar, command string) (*temporary.Definition, error) {
	switch table := catalog.Lookup(name.Schemaname, name.Relname, s.env); {
	case table == nil:
		return nil, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, name.Relname)
	case table.Schema != catalog.Temporary:
		return nil, readOnly(command)
	case table.View:
		return nil, wrongKind(table.Name, "table")
	}
	return s.temporary.Find(name.Relname), nil
}

func (s *Session) drop(node *pg.Node) (tag string, err error) {
	stmt, tag := node.GetDropStmt(), commandName(node)
	kind := strings.ToLower(strings.TrimPrefix(tag, "DROP "))
	var tables []*catalog.Table
	for _, object := range stmt.Objects {
		parts := append([]string{""}, texts(object.GetList().GetItems())...)
		schema, name := parts[len(parts)-2], parts[len(parts)-1]
		switch table := catalog.Lookup(schema, name, s.env); {
		case table == nil && stmt.MissingOk:
			s.notice(sqlerr.New(sqlerr.SuccessfulCompletion, `%s "%s" does not exist, skipping`, kind, name))
		case table == nil:
			return "", sqlerr.New(sqlerr.UndefinedTable, `%s "%s" does not exist`, kind, name)
		case table.Schema != catalog.Temporary:
			return "", readOnly(tag)
		case table.Kind() != kind:
			return "", wrongKind(name, kind)
		default:
			tables = append(tables, table)
		}
	}
	return tag, s.temporary.Drop(tables, stmt.Behavior == pg.DropBehavior_DROP_CASCADE)
}

func (s *Session) truncate(stmt *pg.TruncateStmt) error {
	for _, name := range stmt.Relations {
		d, err := s.writable(name.GetRangeVar(), "TRUNCATE TABLE")
		if err == nil {
			err = s.temporary.Truncate(d.Name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// analyze has nothing to do, as row counts are exact. Clients send it after filling a temporary table.
func (s *Session) analyze(stmt *pg.VacuumStmt) error {
	for _, target := range stmt.Rels {
		if _, err := s.writable(target.GetVacuumRelation().Relation, "ANALYZE"); err != nil {
			return err
		}
	}
	return nil
}
