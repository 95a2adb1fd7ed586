package gtfs

import (
	"errors"
	"math"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

var agencyFile = &file{name: "agency", Schema: tabular.Schema{Fields: []string{"agency_timezone", "agency_name", "agency_id"}}}

func (r *reader) readAgency() error {
	const timeZone, name, id = 0, 1, 2
	r.agencies = map[string]string{}
	return r.scan(agencyFile, func(row *tabular.Row) error {
		if len(row.Bytes(id)) > 0 {
			r.agencies[row.Text(id)] = row.Text(name)
		}
		switch zone := row.Text(timeZone); {
		case r.feed.TimeZone == "":
			r.feed.TimeZone = zone
		case zone != "" && zone != r.feed.TimeZone:
			r.warnings.Count("agencies whose time zone differs from the first, which is used", row.Place())
		}
		return nil
	})
}

var stopsFile = &file{name: "stops", required: 1, Schema: tabular.Schema{
	Fields: []string{"stop_id", "stop_code", "stop_name", "stop_lat", "stop_lon", "zone_id", "parent_station"},
}}

func (r *reader) readStops() error {
	const id, code, name, lat, lon, zone, parent = 0, 1, 2, 3, 4, 5, 6
	r.stops = map[string]transit.Stop{}
	return r.scan(stopsFile, func(row *tabular.Row) error {
		keep(r, r.stops, row, transit.Stop{
			ID: row.Text(id), Code: row.Text(code), Name: row.Text(name),
			Lat: r.coordinate(row, lat), Lon: r.coordinate(row, lon),
			ZoneID: row.Text(zone), ParentStation: row.Text(parent),
		})
		return nil
	})
}

func (r *reader) coordinate(row *tabular.Row, field tabular.Field) float64 {
	degrees, err := row.Degrees(field)
	if err != nil {
		r.warnUnreadable(row, field)
		return math.NaN()
	}
	if math.Abs(degrees) > 180 {
		r.warnings.Count("coordinates that are not degrees", row.Place()+", "+row.Quote(field))
	}
	return degrees
}

func (r *reader) warnUnreadable(row *tabular.Row, field tabular.Field) {
	if len(row.Bytes(field)) > 0 {
		r.warnings.Count("numbers in the feed that cannot be read, stored as NULL", row.Place()+", "+row.Quote(field))
	}
}

var routesFile = &file{name: "routes", required: 1, Schema: tabular.Schema{
	Fields: []string{"route_id", "agency_id", "route_short_name", "route_long_name", "route_type"},
}}

func (r *reader) readRoutes() error {
	const id, agency, shortName, longName, routeType = 0, 1, 2, 3, 4
	r.routes = map[string]transit.Route{}
	return r.scan(routesFile, func(row *tabular.Row) error {
		kind, err := row.Int(routeType)
		if err != nil {
			r.warnUnreadable(row, routeType)
			kind = transit.Absent
		}
		keep(r, r.routes, row, transit.Route{
			ID: row.Text(id), AgencyID: row.Text(agency), ShortName: row.Text(shortName), LongName: row.Text(longName), Type: kind,
		})
		return nil
	})
}

// keep stores a stop or a route under the row's first field.
func keep[T any](r *reader, byID map[string]T, row *tabular.Row, value T) {
	id := row.Text(0)
	if id == "" {
		r.warnings.Count(skippedWithoutID, row.Place())
		return
	}
	if _, repeated := byID[id]; repeated {
		r.warnings.Count("stops or routes listed again, of which the last row is kept", row.Place())
	}
	byID[id] = value
}

const skippedWithoutID = "rows of the feed skipped for a blank id"

// optionalInt reads a field that may be blank.
func (v *values) optionalInt(field tabular.Field) int32 {
	n, err := v.row.Int(field)
	if errors.Is(err, tabular.ErrMissing) {
		return transit.Absent
	}
	v.check(field, err)
	return n
}
