package system

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"time"

	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

var started = time.Now()

func declareSessionFunctions() {
	for _, name := range []string{"current_user", "session_user", "getpgusername"} {
		function(name, "", sqltype.Name, func(c *call, _ []value) value { return c.Env.User })
	}
	function("current_database", "", sqltype.Name, func(c *call, _ []value) value { return c.Env.Database })
	function("current_schema", "", sqltype.Name, func(c *call, _ []value) value {
		if path := In(c.Env).existing(names.WrittenPath(c.Env)); len(path) > 0 {
			return path[0]
		}
		return nil
	})
	function("current_schemas", "bool", sqltype.Name.Array, func(c *call, args []value) value {
		return array(In(c.Env).existing(pick(args[0].(bool), names.SearchPath, names.WrittenPath)(c.Env))...)
	})
	function("pg_my_temp_schema", "", sqltype.OID, func(c *call, _ []value) value {
		return pick(In(c.Env).session.Temporary != nil, names.Schemas[relation.Temporary], 0)
	})
	// Pools call this to reset a session. No function takes an advisory lock, so there is none to release.
	function("pg_advisory_unlock_all", "", sqltype.Void, always(""))
	function("version", "", sqltype.Text, func(c *call, _ []value) value {
		version, _ := c.Env.Settings.Get("server_version")
		return fmt.Sprintf("PostgreSQL %s (Ridewire) on %s-%s, compiled by %s, %d-bit", version, runtime.GOARCH, runtime.GOOS, runtime.Version(), strconv.IntSize)
	})
	function("pg_backend_pid", "", sqltype.Int4, func(c *call, _ []value) value { return int64(c.Env.BackendPID) })
	function("pg_postmaster_start_time", "", sqltype.TimestampTZ, always(started.UnixMicro()))
	function("pg_is_in_recovery", "", sqltype.Bool, always(false))
	function("pg_get_userbyid", "oid", sqltype.Name, func(c *call, args []value) value {
		for _, r := range rolesOf(c.Env) {
			if r.oid == args[0] {
				return r.name
			}
		}
		return fmt.Sprintf("unknown (OID=%d)", args[0])
	})
	declareSettings()
	declareEncodings()
}

func declareSettings() {
	fallible("current_setting", "text | text bool", sqltype.Text, func(c *call, args []value) (value, error) {
		setting, found := c.Env.Settings.Get(args[0].(string))
		if !found && (len(args) == 1 || args[1] == false) {
			return nil, sqlerr.New(sqlerr.UndefinedObject, `unrecognized configuration parameter "%s"`, args[0])
		}
		return when(found, setting), nil
	})
	fallible("set_config", "text text bool", sqltype.Text, func(c *call, args []value) (value, error) {
		return c.Env.Settings.Set(args[0].(string), args[1].(string), args[2].(bool))
	})[0].Volatile = true
}

func declareEncodings() {
	function("getdatabaseencoding", "", sqltype.Name, always("UTF8"))
	function("pg_client_encoding", "", sqltype.Name, func(c *call, _ []value) value {
		encoding, _ := c.Env.Settings.Get("client_encoding")
		return encoding
	})
	function("pg_encoding_to_char", "int4", sqltype.Name, func(_ *call, args []value) value {
		return pick(args[0] == int64(utf8Encoding), "UTF8", "")
	})
	function("pg_char_to_encoding", "name", sqltype.Int4, func(_ *call, args []value) value {
		return pick[int64](strings.EqualFold(strings.ReplaceAll(args[0].(string), "-", ""), "UTF8"), utf8Encoding, -1)
	})
}
