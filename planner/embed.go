package planner

import (
	"time"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
)

type (
	// Statement is a parsed statement.
	Statement = sqltext.Statement
	// Env is what a statement sees of its session: its user, time zone and catalog.
	Env = sqltype.Env
	// Type is a PostgreSQL type. catalog.LookupType finds one by name.
	Type = sqltype.Type
	// Value is nil for NULL, or a bool, int64, float64, string or []Value. A date is days since 1970, and a time or
	// timestamp microseconds. Text prints any value, numerics and intervals included.
	Value = sqltype.Value
	// Error is a fault in a query, with its SQLSTATE.
	Error = sqlerr.Error
)

// Parse parses one statement.
func Parse(sql string) (*Statement, error) { return sqltext.ParseOne(sql) }

// Text returns a value that is not NULL as PostgreSQL prints it.
func Text(t *Type, value Value, env *Env) string { return sqltype.Format(t, value, env) }

// NewEnv returns the Env of a statement that starts now on a snapshot, in UTC, with the right to read everything.
func NewEnv(snapshot *index.Snapshot) *Env {
	now := time.Now()
	return &Env{
		TimeZone: time.UTC, ExtraFloatDigits: 1, TransactionStart: now, StatementStart: now,
		User: "ridewire", Database: "ridewire", Settings: noSettings{}, Objects: catalog.Of(snapshot),
	}
}

type noSettings struct{}

func (noSettings) Get(string) (string, bool) { return "", false }
func (noSettings) All() []sqltype.Setting    { return nil }

func (noSettings) Set(name, _ string, _ bool) (string, error) {
	return "", sqlerr.New(sqlerr.CantChangeRuntimeParameter, `parameter "%s" cannot be changed without a session`, name)
}
