package system

import (
	"strings"

	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// class is a row of pg_class: a table, or the index of its primary key.
type class struct {
	table *relation.Table
	index *key
}

func (c *Catalog) classByOID(oid int64) (class, bool) {
	if k := keyOfIndex(oid); k != nil {
		return class{k.table, k}, true
	}
	table := c.tableByOID(oid)
	return class{table: table}, table != nil
}

func (c class) name() string {
	if c.index != nil {
		return c.index.name
	}
	return c.table.Name
}

func schemaByOID(oid int64) (name string, found bool) {
	for name, known := range names.Schemas {
		if known == oid {
			return name, true
		}
	}
	return "", false
}

// ObjectName returns an object's name, with its schema unless that is on the default search path.
func (c *Catalog) ObjectName(t *sqltype.Type, oid int64) (name string, found bool) {
	switch t {
	case sqltype.RegClass:
		if class, found := c.classByOID(oid); found {
			return pick(class.index == nil, c.qualified(class.table, nil), class.name()), true
		}
	case sqltype.RegType:
		if known := sqltype.ByOID(uint32(oid)); known != nil {
			return known.SQLName, true
		}
	case sqltype.RegProc:
		if p, found := procByOID(oid); found && len(procsNamed(p.Name)) > 1 {
			return p.schema + "." + sqltype.QuoteIdentifier(p.Name), true
		} else if found {
			return names.Qualified(p.schema, p.Name, nil), true
		}
	case sqltype.RegNamespace:
		return schemaByOID(oid)
	case sqltype.RegRole:
		return ownerName, oid == ownerOID
	}
	return "", false
}

// ObjectOID finds an object by its name as SQL would write it.
func (c *Catalog) ObjectOID(t *sqltype.Type, text string) (int64, error) {
	if t == sqltype.RegType {
		if known := names.ParseType(text); known != nil {
			return int64(known.OID), nil
		}
		return 0, sqlerr.New(sqlerr.UndefinedObject, `type "%s" does not exist`, text)
	}
	parts, ok := names.Split(text, '.')
	if !ok || len(parts) > 3 || len(parts) > 1 && (t == sqltype.RegNamespace || t == sqltype.RegRole) {
		return 0, sqlerr.New(sqlerr.InvalidName, "invalid name syntax")
	}
	schema, name := "", parts[len(parts)-1]
	if len(parts) > 1 {
		schema = parts[len(parts)-2]
	}
	switch {
	case t == sqltype.RegNamespace:
		return schemaOID(name)
	case t == sqltype.RegRole && name == ownerName:
		return ownerOID, nil
	case t == sqltype.RegRole:
		return 0, missingRole(name)
	case schema != "" && names.Schemas[names.Schema(schema)] == 0:
		return schemaOID(schema)
	case t == sqltype.RegProc:
		return procOID(schema, name, text)
	}
	if table := c.find(schema, name, nil); table != nil {
		return int64(table.OID), nil
	}
	if k := first(primaryKeys, func(k *key) bool { return k.name == name && inSchema(k.table.Schema, schema) }); k != nil {
		return k.indexOID(), nil
	}
	return 0, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, strings.Join(parts, "."))
}

func inSchema(actual, written string) bool {
	return actual == written || written == "" && names.Visible(actual, nil)
}

func schemaOID(name string) (int64, error) {
	if oid := names.Schemas[name]; oid != 0 {
		return oid, nil
	}
	return 0, sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name)
}

func missingRole(name string) error {
	return sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, name)
}

func procOID(schema, name, written string) (int64, error) {
	switch found := procsNamed(name); {
	case len(found) == 0 || !inSchema(found[0].schema, schema):
		return 0, sqlerr.New(sqlerr.UndefinedFunction, `function "%s" does not exist`, written)
	case len(found) > 1:
		return 0, sqlerr.New(sqlerr.AmbiguousFunction, `more than one function named "%s"`, written)
	default:
		return found[0].oid, nil
	}
}
