package sqltype

import "time"

// Env is what a statement sees of its session. It does not change while the statement runs.
type Env struct {
	TimeZone         *time.Location
	ExtraFloatDigits int
	// TransactionStart is now(), and StatementStart is statement_timestamp().
	TransactionStart, StatementStart time.Time
	User, Database                   string
	BackendPID                       int32
	Settings                         Settings
	// Objects names the OIDs of regclass, regtype and their kin.
	Objects Objects
}

// Settings are a session's run-time parameters. They may be used from several goroutines.
type Settings interface {
	// Get returns a parameter's value as SHOW prints it. Names ignore case.
	Get(name string) (value string, found bool)
	// Set is set_config: it changes a parameter for later statements, and returns the new value.
	Set(name, value string, local bool) (string, error)
	// All lists the parameters for pg_settings and SHOW ALL.
	All() []Setting
}

// Setting is one run-time parameter.
type Setting struct{ Name, Value, Description string }

// Objects translates between the OIDs and names of one reg* type.
type Objects interface {
	ObjectName(t *Type, oid int64) (name string, found bool)
	ObjectOID(t *Type, name string) (int64, error)
}
