package settings

import (
	"strconv"
	"strings"

	"ridewire/internal/sql/sqltype"
)

type parameter struct {
	name, initial, description string
	check                      checker // nil for a parameter that cannot be changed
	apply                      func(st *State, checked string)
	// perTransaction parameters start each transaction with the value of their default_ twin.
	perTransaction bool
}

// reportedNames are the parameters that a client is told of at login and whenever they change.
var reportedNames = []string{
	"application_name", "client_encoding", "DateStyle", "default_transaction_read_only", "in_hot_standby",
	"integer_datetimes", "IntervalStyle", "is_superuser", "server_encoding", "server_version",
	"session_authorization", "standard_conforming_strings", "TimeZone",
}

var isolation = oneOf("serializable", "repeatable read", "read committed", "read uncommitted")

var parameters = byKey(obeyed, fixed, facts, tuning())

// obeyed are the parameters with a choice of values.
var obeyed = []parameter{
	{name: "ridewire.pushdown", initial: "on", check: pushdownMode, description: "Whether filters and sums run on the indexes."},
	{name: "application_name", check: applicationName, description: "The client's name in the server's log."},
	{name: "search_path", initial: `"$user", public`, check: anyText, description: "The schemas in which names are looked up."},
	{name: "TimeZone", initial: "UTC", check: timeZone, description: "The zone in which times are read and shown.",
		apply: func(st *State, v string) { st.TimeZone, _ = sqltype.LoadTimeZone(v) }},
	{name: "extra_float_digits", initial: "1", check: integer(-15, 3), description: "Above 0, floats are shown exactly.",
		apply: func(st *State, v string) { st.ExtraFloatDigits, _ = strconv.Atoi(v) }},
	{name: "statement_timeout", initial: "0", check: timeout, description: "How long a statement may run; 0 is for ever.",
		apply: func(st *State, v string) { st.StatementTimeout, _ = parseTimeout(v) }},
	{name: "idle_session_timeout", initial: "0", check: timeout, description: "How long a session may idle outside a transaction.",
		apply: func(st *State, v string) { st.IdleTimeout, _ = parseTimeout(v) }},
	{name: "idle_in_transaction_session_timeout", initial: "0", check: timeout, description: "How long a session may idle in a transaction.",
		apply: func(st *State, v string) { st.IdleTransactionTimeout, _ = parseTimeout(v) }},
	{name: "lock_timeout", initial: "0", check: timeout, description: "No statement waits for a lock."},
	{name: "client_min_messages", initial: "notice", description: "The least grave message that is sent.",
		check: oneOf("debug5", "debug4", "debug3", "debug2", "debug1", "debug", "log", "info", "notice", "warning", "error")},
	{name: "default_transaction_isolation", initial: "read committed", check: isolation, description: "The level that transactions start with."},
	{name: "default_transaction_read_only", initial: "on", check: boolean, description: "The mode that transactions start in."},
	{name: "default_transaction_deferrable", initial: "off", check: boolean, description: "Whether transactions start as deferrable."},
	{name: "transaction_isolation", perTransaction: true, check: isolation, description: "At every level a transaction sees one snapshot."},
	{name: "transaction_read_only", perTransaction: true, check: boolean, description: "In either mode only temporary tables can be written."},
	{name: "transaction_deferrable", perTransaction: true, check: boolean, description: "No transaction has to wait."},
	{name: "bytea_output", initial: "hex", check: oneOf("hex", "escape"), description: "No value has the type bytea."},
	{name: "xmloption", initial: "content", check: oneOf("content", "document"), description: "No value has the type xml."},
	{name: "row_security", initial: "on", check: boolean, description: "No table has a row policy."},
	{name: "check_function_bodies", initial: "on", check: boolean, description: "No function can be created."},
	{name: "escape_string_warning", initial: "on", check: boolean, description: "Backslashes in strings are always plain."},
}

// fixed are the parameters that clients set as a matter of course, and that can have only one value.
var fixed = []parameter{
	{name: "client_encoding", initial: "UTF8", check: encoding, description: "The client's character set."},
	{name: "DateStyle", initial: "ISO, MDY", check: dateStyle, description: "How dates are shown and read."},
	{name: "role", initial: "none", check: role, description: "The role that the session acts as."},
	{name: "session_authorization", check: ownUser, description: "The user who logged in."},
	constant("IntervalStyle", "postgres", anyText, "How intervals are shown."),
	constant("standard_conforming_strings", "on", boolean, "Whether backslashes in strings are plain."),
	constant("array_nulls", "on", boolean, "Whether NULL in an array's text is a null."),
	constant("transform_null_equals", "off", boolean, "Whether = NULL means IS NULL."),
	constant("quote_all_identifiers", "off", boolean, "Whether printed names are always quoted."),
	constant("timezone_abbreviations", "Default", anyText, "The set of time zone abbreviations."),
	constant("lc_messages", "C", anyText, "The language of messages."),
	constant("lc_monetary", "C", anyText, "The locale of amounts of money."),
	constant("lc_numeric", "C", anyText, "The locale of numbers."),
	constant("lc_time", "C", anyText, "The locale of dates and times."),
}

var facts = []parameter{
	{name: "server_version", initial: "15.0", description: "The version of PostgreSQL whose answers are given."},
	{name: "server_version_num", initial: "150000", description: "The same version as a number."},
	{name: "server_encoding", initial: "UTF8", description: "The character set of the data."},
	{name: "lc_collate", initial: "C", description: "Text sorts by code point."},
	{name: "lc_ctype", initial: "C.UTF-8", description: "The locale that classifies characters."},
	{name: "integer_datetimes", initial: "on", description: "Times are held as integers."},
	{name: "is_superuser", initial: "off", description: "No user is a superuser."},
	{name: "in_hot_standby", initial: "off", description: "The server follows no primary."},
	{name: "block_size", initial: "8192", description: "The unit of page counts in the catalog."},
	{name: "max_identifier_length", initial: "63", description: "The bytes in the longest name."},
	{name: "max_index_keys", initial: "32", description: "The columns in the widest key."},
	{name: "max_function_args", initial: "100", description: "The arguments in the longest call."},
	{name: "max_prepared_transactions", initial: "0", description: "There is no two-phase commit."},
	{name: "max_connections", description: "The most sessions at one time."},
	{name: "password_encryption", initial: "scram-sha-256", description: "How passwords are checked."},
	{name: "default_tablespace", description: "There are no tablespaces."},
	{name: "default_table_access_method", initial: "heap", description: "The access method that the catalog gives for tables."},
	{name: "ssl", initial: "off", description: "Whether the server offers TLS."},
}

// tuning returns PostgreSQL's knobs that never change an answer, so that reports which turn them still run.
func tuning() []parameter {
	const description = "Tunes PostgreSQL's planner or executor; has no effect here."
	knobs := []parameter{
		{name: "work_mem", initial: "4MB", check: anyText, description: description},
		{name: "random_page_cost", initial: "4", check: anyText, description: description},
		{name: "max_parallel_workers_per_gather", initial: "2", check: integer(0, 1024), description: description},
		{name: "join_collapse_limit", initial: "8", check: integer(1, 1<<31-1), description: description},
		{name: "from_collapse_limit", initial: "8", check: integer(1, 1<<31-1), description: description},
		{name: "plan_cache_mode", initial: "auto", check: oneOf("auto", "force_generic_plan", "force_custom_plan"), description: description},
	}
	for name := range strings.FieldsSeq(`jit geqo synchronize_seqscans synchronous_commit enable_bitmapscan
		enable_hashagg enable_hashjoin enable_indexonlyscan enable_indexscan enable_material enable_memoize
		enable_mergejoin enable_nestloop enable_seqscan enable_sort`) {
		knobs = append(knobs, parameter{name: name, initial: "on", check: boolean, description: description})
	}
	return knobs
}

func constant(name, value string, normalize checker, description string) parameter {
	return parameter{name: name, initial: value, description: description, check: func(c change) (string, error) {
		normal, err := normalize(c)
		if err == nil && !strings.EqualFold(normal, value) {
			err = c.unsupported(value)
		}
		return value, err
	}}
}

func byKey(groups ...[]parameter) map[string]*parameter {
	index := map[string]*parameter{}
	for _, group := range groups {
		for i := range group {
			index[strings.ToLower(group[i].name)] = &group[i]
		}
	}
	return index
}
