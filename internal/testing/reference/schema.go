package reference

import (
	"fmt"
	"strings"

	"ridewire/internal/sql/sqltype"
)

// Column is one column of a table.
type Column struct {
	Name string
	Type *sqltype.Type
}

// Table is a table's columns and rows. The order of the rows means nothing.
type Table struct {
	Name    string
	Columns []Column
	Rows    [][]sqltype.Value
}

const (
	journeyColumns = "service_date route_id direction_id line_id journey_no gtfs_trip_id "
	timeColumns    = " departure_time departure_hour "
)

// Schema returns the tables without rows, the network's first, as they are in a store with some attributes.
func Schema(attributes ...string) []Table {
	withAttributes := func(table Table) Table {
		for _, name := range attributes {
			table.Columns = append(table.Columns, Column{name, sqltype.Text})
		}
		return table
	}
	return []Table{
		declare("stops", "stop_id stop_code stop_name stop_lat stop_lon zone_id parent_station"),
		declare("routes", "route_id agency_id route_short_name route_long_name route_type"),
		declare("lines", "line_id route_id direction_id first_stop_id last_stop_id stop_count"),
		declare("line_stops", "line_id stop_position stop_id"),
		declare("line_segments", "line_id stop_position stop_id next_stop_id meters geometry"),
		declare("journeys", journeyColumns+timeColumns),
		declare("stop_boardings", journeyColumns+"stop_position stop_id"+timeColumns+"boardings alightings"),
		declare("journey_load", journeyColumns+"stop_position stop_id next_stop_id"+timeColumns+"load"),
		withAttributes(declare("trip_legs", `trip_no leg_no service_date route_id line_id journey_no gtfs_trip_id
			boarding_position boarding_stop_id departure_time alighting_position alighting_stop_id arrival_time`)),
		withAttributes(declare("od_counts", `service_date origin_stop_id destination_stop_id origin_route_id origin_line_id
			origin_journey_no destination_route_id destination_line_id`+timeColumns+"trips")),
		withAttributes(declare("transfer_counts", `service_date from_stop_id to_stop_id from_route_id from_line_id
			to_route_id to_line_id to_journey_no`+timeColumns+"transfers")),
	}
}

func declare(name, columns string) Table {
	table := Table{Name: name}
	for column := range strings.FieldsSeq(columns) {
		table.Columns = append(table.Columns, Column{column, typeOf(column)})
	}
	return table
}

func typeOf(column string) *sqltype.Type {
	switch column {
	case "trip_no":
		return sqltype.Int8
	case "direction_id":
		return sqltype.Int4
	}
	switch column[strings.LastIndexByte(column, '_')+1:] {
	case "id", "code", "name", "station", "geometry":
		return sqltype.Text
	case "lat", "lon", "meters":
		return sqltype.Float8
	case "date":
		return sqltype.Date
	case "time":
		return sqltype.Timestamp
	default:
		return sqltype.Int4
	}
}

// Index returns the position of the named column, and panics if there is none.
func (t Table) Index(column string) int {
	for i, c := range t.Columns {
		if c.Name == column {
			return i
		}
	}
	panic(fmt.Sprintf("%s has no column %s", t.Name, column))
}

// Definition returns the table's name and columns as CREATE TABLE takes them.
func (t Table) Definition() string {
	columns := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		columns[i] = c.Name + " " + c.Type.SQLName
	}
	return t.Name + " (" + strings.Join(columns, ", ") + ")"
}
