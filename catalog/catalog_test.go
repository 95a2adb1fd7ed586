package catalog_test

import (
	"reflect"
	"slices"
	"testing"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/reference"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/teststore"
)

// searchPath is a session that has only that setting.
type searchPath string

func (p searchPath) Get(name string) (string, bool)            { return string(p), name == "search_path" }
func (searchPath) Set(_, value string, _ bool) (string, error) { return value, nil }
func (p searchPath) All() []sqltype.Setting {
	return []sqltype.Setting{{Name: "search_path", Value: string(p)}}
}

func TestNoAttributeCanHaveAColumnsName(t *testing.T) {
	for _, table := range catalog.Tables() {
		for _, column := range table.Columns {
			if table.Schema == "public" && index.CheckAttributeName(column.Name) == nil {
				t.Errorf("an attribute may be called %s, like a column of %s", column.Name, table.Name)
			}
		}
	}
}

func TestDeclarationsMatchTheReference(t *testing.T) {
	schedule, days := testcity.Awkward(1)
	snapshot := teststore.Open(t, schedule, days).Snapshot()
	defer snapshot.Release()
	for name, want := range reference.Tables(schedule, days) {
		table := catalog.Lookup("public", name, nil)
		if table.Comment == "" || !slices.EqualFunc(table.Columns, want.Columns, func(got catalog.Column, want reference.Column) bool {
			return got.Name == want.Name && got.Type == want.Type && got.Comment != ""
		}) {
			t.Errorf("%s lacks a comment or has other columns than %v", name, want.Columns)
		}
		if table.Rows == nil {
			continue
		}
		got := table.Rows(snapshot, nil)
		for _, row := range want.Rows {
			if len(got) != len(want.Rows) || !slices.ContainsFunc(got, func(r []sqltype.Value) bool { return reflect.DeepEqual(r, row) }) {
				t.Fatalf("%s has %d rows for %d, or lacks %v", name, len(got), len(want.Rows), row)
			}
		}
	}
}

func holds(t *sqltype.Type, value sqltype.Value) bool {
	switch v := value.(type) {
	case bool:
		return t.Kind == sqltype.BoolKind
	case int64:
		return t.Kind == sqltype.IntKind
	case float64:
		return t.Kind == sqltype.FloatKind
	case string:
		return t.Kind == sqltype.TextKind
	case []sqltype.Value:
		return t.Elem != nil && !slices.ContainsFunc(v, func(element sqltype.Value) bool { return !holds(t.Elem, element) })
	}
	return value == nil
}

func TestEveryValueHasItsColumnsType(t *testing.T) {
	schedule, days := testcity.Small()
	snapshot := teststore.Open(t, schedule, days).Snapshot()
	defer snapshot.Release()
	env := &sqltype.Env{User: "planner", Database: "city", Settings: searchPath("public"), Objects: catalog.ObjectsOf(snapshot)}
	oids := map[uint32]bool{}
	for _, table := range catalog.Tables() {
		if oids[table.OID] || catalog.Lookup(table.Schema, table.Name, env) != table {
			t.Errorf("%s shares its name or its OID", table.Name)
		}
		if oids[table.OID] = true; table.Index != 0 {
			continue
		}
		for _, row := range table.Rows(snapshot, env) {
			for i, column := range table.Columns {
				if !holds(column.Type, row[i]) {
					t.Fatalf("%s.%s, of type %s, holds %#v", table.Name, column.Name, column.Type, row[i])
				}
			}
		}
	}
}

func TestLookupFollowsTheSearchPath(t *testing.T) {
	for path, want := range map[searchPath][]string{
		`"$user", public`:               {"stops", "pg_class"},
		"pg_catalog":                    {"pg_class"},
		"":                              {"pg_class"},
		`Information_Schema , "PUBLIC"`: {"pg_class", "columns"},
	} {
		for _, name := range []string{"stops", "pg_class", "columns"} {
			if found := catalog.Lookup("", name, &sqltype.Env{Settings: path}) != nil; found != slices.Contains(want, name) {
				t.Errorf("on path %q, %s found: %v", path, name, found)
			}
		}
	}
}
