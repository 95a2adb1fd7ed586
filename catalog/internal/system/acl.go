package system

import (
	"strings"

	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// everyone is the role that stands for all users. Access lists write it as an empty name.
const everyone = "public"

// defaultGrants holds, by acldefault's letter for a kind of object, what everyone and what the owner starts with.
var defaultGrants = map[string]struct{ everyone, owner string }{
	"c": {}, "r": {"", "arwdDxt"}, "s": {"", "rwU"}, "d": {"Tc", "CTc"}, "f": {"X", "X"}, "l": {"U", "U"}, "L": {"", "rw"},
	"n": {"", "UC"}, "p": {"", "sA"}, "t": {"", "C"}, "F": {"", "U"}, "S": {"", "U"}, "T": {"U", "U"},
}

var privilegeNames = map[rune]string{
	'a': "INSERT", 'r': "SELECT", 'w': "UPDATE", 'd': "DELETE", 'D': "TRUNCATE", 'x': "REFERENCES", 't': "TRIGGER",
	'X': "EXECUTE", 'U': "USAGE", 'C': "CREATE", 'T': "TEMPORARY", 'c': "CONNECT", 's': "SET", 'A': "ALTER SYSTEM",
}

func grant(grantee, letters string) value { return grantee + "=" + letters + "/" + ownerName }

// ownersACL returns the list that an object of some kind starts with in PostgreSQL. The catalog's lists extend it,
// so that pg_dump finds nothing to revoke from the owner.
func ownersACL(kind string) []value {
	list, grants := []value{}, defaultGrants[kind]
	if grants.everyone != "" {
		list = append(list, grant("", grants.everyone))
	}
	if grants.owner != "" {
		list = append(list, grant(ownerName, grants.owner))
	}
	return list
}

// accessList names no single user: it says only whether all of them may read a table.
func (c *Catalog) accessList(table *relation.Table) []value {
	var only []string
	if c.session.OnlyOf != nil {
		only, _ = c.session.OnlyOf(everyone)
	}
	if permits(only, table) && c.MayRead(table) {
		return append(ownersACL("r"), grant("", "r"))
	}
	return ownersACL("r")
}

func declareACLs() {
	fallible("acldefault", "char oid", sqltype.ACLItem.Array, func(c *call, args []value) (value, error) {
		if _, known := defaultGrants[args[0].(string)]; !known {
			return nil, sqlerr.New(sqlerr.InternalError, "unrecognized objtype abbreviation: %s", args[0])
		}
		list := ownersACL(args[0].(string))
		for i, item := range list {
			list[i] = strings.ReplaceAll(item.(string), ownerName, roleName(args[1].(int64), c.Env))
		}
		return list, nil
	})
	setFunction("aclexplode", "_aclitem", record("grantor:oid grantee:oid privilege_type:text is_grantable:bool"), explodeACL)
}

// explodeACL reads the access lists of this catalog, in which the owner grants to itself or to everyone.
func explodeACL(args []value) (rows []value) {
	for _, element := range args[0].([]value) {
		item, _ := element.(string)
		grantee, rest, _ := strings.Cut(item, "=")
		letters, _, _ := strings.Cut(rest, "/")
		for _, letter := range letters {
			if privilege := privilegeNames[letter]; privilege != "" {
				rows = append(rows, []value{int64(ownerOID), pick[int64](grantee == "", 0, ownerOID), privilege, false})
			}
		}
	}
	return rows
}
