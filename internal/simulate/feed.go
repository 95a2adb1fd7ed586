package simulate

import (
	"archive/zip"
	"compress/flate"
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"ridewire/internal/transit"
)

var serviceIDs = [serviceCount]string{"weekday", "saturday", "sunday"}

type rowWriter = func(fields ...string)

// WriteFeed writes a made-up city as a zipped GTFS feed whose calendar covers the period.
func (c *City) WriteFeed(out io.Writer, period Period) error {
	archive := zip.NewWriter(out)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	type file struct {
		name, header string
		rows         func(rowWriter)
	}
	var shapes []file
	tripsHeader := "route_id service_id trip_id direction_id"
	if c.hasShapes() {
		shapes = []file{{"shapes.txt", "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence", c.writeShapes}}
		tripsHeader += " shape_id"
	}
	for _, file := range append([]file{
		{"agency.txt", "agency_id agency_name agency_url agency_timezone", c.writeAgency},
		{"stops.txt", "stop_id stop_code stop_name stop_lat stop_lon zone_id location_type parent_station", c.writeStops},
		{"routes.txt", "route_id agency_id route_short_name route_long_name route_type", c.writeRoutes},
		{"calendar.txt", "service_id monday tuesday wednesday thursday friday saturday sunday start_date end_date", period.writeCalendar},
		{"trips.txt", tripsHeader, c.writeTrips},
		{"stop_times.txt", "trip_id arrival_time departure_time stop_id stop_sequence", c.writeStopTimes},
	}, shapes...) {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: file.name, Method: zip.Deflate, Modified: period.First.Time()})
		if err != nil {
			return err
		}
		rows := csv.NewWriter(entry)
		write := func(fields ...string) { _ = rows.Write(fields) } // Error reports any failure below
		write(strings.Fields(file.header)...)
		file.rows(write)
		if rows.Flush(); rows.Error() != nil {
			return rows.Error()
		}
	}
	return archive.Close()
}

func (c *City) writeAgency(write rowWriter) {
	write(c.Schedule.Routes[0].AgencyID, c.name, "https://example.org", c.timeZone)
}

func (c *City) writeStops(write rowWriter) {
	isStation := map[string]bool{}
	for _, stop := range c.Schedule.Stops {
		isStation[stop.ParentStation] = true
	}
	for _, stop := range c.Schedule.Stops {
		locationType := "0"
		if isStation[stop.ID] {
			locationType = "1"
		}
		write(stop.ID, stop.Code, stop.Name, degrees(stop.Lat), degrees(stop.Lon), stop.ZoneID, locationType, stop.ParentStation)
	}
}

func degrees(f float64) string { return strconv.FormatFloat(f, 'f', -1, 64) }

func (c *City) writeRoutes(write rowWriter) {
	for _, route := range c.Schedule.Routes {
		write(route.ID, route.AgencyID, route.ShortName, route.LongName, strconv.Itoa(int(route.Type)))
	}
}

func (p Period) writeCalendar(write rowWriter) {
	first, last := p.First.Time().Format("20060102"), p.Last().Time().Format("20060102")
	write(serviceIDs[weekday], "1", "1", "1", "1", "1", "0", "0", first, last)
	write(serviceIDs[saturday], "0", "0", "0", "0", "0", "1", "0", first, last)
	write(serviceIDs[sunday], "0", "0", "0", "0", "0", "0", "1", first, last)
}

func (c *City) writeTrips(write rowWriter) {
	// Friday to Sunday have one service each.
	for date := March2025 - 1; date <= March2025+1; date++ {
		for _, runIndex := range c.Journeys(date) {
			run := c.Schedule.Runs[runIndex]
			line := c.Schedule.Lines[run.Line]
			row := []string{c.Schedule.Routes[line.Route].ID, serviceIDs[serviceOn(date)], run.GTFSTripID, strconv.Itoa(int(line.Direction))}
			if c.hasShapes() {
				row = append(row, line.ID)
			}
			write(row...)
		}
	}
}

func (c *City) writeStopTimes(write rowWriter) {
	clocks := make([]string, 2*24*hour)
	for seconds := range clocks {
		clocks[seconds] = string(transit.AppendClock(nil, int32(seconds)))
	}
	row := make([]string, 0, 5)
	for _, run := range c.Schedule.Runs {
		times := c.Schedule.Profiles[run.Profile]
		for i, stop := range c.stopsOf(run) {
			write(append(row, run.GTFSTripID, clocks[run.Start+times.Arrivals[i]], clocks[run.Start+times.Departures[i]],
				c.Schedule.Stops[stop].ID, strconv.Itoa(i+1))...)
		}
	}
}

func (c *City) stopsOf(run transit.Run) []int32 { return c.Schedule.Lines[run.Line].Stops }
