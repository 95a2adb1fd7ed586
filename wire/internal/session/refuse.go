package session

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
)

// refusal returns the error for a statement that is neither a query nor a session command.
func refusal(node *pg.Node) error {
	switch node.Node.(type) {
	case *pg.Node_DoStmt, *pg.Node_CallStmt, *pg.Node_LoadStmt:
		return sqlerr.New(sqlerr.FeatureNotSupported, "procedures, code blocks and loadable modules are not supported")
	case *pg.Node_LockStmt:
		return sqlerr.New(sqlerr.FeatureNotSupported, "LOCK TABLE is supported only in ACCESS SHARE mode").
			WithHint("A transaction sees the same data throughout without it.")
	default:
		return readOnly(commandName(node))
	}
}

func readOnly(command string) error {
	return sqlerr.New(sqlerr.ReadOnlyTransaction, "cannot execute %s in a read-only transaction", command).
		WithHint(`SQL can only create, fill and drop temporary tables and views. Add data with "ridewire build" or "ridewire table add".`)
}

// commandNames has the commands that people try, by the name of their node in the parse tree.
var commandNames = map[string]string{
	"insert_stmt": "INSERT", "update_stmt": "UPDATE", "delete_stmt": "DELETE", "merge_stmt": "MERGE",
	"truncate_stmt": "TRUNCATE TABLE", "create_stmt": "CREATE TABLE", "create_table_as_stmt": "CREATE TABLE AS",
	"view_stmt": "CREATE VIEW", "index_stmt": "CREATE INDEX", "create_schema_stmt": "CREATE SCHEMA",
	"create_function_stmt": "CREATE FUNCTION", "create_extension_stmt": "CREATE EXTENSION",
	"alter_table_stmt": "ALTER TABLE", "comment_stmt": "COMMENT", "grant_stmt": "GRANT or REVOKE",
	"vacuum_stmt": "VACUUM or ANALYZE", "listen_stmt": "LISTEN", "notify_stmt": "NOTIFY",
}

func commandName(node *pg.Node) string {
	if drop := node.GetDropStmt(); drop != nil {
		return "DROP " + strings.ReplaceAll(strings.TrimPrefix(drop.RemoveType.String(), "OBJECT_"), "_", " ")
	}
	message := node.ProtoReflect()
	kind := message.WhichOneof(message.Descriptor().Oneofs().Get(0))
	if name, known := commandNames[string(kind.Name())]; known {
		return name
	}
	return "this statement"
}
