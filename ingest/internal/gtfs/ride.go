package gtfs

import (
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// Ride is what a GTFS-ride feed has besides its schedule. A file that it lacks is nil.
type Ride struct {
	RiderTrips, BoardAlight *tabular.File
	// Totals is ridership.txt, if that has rows. They are not by call, so no table can hold them.
	Totals *tabular.File
	// Date is that of all the ridership, if ride_feed_info.txt says that it is of one day.
	Date    transit.Date
	HasDate bool
}

var (
	rideInfoFile = &file{name: "ride_feed_info", Schema: tabular.Schema{Fields: []string{"ride_start_date", "ride_end_date"}}}
	totalsFile   = &file{name: "ridership", Schema: tabular.Schema{Fields: []string{"ridership_start_date", "total_boardings"}}}
)

func (r *reader) readRide() error {
	const startDate, endDate = 0, 1
	ride := &r.part.Ride
	ride.RiderTrips, ride.BoardAlight = r.files["rider_trip"], r.files["board_alight"]
	err := r.scan(totalsFile, func(*tabular.Row) error {
		ride.Totals = r.files[totalsFile.name]
		return nil
	})
	if err != nil {
		return err
	}
	return r.scan(rideInfoFile, func(row *tabular.Row) error {
		first, firstErr := row.Date(startDate)
		last, lastErr := row.Date(endDate)
		ride.Date, ride.HasDate = first, firstErr == nil && lastErr == nil && first == last
		return nil
	})
}
