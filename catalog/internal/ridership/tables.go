// Package ridership declares the built-in tables of schema public.
package ridership

import (
	"slices"

	"ridewire/catalog/internal/relation"
	"ridewire/index"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
)

type columns = []relation.Column

// Tables are the tables. Clients keep their OIDs, which follow from this order, so add new ones at the end.
var Tables = numbered([]*relation.Table{
	{
		Name: "stops", Comment: "One row for each stop or station of the feed.", Rows: memoized("stops", stopRows),
		Columns: columns{
			key("stop_id", "The stop's id in the feed."),
			plain("stop_code", sqltype.Text, "The short code that riders see."),
			plain("stop_name", sqltype.Text, "The name that riders see."),
			plain("stop_lat", sqltype.Float8, "Latitude, in WGS 84 degrees."),
			plain("stop_lon", sqltype.Float8, "Longitude, in WGS 84 degrees."),
			plain("zone_id", sqltype.Text, "The fare zone."),
			plain("parent_station", sqltype.Text, "The id of the station that the stop is part of."),
		},
	},
	{
		Name: "routes", Comment: "One row for each route of the feed, as riders know it.", Rows: memoized("routes", routeRows),
		Columns: columns{
			key("route_id", "The route's id in the feed."),
			plain("agency_id", sqltype.Text, "The agency that runs the route."),
			plain("route_short_name", sqltype.Text, "The number or short name that riders see."),
			plain("route_long_name", sqltype.Text, "The route's full name."),
			plain("route_type", sqltype.Int4, "The GTFS mode: 0 tram, 1 metro, 2 rail, 3 bus, 4 ferry and so on."),
		},
	},
	{
		Name: "lines", Comment: "One row for each stop sequence that a route runs in one direction.", Rows: memoized("lines", lineRows),
		Columns: columns{
			key("line_id", "ROUTE:DIRECTION:N, where N numbers the route's stop sequences in that direction."),
			reference("route_id", "routes", "The route that the line belongs to."),
			plain("direction_id", sqltype.Int4, directionComment),
			reference("first_stop_id", "stops", "Where the line starts."),
			reference("last_stop_id", "stops", "Where the line ends."),
			plain("stop_count", sqltype.Int4, "How many calls a journey on the line makes."),
		},
	},
	{
		Name: "line_stops", Comment: "One row for each stop position of each line.", Rows: memoized("line_stops", lineStopRows),
		Columns: columns{
			reference("line_id", "lines", "The line."),
			plain("stop_position", sqltype.Int4, positionComment),
			reference("stop_id", "stops", "The stop at that position. A line may visit a stop more than once."),
		},
	},
	{
		Name: "journeys", Comment: "One row for each scheduled run of a vehicle on a service date.", Index: scan.Journeys,
		Columns: slices.Concat(journey, departure("the journey's first stop")),
	},
	{
		Name: "stop_boardings", Index: scan.StopBoardings,
		Comment: "One row for each call of a journey at a stop, including calls where nobody got on or off. " + countedComment,
		Columns: slices.Concat(journey, call, departure("the stop"), columns{
			indexed("boardings", scan.Boardings, "Passengers who got on."),
			indexed("alightings", scan.Alightings, "Passengers who got off."),
		}),
	},
	{
		Name: "journey_load", Index: scan.JourneyLoad,
		Comment: "One row for each hop of a journey from a stop to the next. " + countedComment,
		Columns: slices.Concat(journey, call,
			columns{indexed("next_stop_id", scan.NextStop, "The stop where the hop ends.")}, departure("the stop"),
			columns{indexed("load", scan.Load, "Passengers on board. Counts that do not balance can make it negative.")}),
	},
	{
		Name: "trip_legs", Comment: "One row for each ride of a passenger on one journey.", Index: scan.TripLegs,
		Columns: columns{
			indexed("trip_no", scan.TripNo, "A number that the legs of one trip share. It has no other meaning."),
			indexed("leg_no", scan.LegNo, "The leg's place in its trip, from 1."),
			serviceDate, route, line, journeyNo, gtfsTrip,
			indexed("boarding_position", scan.StopPosition, "The position on the line where the passenger got on, from 1."),
			indexed("boarding_stop_id", scan.Stop, "Where the passenger got on."),
			indexed("departure_time", scan.DepartureTime, "The scheduled time of leaving the boarding stop"+clockComment),
			indexed("alighting_position", scan.AlightingPosition, "The position on the line where the passenger got off."),
			indexed("alighting_stop_id", scan.AlightingStop, "Where the passenger got off."),
			indexed("arrival_time", scan.ArrivalTime, "The scheduled time of reaching the alighting stop"+clockComment),
		},
	},
	{
		Name: "od_counts", Index: scan.ODCounts,
		Comment: "Passenger trips counted by where they start and end. Combinations with no trip have no row.",
		Columns: slices.Concat(columns{
			serviceDate,
			indexed("origin_stop_id", scan.Stop, "Where the first leg starts."),
			indexed("destination_stop_id", scan.AlightingStop, "Where the last leg ends."),
			indexed("origin_route_id", scan.Route, "The first leg's route."),
			indexed("origin_line_id", scan.Line, "The first leg's line."),
			indexed("origin_journey_no", scan.JourneyNo, "The first leg's journey number."),
			indexed("destination_route_id", scan.AlightingRoute, "The last leg's route."),
			indexed("destination_line_id", scan.AlightingLine, "The last leg's line."),
		}, departure("the origin"), columns{indexed("trips", scan.Passengers, "How many trips. Sum this; do not count rows.")}),
	},
	{
		Name: "transfer_counts", Index: scan.TransferCounts,
		Comment: "Passengers counted by where they change vehicles. Combinations with no transfer have no row.",
		Columns: slices.Concat(columns{
			serviceDate,
			indexed("from_stop_id", scan.AlightingStop, "Where the passengers got off."),
			indexed("to_stop_id", scan.Stop, "Where they got on again."),
			indexed("from_route_id", scan.AlightingRoute, "The route that they left."),
			indexed("from_line_id", scan.AlightingLine, "The line that they left."),
			indexed("to_route_id", scan.Route, "The route that they boarded."),
			indexed("to_line_id", scan.Line, "The line that they boarded."),
			indexed("to_journey_no", scan.JourneyNo, "The number of the journey that they boarded."),
		}, departure("the stop where they got on again"),
			columns{indexed("transfers", scan.Passengers, "How many transfers. Sum this; do not count rows.")}),
	},
	{
		Name: "line_segments", Comment: "One row for each hop of a line from a stop to the next.", Rows: memoized("line_segments", segmentRows),
		Columns: columns{
			reference("line_id", "lines", "The line."),
			plain("stop_position", sqltype.Int4, "The place on the line of the stop where the hop starts, from 1."),
			reference("stop_id", "stops", "Where the hop starts."),
			reference("next_stop_id", "stops", "Where the hop ends."),
			plain("meters", sqltype.Float8, "The length along the line's shape, or else in a straight line. NULL without coordinates."),
			plain("geometry", sqltype.Text, "The hop's path, as a GeoJSON LineString."),
		},
	},
})

// attributeComments has the tables that end with a column for each of a store's attributes.
var attributeComments = map[scan.Table]string{
	scan.TripLegs:       "An attribute of the leg, kept from the input. NULL where that had none.",
	scan.ODCounts:       "An attribute of the first leg, kept from the input. NULL where that had none.",
	scan.TransferCounts: "An attribute of the leg boarded, kept from the input. NULL where that had none.",
}

// With returns the tables as they are in a store that has some attributes.
func With(attributes []index.Attribute) []*relation.Table {
	tables := slices.Clone(Tables)
	for i, table := range tables {
		comment := attributeComments[table.Index]
		if comment == "" || len(attributes) == 0 {
			continue
		}
		wider := *table
		wider.Columns = slices.Clone(table.Columns)
		for number, attribute := range attributes {
			wider.Columns = append(wider.Columns, indexed(attribute.Name, scan.Attribute(number), comment))
		}
		tables[i] = &wider
	}
	return tables
}

const (
	directionComment = "The GTFS direction, 0 or 1; NULL where the feed gives none."
	positionComment  = "The stop's place on the line, from 1."
	countedComment   = "A route with counts on a date has only its counted journeys; other routes are filled from that date's legs."
	clockComment     = ", as the local clock showed it, also on the dates when clocks change."
)

var (
	serviceDate = indexed("service_date", scan.ServiceDate, "The operating day, which may run past midnight.")
	route       = indexed("route_id", scan.Route, "The journey's route.")
	line        = indexed("line_id", scan.Line, "The journey's line.")
	journeyNo   = indexed("journey_no", scan.JourneyNo, "The journey's number on its line and service date, from 1 by departure.")
	gtfsTrip    = indexed("gtfs_trip_id", scan.GTFSTrip, "The trip_id in the feed that the journey is a run of.")

	journey = columns{serviceDate, route, indexed("direction_id", scan.Direction, directionComment), line, journeyNo, gtfsTrip}
	call    = columns{indexed("stop_position", scan.StopPosition, positionComment), indexed("stop_id", scan.Stop, "The stop called at.")}
)

func departure(place string) columns {
	return columns{
		indexed("departure_time", scan.DepartureTime, "The scheduled time of leaving "+place+clockComment),
		indexed("departure_hour", scan.DepartureHour, "The hour of departure_time, from 0 to 23."),
	}
}

func plain(name string, t *sqltype.Type, comment string) relation.Column {
	return relation.Column{Name: name, Type: t, Comment: comment}
}

func key(name, comment string) relation.Column {
	return relation.Column{Name: name, Type: sqltype.Text, Comment: comment, PrimaryKey: true}
}

func reference(name, table, comment string) relation.Column {
	return relation.Column{Name: name, Type: sqltype.Text, Comment: comment, References: table}
}

// indexed declares a column of the index, whose coding gives its type and what it refers to.
func indexed(name string, source scan.Column, comment string) relation.Column {
	column := relation.Column{Name: name, Type: sqltype.Text, Comment: comment, Index: source}
	switch source.Coding() {
	case scan.Number:
		column.Type = sqltype.Int4
		if source == scan.TripNo {
			column.Type = sqltype.Int8
		}
	case scan.Days:
		column.Type = sqltype.Date
	case scan.Seconds:
		column.Type = sqltype.Timestamp
	case scan.StopID:
		column.References = "stops"
	case scan.RouteID:
		column.References = "routes"
	case scan.LineID:
		column.References = "lines"
	}
	return column
}

// numbered spaces the tables' OIDs a hundred apart, leaving room for those of their indexes and constraints.
func numbered(tables []*relation.Table) []*relation.Table {
	for i, table := range tables {
		table.Schema, table.OID = relation.Public, uint32(16400+100*i)
	}
	return tables
}
