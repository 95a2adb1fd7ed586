package system

import (
	"slices"
	"strings"

	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// securable is a kind of object that a has_*_privilege function asks about. Every user may read everything, and
// may change and grant nothing.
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
	{"has_database_privilege", byNameOrOID, nil, "connect", "create temp temporary"},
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
				fallible(s.function, user+object+" text", sqltype.Bool, func(_ *call, args []value) (value, error) {
					return s.holds(args[len(args)-1-count:len(args)-1], args[len(args)-1].(string))
				})
			}
		}
	}
	fallible("pg_has_role", "name text | oid text | name name text | name oid text | oid name text | oid oid text", sqltype.Bool, hasRole)
	function("row_security_active", byNameOrOID, sqltype.Bool, always(false))
	setFunction("aclexplode", "_aclitem", record("grantor:oid grantee:oid privilege_type:text is_grantable:bool"), explodeACL)
}

func (s securable) holds(object []value, privileges string) (value, error) {
	if exists, err := s.find(object); !exists {
		return nil, err
	}
	held := false
	for written := range strings.SplitSeq(privileges, ",") {
		written = strings.TrimSpace(written)
		privilege, toGrant := strings.CutSuffix(strings.ToLower(written), " with grant option")
		if !slices.Contains(strings.Fields(s.granted+" "+s.refused), privilege) {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized privilege type: "%s"`, written)
		}
		held = held || privilege == s.granted && !toGrant
	}
	return held, nil
}

// find reports whether the object exists. An unknown name is an error, but an unknown number is not.
func (s securable) find(object []value) (exists bool, err error) {
	if s.named == nil {
		return true, nil
	}
	oid, numbered := object[0].(int64)
	if !numbered {
		if oid, err = (Objects{}).ObjectOID(s.named, object[0].(string)); err != nil {
			return false, err
		}
	}
	if _, exists = (Objects{}).ObjectName(s.named, oid); !exists || len(object) == 1 {
		return exists, nil
	}
	c, _ := classByOID(oid)
	if number, numbered := object[1].(int64); numbered {
		return number >= 1 && number <= int64(len(shown(c.table))), nil
	}
	if !slices.ContainsFunc(c.table.Columns, func(column relation.Column) bool { return column.Name == object[1] }) {
		return false, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, object[1], c.name())
	}
	return true, nil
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

// explodeACL reads the access lists of this catalog, in which the owner grants to itself or to everyone.
func explodeACL(args []value) (rows []value) {
	for _, element := range args[0].([]value) {
		item, _ := element.(string)
		grantee, rest, _ := strings.Cut(item, "=")
		letters, _, _ := strings.Cut(rest, "/")
		for _, letter := range letters {
			if privilege := map[rune]string{'r': "SELECT", 'U': "USAGE"}[letter]; privilege != "" {
				rows = append(rows, []value{int64(ownerOID), pick[int64](grantee == "", 0, ownerOID), privilege, false})
			}
		}
	}
	return rows
}
