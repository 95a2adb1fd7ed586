package system

import (
	"slices"
	"sync"
	"sync/atomic"

	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/catalog/internal/ridership"
	"ridewire/catalog/internal/stored"
	"ridewire/index"
	"ridewire/internal/sql/sqltype"
)

// Session is what sets one session's catalog apart from the store's.
type Session struct {
	// Temporary are the session's own tables and views. It is nil until the session has had one.
	Temporary []*relation.Table
	// Only names what the user may read in schema public. Nil is everything.
	Only []string
	// OnlyOf returns the same for any user, or for "public" what all may read. If nil, everyone reads everything.
	OnlyOf func(user string) (only []string, exists bool)
}

// Catalog is the tables and views that a statement sees. It never changes, and is its Env's Objects.
type Catalog struct {
	*storeTables
	session Session
	version uint64
	rows    sync.Map // of the system tables that depend on nothing else, by table
}

// storeTables are the tables that all sessions see in one snapshot.
type storeTables struct {
	snapshot *index.Snapshot
	tables   []*relation.Table
	byName   map[[2]string]*relation.Table
	byOID    map[int64]*relation.Table
	fault    error
}

var lastVersion atomic.Uint64

func newCatalog(snapshot *index.Snapshot, public []*relation.Table, fault error) *Catalog {
	s := &storeTables{
		snapshot: snapshot, tables: slices.Concat(public, systemTables), fault: fault,
		byName: map[[2]string]*relation.Table{}, byOID: map[int64]*relation.Table{},
	}
	for _, table := range s.tables {
		s.byName[[2]string{table.Schema, table.Name}], s.byOID[int64(table.OID)] = table, table
	}
	return &Catalog{storeTables: s, version: lastVersion.Add(1)}
}

// builtIn is the catalog of a statement that has no store.
var builtIn = newCatalog(nil, ridership.Tables, nil)

type catalogKey struct{}

// Of returns a snapshot's catalog.
func Of(snapshot *index.Snapshot) *Catalog {
	if snapshot == nil {
		return builtIn
	}
	return snapshot.Memo(catalogKey{}, func() any {
		own, err := stored.Tables(snapshot)
		return newCatalog(snapshot, append(ridership.With(snapshot.Attributes()), own...), err)
	}).(*Catalog)
}

// In returns the catalog that a statement sees.
func In(env *sqltype.Env) *Catalog {
	if env != nil {
		if c, ok := env.Objects.(*Catalog); ok {
			return c
		}
	}
	return builtIn
}

// For returns the same store's catalog as a session sees it.
func (c *Catalog) For(session Session) *Catalog {
	return &Catalog{storeTables: c.storeTables, session: session, version: lastVersion.Add(1)}
}

// Version differs between any two catalogs. A query that was prepared with another must be prepared again.
func (c *Catalog) Version() uint64 { return c.version }

// Err says why the stored tables and views are missing, if they could not be read.
func (c *Catalog) Err() error { return c.fault }

// Tables returns the tables and views of every schema, which the caller must not change.
func (c *Catalog) Tables() []*relation.Table {
	return append(slices.Clip(c.tables), c.session.Temporary...)
}

// Restricted reports whether the user may read only some tables.
func (c *Catalog) Restricted() bool { return c.session.Only != nil }

// MayRead reports whether the user may read a table or view.
func (c *Catalog) MayRead(table *relation.Table) bool { return permits(c.session.Only, table) }

func permits(only []string, table *relation.Table) bool {
	return only == nil || table.Schema != relation.Public || slices.Contains(only, table.Name)
}

// RowCount returns how many rows a table has, or -1, PostgreSQL's "not known", for a view, a system table or
// a table that the user may not read.
func (c *Catalog) RowCount(table *relation.Table) int64 {
	switch {
	case !c.MayRead(table) || !isUserTable(table):
		return -1
	case table.Size != nil:
		return table.Size.Rows
	}
	return ridership.RowCount(c.snapshot, table)
}

func isSystem(t *relation.Table) bool {
	return t.Schema == relation.PGCatalog || t.Schema == relation.InformationSchema
}

func isUserTable(t *relation.Table) bool { return !t.View && !isSystem(t) }

// Lookup returns a table, or nil. With no schema, it follows the session's search path.
func Lookup(schema, name string, env *sqltype.Env) *relation.Table {
	return In(env).find(schema, name, env)
}

func (c *Catalog) find(schema, name string, env *sqltype.Env) *relation.Table {
	if schema != "" {
		return c.inSchema(names.Schema(schema), name)
	}
	for _, schema := range names.SearchPath(env) {
		if table := c.inSchema(schema, name); table != nil {
			return table
		}
	}
	return nil
}

func (c *Catalog) inSchema(schema, name string) *relation.Table {
	if schema == relation.Temporary {
		return first(c.session.Temporary, func(t *relation.Table) bool { return t.Name == name })
	}
	return c.byName[[2]string{schema, name}]
}

func (c *Catalog) tableByOID(oid int64) *relation.Table {
	if table := c.byOID[oid]; table != nil {
		return table
	}
	return first(c.session.Temporary, func(t *relation.Table) bool { return int64(t.OID) == oid })
}

func (c *Catalog) tablesWhere(test func(*relation.Table) bool) []*relation.Table {
	return where(c.Tables(), test)
}

func (c *Catalog) readable() []*relation.Table { return c.tablesWhere(c.MayRead) }

// existing leaves the temporary schema out of a list until the session has one.
func (c *Catalog) existing(schemas []string) []string {
	return where(schemas, func(schema string) bool { return schema != relation.Temporary || c.session.Temporary != nil })
}

// qualified returns a table's name as it must be written in the session.
func (c *Catalog) qualified(table *relation.Table, env *sqltype.Env) string {
	if found := c.find("", table.Name, env); found != nil && found.OID == table.OID {
		return sqltype.QuoteIdentifier(table.Name)
	}
	return table.Schema + "." + sqltype.QuoteIdentifier(table.Name)
}
