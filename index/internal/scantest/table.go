// Package scantest is a plain model of scans, for tests: the reference tables in codes, random queries on them, and
// their answers found row by row.
package scantest

import (
	"maps"
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/reference"
	"ridewire/internal/transit"
)

const secondsPerDay = 86400

// Row has a value for each column of its table, and zero for the others.
type Row [scan.ColumnCount]int64

// Table is a reference table in codes.
type Table struct {
	Table   scan.Table
	Columns []scan.Column
	Rows    []Row
}

// Tables returns the tables of some days, with the codes of a network and of a list of GTFS trip ids.
func Tables(schedule *transit.Schedule, days []*transit.Day, coded *transit.Network, tripIDs []string) map[scan.Table]*Table {
	codes := codes{scan.StopID: {}, scan.RouteID: {}, scan.LineID: {}, scan.GTFSTripID: {}}
	for i, stop := range coded.Stops {
		codes[scan.StopID][stop.ID] = int64(i)
	}
	for i, route := range coded.Routes {
		codes[scan.RouteID][route.ID] = int64(i)
	}
	for i, line := range coded.Lines {
		codes[scan.LineID][line.ID] = int64(i)
	}
	for i, id := range tripIDs {
		codes[scan.GTFSTripID][id] = int64(i)
	}
	all, tables := reference.Tables(schedule, days), map[scan.Table]*Table{}
	attributes := reference.Attributes(days)
	codes[scan.AttributeValue] = attributeCodes(all[scan.TripLegs.String()], attributes)
	for table := scan.Journeys; table < scan.TableLimit; table++ {
		tables[table] = codes.table(table, all[table.String()], attributes)
	}
	return tables
}

// attributeCodes numbers each attribute's values in order. No two attributes may share a value.
func attributeCodes(legs reference.Table, attributes []string) map[string]int64 {
	codes := map[string]int64{}
	for _, name := range attributes {
		used, column := map[string]bool{}, legs.Index(name)
		for _, leg := range legs.Rows {
			if value, isText := leg[column].(string); isText {
				used[value] = true
			}
		}
		for code, value := range slices.Sorted(maps.Keys(used)) {
			codes[value] = int64(code)
		}
	}
	return codes
}

type codes map[scan.Coding]map[string]int64

func (c codes) table(table scan.Table, source reference.Table, attributes []string) *Table {
	t := &Table{Table: table, Rows: make([]Row, len(source.Rows))}
	for _, column := range source.Columns {
		if number := slices.Index(attributes, column.Name); number >= 0 {
			t.Columns = append(t.Columns, scan.Attribute(number))
		}
		for candidate := range scan.ColumnCount {
			if table.NameOf(candidate) == column.Name {
				t.Columns = append(t.Columns, candidate)
			}
		}
	}
	for i, values := range source.Rows {
		for k, column := range t.Columns {
			t.Rows[i][column] = c.value(column.Coding(), values[k])
		}
		t.Rows[i][scan.TimeOfDay] = t.Rows[i][scan.DepartureTime] % secondsPerDay
		if row := &t.Rows[i]; table == scan.TripLegs {
			row[scan.RideTime], row[scan.StopsRidden] = row[scan.ArrivalTime]-row[scan.DepartureTime], row[scan.AlightingPosition]-row[scan.StopPosition]
			row[scan.DepartureHour] = row[scan.TimeOfDay] / 3600
		}
	}
	t.Columns = append(t.Columns, scan.TimeOfDay)
	if table == scan.TripLegs {
		t.Columns = append(t.Columns, scan.RideTime, scan.StopsRidden, scan.DepartureHour)
	}
	return t
}

func (c codes) value(coding scan.Coding, value sqltype.Value) int64 {
	switch value := value.(type) {
	case string:
		return c[coding][value]
	case int64:
		if coding == scan.Seconds {
			return value / 1e6
		}
		return value
	default:
		return scan.Null
	}
}

// Everything returns the query for all the table's rows and columns.
func (t *Table) Everything() *scan.Query {
	q := &scan.Query{Table: t.Table, Where: []scan.Box{{}}}
	for _, column := range t.Columns {
		q.Keys = append(q.Keys, scan.Key{Column: column})
	}
	return q
}

// Answer evaluates a query row by row. Its rows are as Result.Finish returns them.
func (t *Table) Answer(q *scan.Query) [][]int64 {
	var r Result
	for i := range t.Rows {
		row := &t.Rows[i]
		if !slices.ContainsFunc(q.Where, row.isIn) {
			continue
		}
		values := make([]int64, 0, len(q.Keys)+len(q.Measures))
		for _, key := range q.Keys {
			values = append(values, row[key.Column]-row[key.Column]%max(key.Bucket, 1))
		}
		for _, measure := range q.Measures {
			if values = append(values, row[measure.Column]); measure.Function == scan.Count {
				values[len(values)-1] = 1
			}
		}
		r.Rows = append(r.Rows, values)
	}
	return r.Finish(q)
}

func (r *Row) isIn(box scan.Box) bool {
	return !slices.ContainsFunc(box, func(c scan.Condition) bool { return !c.In.Contains(r[c.Column]) })
}
