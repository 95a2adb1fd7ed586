package system

import (
	"slices"
	"strings"

	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// securable is a kind of object that a has_*_privilege function asks about. A user may read what the catalog
// permits, may fill temporary tables, and may change and grant nothing else.
type securable struct {
	function         string
	parts            string        // the argument lists that name the object
	named            *sqltype.Type // the reg* type that finds it by name; nil where any name will do
	granted, refused string
}

const (
	byNameOrOID = "text | oid"
	columnWrite = "insert update references"
)

var securables = []securable{
	{"has_table_privilege", byNameOrOID, sqltype.RegClass, "select", columnWrite + " delete truncate trigger rule"},
	{"has_any_column_privilege", byNameOrOID, sqltype.RegClass, "select", columnWrite},
	{"has_column_privilege", "text text | text int2 | oid text | oid int2", sqltype.RegClass, "select", columnWrite},
	{"has_sequence_privilege", byNameOrOID, sqltype.RegClass, "", "select update usage"},
	{"has_schema_privilege", byNameOrOID, sqltype.RegNamespace, "usage", "create"},
	{"has_type_privilege", byNameOrOID, sqltype.RegType, "usage", ""},
	{"has_database_privilege", byNameOrOID, nil, "connect temp temporary", "create"},
	{"has_function_privilege", byNameOrOID, nil, "execute", ""},
	{"has_language_privilege", byNameOrOID, nil, "", "usage"},
	{"has_server_privilege", byNameOrOID, nil, "", "usage"},
	{"has_foreign_data_wrapper_privilege", byNameOrOID, nil, "", "usage"},
	{"has_tablespace_privilege", byNameOrOID, nil, "", "create"},
}

func declarePrivileges() {
	for _, s := range securables {
		for object := range strings.SplitSeq(s.parts, "|") {
			count := len(strings.Fields(object))
			for _, user := range []string{"", "name ", "oid "} {
				fallible(s.function, user+object+" text", sqltype.Bool, func(c *call, args []value) (value, error) {
					last := len(args) - 1
					only, err := In(c.Env).onlyOf(args[:last-count], c.Env)
					if err != nil {
						return nil, err
					}
					return s.holds(In(c.Env), only, args[last-count:last], args[last].(string))
				})
			}
		}
	}
	fallible("pg_has_role", "name text | oid text | name name text | name oid text | oid name text | oid oid text", sqltype.Bool, hasRole)
	function("row_security_active", byNameOrOID, sqltype.Bool, always(false))
}

// onlyOf returns the tables to which the user in question is kept: the one that is given, or else the session's.
func (c *Catalog) onlyOf(user []value, env *sqltype.Env) ([]string, error) {
	if len(user) == 0 || user[0] == env.User || user[0] == currentRole(env).oid {
		return c.session.Only, nil
	}
	name, named := user[0].(string)
	if c.session.OnlyOf == nil || user[0] == int64(ownerOID) {
		return nil, nil
	}
	only, exists := c.session.OnlyOf(pick(named, name, everyone))
	if !exists && name != ownerName {
		return nil, missingRole(name)
	}
	return only, nil
}

func writable(t *relation.Table) bool { return t.Schema == relation.Temporary && !t.View }

func (s securable) holds(c *Catalog, only []string, object []value, privileges string) (value, error) {
	oid, exists, err := s.find(c, object)
	if !exists {
		return nil, err
	}
	granted := strings.Fields(s.granted)
	if class, found := c.classByOID(oid); found && s.named == sqltype.RegClass {
		if !permits(only, class.table) {
			granted = nil
		} else if writable(class.table) {
			granted = append(granted, "insert", "truncate")
		}
	}
	held := false
	for written := range strings.SplitSeq(privileges, ",") {
		written = strings.TrimSpace(written)
		privilege, toGrant := strings.CutSuffix(strings.ToLower(written), " with grant option")
		if !slices.Contains(strings.Fields(s.granted+" "+s.refused), privilege) {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized privilege type: "%s"`, written)
		}
		held = held || slices.Contains(granted, privilege) && !toGrant
	}
	return held, nil
}

// find reports whether the object exists. An unknown name is an error, but an unknown number is not.
func (s securable) find(c *Catalog, object []value) (oid int64, exists bool, err error) {
	if s.named == nil {
		return 0, true, nil
	}
	oid, numbered := object[0].(int64)
	if !numbered {
		if oid, err = c.ObjectOID(s.named, object[0].(string)); err != nil {
			return 0, false, err
		}
	}
	if _, exists = c.ObjectName(s.named, oid); !exists || len(object) == 1 {
		return oid, exists, nil
	}
	class, _ := c.classByOID(oid)
	if number, numbered := object[1].(int64); numbered {
		return oid, number >= 1 && number <= int64(len(shown(class.table))), nil
	}
	if !slices.ContainsFunc(class.table.Columns, func(column relation.Column) bool { return column.Name == object[1] }) {
		return 0, false, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, object[1], class.name())
	}
	return oid, true, nil
}

// hasRole is true only of a role itself.
func hasRole(c *call, args []value) (value, error) {
	oids := []int64{currentRole(c.Env).oid}
	for _, arg := range args[:len(args)-1] {
		oid, numbered := arg.(int64)
		if roles := rolesOf(c.Env); !numbered {
			i := slices.IndexFunc(roles, func(r role) bool { return r.name == arg })
			if i < 0 {
				return nil, missingRole(arg.(string))
			}
			oid = roles[i].oid
		}
		oids = append(oids, oid)
	}
	return oids[len(oids)-1] == oids[len(oids)-2], nil
}
