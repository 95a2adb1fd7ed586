// Package stored keeps an agency's own tables and views in a store's attachments, as docs/format-tables.md draws them.
package stored

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"ridewire/catalog/internal/relation"
	"ridewire/index"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
)

// directoryName is the attachment that declares them all. Each table's rows are in another.
const directoryName = "relations"

func rowsName(table string) string { return "rows." + table }

// The JSON names below are part of the store's format.
type (
	directory struct {
		LastOID   uint32  `json:"last_oid"`
		Relations []entry `json:"relations"`
	}
	entry struct {
		Name    string   `json:"name"`
		OID     uint32   `json:"oid"`
		Columns []column `json:"columns"`
		Rows    int64    `json:"rows,omitempty"`
		Bytes   int64    `json:"bytes,omitempty"`
		SQL     string   `json:"sql,omitempty"`
		Shown   string   `json:"shown,omitempty"`
		Needs   []need   `json:"needs,omitempty"`
	}
	column struct {
		Name     string `json:"name"`
		Type     string `json:"type"`
		Modifier int32  `json:"modifier"`
	}
	need struct {
		Schema  string   `json:"schema"`
		Name    string   `json:"name"`
		Columns []column `json:"columns"`
	}
)

func damaged(attachment string, cause any) error {
	return fmt.Errorf("the store's attachment %s is %w: %v", attachment, index.ErrDamaged, cause)
}

func readDirectory(snapshot *index.Snapshot) (d directory, err error) {
	if !slices.ContainsFunc(snapshot.Attachments(), func(a index.Attachment) bool { return a.Name == directoryName }) {
		return d, nil
	}
	data, err := snapshot.Attachment(directoryName)
	if err != nil {
		return d, err
	}
	if err := json.Unmarshal(data, &d); err != nil {
		return d, damaged(directoryName, err)
	}
	for _, e := range d.Relations {
		for _, c := range e.Columns {
			if sqltype.ByName(c.Type) == nil {
				return d, fmt.Errorf("%s.%s has the type %s, which needs a newer Ridewire", e.Name, c.Name, c.Type)
			}
		}
	}
	return d, nil
}

// Tables returns a snapshot's stored tables and views, in the order in which they were first added.
func Tables(snapshot *index.Snapshot) ([]*relation.Table, error) {
	d, err := readDirectory(snapshot)
	if err != nil {
		return nil, err
	}
	return d.tables(), nil
}

func (d directory) tables() []*relation.Table { return converted(d.Relations, entry.table) }

func (e entry) table() *relation.Table {
	table := &relation.Table{Schema: relation.Public, Name: e.Name, OID: e.OID, Columns: converted(e.Columns, column.declared)}
	if e.SQL == "" {
		table.Size, table.Rows = &relation.Size{Rows: e.Rows, Bytes: e.Bytes}, e.rowReader()
		return table
	}
	table.View, table.Query = true, &relation.Query{
		Written: e.SQL, Shown: e.Shown, TimeZone: time.UTC,
		Parsed: sync.OnceValues(func() (*sqltext.Statement, error) { return sqltext.ParseOne(e.SQL) }),
		Needs: converted(e.Needs, func(n need) relation.Need {
			return relation.Need{Schema: n.Schema, Name: n.Name, Columns: converted(n.Columns, column.declared)}
		}),
	}
	return table
}

func entryOf(table *relation.Table) entry {
	e := entry{Name: table.Name, Columns: converted(table.Columns, columnOf)}
	if query := table.Query; query != nil {
		e.SQL, e.Shown = query.Written, query.Shown
		e.Needs = converted(query.Needs, func(n relation.Need) need { return need{n.Schema, n.Name, converted(n.Columns, columnOf)} })
	}
	return e
}

func (c column) declared() relation.Column {
	return relation.Column{Name: c.Name, Type: sqltype.ByName(c.Type)}.WithModifier(c.Modifier)
}

func columnOf(c relation.Column) column { return column{c.Name, c.Type.Name, c.Modifier()} }

func converted[From, To any](items []From, convert func(From) To) []To {
	result := make([]To, len(items))
	for i, item := range items {
		result[i] = convert(item)
	}
	return result
}
