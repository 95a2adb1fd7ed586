package system

import (
	"strconv"

	"ridewire/internal/sql/sqltype"
)

const (
	// ownerName is the role that owns everything. A session sees only it and its own user.
	ownerName    = "ridewire"
	userOID      = 16384
	utf8Encoding = 6
	locale       = "C.UTF-8"
)

type role struct {
	oid  int64
	name string
}

// rolesOf returns the roles that a session sees, its own last.
func rolesOf(env *sqltype.Env) []role {
	if env.User == ownerName {
		return []role{{ownerOID, ownerName}}
	}
	return []role{{ownerOID, ownerName}, {userOID, env.User}}
}

func currentRole(env *sqltype.Env) role {
	roles := rolesOf(env)
	return roles[len(roles)-1]
}

// roleName returns a role's name, or its number if the session sees no such role.
func roleName(oid int64, env *sqltype.Env) string {
	for _, r := range rolesOf(env) {
		if r.oid == oid {
			return r.name
		}
	}
	return strconv.FormatInt(oid, 10)
}

func roleRows(_ *Catalog, env *sqltype.Env) []row {
	return each(rolesOf(env), func(r role) row {
		return row{
			"oid": r.oid, "rolname": r.name, "rolcanlogin": r.name == env.User, "rolinherit": true, "rolconnlimit": -1, "rolpassword": "********",
			"rolsuper": false, "rolcreaterole": false, "rolcreatedb": false, "rolreplication": false, "rolbypassrls": false,
		}
	})
}

func userRows(_ *Catalog, env *sqltype.Env) []row {
	return []row{{
		"usename": env.User, "usesysid": currentRole(env).oid, "passwd": "********",
		"usecreatedb": false, "usesuper": false, "userepl": false, "usebypassrls": false,
	}}
}

func databaseRows(_ *Catalog, env *sqltype.Env) []row {
	return []row{{
		"oid": databaseOID, "datname": env.Database, "datdba": ownerOID, "encoding": utf8Encoding, "datlocprovider": "c",
		"datallowconn": true, "datconnlimit": -1, "dattablespace": tablespaceOID, "datcollate": locale, "datctype": locale,
	}}
}

func settingRows(_ *Catalog, env *sqltype.Env) []row {
	return each(env.Settings.All(), func(s sqltype.Setting) row {
		kind := "string"
		if _, err := strconv.Atoi(s.Value); err == nil {
			kind = "integer"
		} else if s.Value == "on" || s.Value == "off" {
			kind = "bool"
		}
		return row{
			"name": s.Name, "setting": s.Value, "short_desc": s.Description, "vartype": kind,
			"category": "Client Connection Defaults", "context": "user", "source": "session", "pending_restart": false,
		}
	})
}

// activityRows shows a session only itself.
func activityRows(_ *Catalog, env *sqltype.Env) []row {
	application, _ := env.Settings.Get("application_name")
	return []row{{
		"datid": databaseOID, "datname": env.Database, "pid": int64(env.BackendPID), "usesysid": currentRole(env).oid, "usename": env.User,
		"application_name": application, "xact_start": env.TransactionStart.UnixMicro(), "query_start": env.StatementStart.UnixMicro(),
		"state": "active", "backend_type": "client backend",
	}}
}
