package differential

import (
	"maps"
	"slices"
	"strings"

	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/reference"
)

// domain is a set of values that it makes sense to compare with each other.
type domain struct {
	name   string
	kind   *sqltype.Type // all integers are int4 here
	values []string      // that are in the data, often more than once
	edges  []string      // that lie between or beyond those
}

type column struct {
	sql    string
	domain *domain
}

// table is a table or a subquery. Column names are without a qualifier.
type table struct {
	sql     string
	columns []column
	large   bool       // may have thousands of rows
	samples [][]string // some of a stored table's rows, with "" for NULL
}

func (t table) has(name string) bool {
	return slices.ContainsFunc(t.columns, func(c column) bool { return c.sql == name })
}

var edges = map[*sqltype.Type][]string{
	sqltype.Text:   {"", "0", "3", "27:", "Market ", "b", "zz", "龍"},
	sqltype.Int4:   {"-1", "0", "1", "23", "24", "64", "65", "1000", "2147483647", "-2147483647"},
	sqltype.Float8: {"0", "40.5", "-3.5", "50000"},
	sqltype.Date:   {"2025-02-26", "2025-03-01", "2025-03-05", "2025-03-10", "1999-12-31", "infinity", "-infinity"},
	sqltype.Timestamp: {
		"2025-02-27 00:00", "2025-02-28 00:00", "2025-02-28 07:30:00.5", "2025-03-01 23:59:59.999", "2025-03-09 12:00", "2025-03-10 00:00",
		"2030-01-01", "infinity", "-infinity",
	},
}

// The domains of computed values.
var (
	number  = &domain{kind: sqltype.Int4, values: []string{"0", "1", "2", "3", "5", "8", "20"}, edges: edges[sqltype.Int4]}
	decimal = &domain{kind: sqltype.Numeric, values: []string{"0", "1", "2.5", "3", "6", "7", "30"}, edges: []string{"-0.5", "1e30"}}
	word    = &domain{kind: sqltype.Text, values: []string{"a", "2", "M", "Ma", "Thu", "x"}, edges: edges[sqltype.Text]}
	truth   = &domain{kind: sqltype.Bool, values: []string{"true", "false"}, edges: []string{"true"}}
	clock   = &domain{kind: sqltype.Time, values: []string{"00:00", "06:30", "07:15", "09:00", "12:00:01", "19:45"}, edges: []string{"24:00", "08:00:00.5"}}
)

func domainName(column string) string {
	for _, suffix := range []string{"stop_id", "route_id", "line_id", "journey_no", "position", "time"} {
		if strings.HasSuffix(column, suffix) {
			return suffix
		}
	}
	if column == "parent_station" {
		return "stop_id"
	}
	return column
}

// describeTables leaves out trip_no, whose values differ from store to store.
func describeTables(data map[string]reference.Table) []table {
	domains := map[string]*domain{}
	var tables []table
	for _, name := range slices.Sorted(maps.Keys(data)) {
		rows := data[name].Rows
		t := table{sql: name, large: !slices.Contains([]string{"stops", "routes", "lines"}, name)}
		t.samples = make([][]string, min(len(rows), 200))
		for i, c := range data[name].Columns {
			if c.Name == "trip_no" {
				continue
			}
			key := domainName(c.Name)
			if domains[key] == nil {
				domains[key] = &domain{name: key, kind: c.Type, edges: edges[c.Type]}
			}
			d := domains[key]
			for j := range t.samples {
				text := ""
				if value := rows[j*len(rows)/len(t.samples)][i]; value != nil {
					text = sqltype.Format(c.Type, value, &sqltype.Env{ExtraFloatDigits: 1})
					d.values = append(d.values, text)
				}
				t.samples[j] = append(t.samples[j], text)
			}
			if d.values == nil { // always NULL
				d.values = d.edges
			}
			t.columns = append(t.columns, column{c.Name, d})
		}
		tables = append(tables, t)
	}
	return tables
}
