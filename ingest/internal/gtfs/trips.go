package gtfs

import (
	"fmt"
	"maps"
	"slices"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// Limits on what frequencies.txt may expand to.
const (
	maxFrequencyRuns  = 5_000_000
	maxFrequencyCalls = 200_000_000
)

// template gathers what the feed's files say about one trip id.
type template struct {
	listings []listing // several only where trips.txt repeats the id
	calls    []call
	// starts holds the first departures that frequencies.txt gives, if it names the trip.
	starts       []int32
	hasFrequency bool
	drawing      *drawing // of its shape_id, or nil
}

type listing struct {
	routeID                   string
	service, direction, block int32
	course                    *course // nil for a trip without a shape
}

// call is small, as a large feed has millions.
type call struct {
	sequence           int32
	stopAndBarred      uint32
	arrival, departure int32 // both or neither are transit.Absent
}

const barredBits = 2

func (c *call) set(stop int32, barred Barred) {
	c.stopAndBarred = uint32(stop)<<barredBits | uint32(barred)
}

// stop numbers one of reader.calledStops.
func (c call) stop() int32 { return int32(c.stopAndBarred >> barredBits) }

func (c call) barred() Barred { return Barred(c.stopAndBarred & (1<<barredBits - 1)) }

var tripsFile = &file{name: "trips", required: 3, Schema: tabular.Schema{
	Fields: []string{"trip_id", "route_id", "service_id", "direction_id", "block_id", "shape_id"},
}}

func (r *reader) readTrips() error {
	const tripID, routeID, serviceID, directionID, blockID, shapeID = 0, 1, 2, 3, 4, 5
	var blocks numbering
	r.templates = map[string]*template{}
	err := r.scan(tripsFile, func(row *tabular.Row) error {
		id := row.Text(tripID)
		if id == "" || len(row.Bytes(routeID)) == 0 {
			r.warnings.Count(skippedWithoutID, row.Place())
			return nil
		}
		v := values{row: row}
		entry := listing{routeID: row.Text(routeID), direction: v.optionalInt(directionID), block: NoBlock}
		if block := row.Bytes(blockID); !tabular.IsMissing(block) {
			entry.block, _ = blocks.of(block)
			r.blockCount = int32(len(blocks.ids))
		}
		entry.service, _ = r.services.of(row.Bytes(serviceID))
		if r.templates[id] == nil {
			r.templates[id] = &template{drawing: r.drawingOf(row.Bytes(shapeID))}
		} else {
			r.warnings.Count("trip ids listed again in trips.txt", row.Place())
		}
		isSame := func(l listing) bool {
			return l.routeID == entry.routeID && l.service == entry.service && l.direction == entry.direction
		}
		if t := r.templates[id]; !slices.ContainsFunc(t.listings, isSame) {
			t.listings = append(t.listings, entry)
		}
		return v.err
	})
	if err == nil && len(r.templates) == 0 {
		return fmt.Errorf("%s has no trips: trips.txt is missing or empty, so there is no schedule to match ridership to; "+
			"ask its publisher for a complete feed", r.name)
	}
	return err
}

// templateOf finds the trip that a row's first field names.
func (r *reader) templateOf(row *tabular.Row) *template {
	t := r.templates[string(row.Bytes(0))]
	if t == nil {
		r.warnings.Count("rows of the feed skipped because trips.txt lacks their trip", row.Place()+", "+row.Quote(0))
		r.explainMissing(row.Text(0), "trip_id of trips.txt", maps.Keys(r.templates))
	}
	return t
}

var frequenciesFile = &file{name: "frequencies", required: 4, Schema: tabular.Schema{
	Fields: []string{"trip_id", "start_time", "end_time", "headway_secs"},
}}

func (r *reader) readFrequencies() error {
	const startTime, endTime, headwaySecs = 1, 2, 3
	runs := int64(0)
	return r.scan(frequenciesFile, func(row *tabular.Row) error {
		t := r.templateOf(row)
		if t == nil {
			return nil
		}
		v := values{row: row}
		start, end, headway := int64(v.clock(startTime)), int64(v.clock(endTime)), int64(v.int(headwaySecs))
		t.hasFrequency = true
		switch {
		case v.err != nil:
			return v.err
		case start >= end:
			r.warnings.Count("frequencies that give no run, as they do not end after they start", row.Place())
			return nil
		case headway <= 0:
			return row.Errorf("%s must be above 0", row.Quote(headwaySecs))
		}
		if runs += (end - start + headway - 1) / headway * int64(len(t.listings)); runs > maxFrequencyRuns {
			return row.Errorf("the frequencies expand to more than the limit of %d runs; check that headway_secs is in seconds", maxFrequencyRuns)
		}
		for ; start < end; start += headway {
			t.starts = append(t.starts, int32(start))
		}
		return nil
	})
}

var stopTimesFile = &file{name: "stop_times", required: 3, Schema: tabular.Schema{
	Fields: []string{
		"trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time", "pickup_type", "drop_off_type", "location_id", "location_group_id",
		"shape_dist_traveled",
	},
}}

func (r *reader) readStopTimes() error {
	const tripID, stopID, stopSequence, arrivalTime, departureTime, pickupType, dropOffType, locationID, groupID, distance = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
	// A trip's rows mostly come together, so they are gathered first and then stored at their exact size.
	var current *template
	var currentID []byte
	var gathered []call
	store := func() {
		if current != nil {
			current.calls, gathered = append(current.calls, gathered...), gathered[:0]
		}
	}
	defer store()
	return r.scan(stopTimesFile, func(row *tabular.Row) error {
		if id := row.Bytes(tripID); current == nil || string(id) != string(currentID) {
			store()
			if current, currentID = r.templateOf(row), append(currentID[:0], id...); current == nil {
				return nil
			}
		}
		stop := row.Bytes(stopID)
		if len(stop) == 0 && len(row.Bytes(locationID))+len(row.Bytes(groupID)) > 0 {
			r.warnings.Count("rows of on-demand service (GTFS-Flex) skipped, as they are not at a stop", row.Place())
			return nil
		} else if len(stop) == 0 {
			r.warnings.Count(skippedWithoutID, row.Place())
			return nil
		}
		v := values{row: row}
		c := call{sequence: v.int(stopSequence), arrival: v.optionalClock(arrivalTime), departure: v.optionalClock(departureTime)}
		number, _ := r.calledStops.of(stop)
		c.set(number, barredIf(row.Bytes(pickupType), NoPickup)|barredIf(row.Bytes(dropOffType), NoDropOff))
		current.drawing.noteMark(c, row, distance)
		if c.arrival == transit.Absent {
			c.arrival = c.departure
		} else if c.departure == transit.Absent {
			c.departure = c.arrival
		}
		if gathered = append(gathered, c); len(current.calls)+len(gathered) > transit.MaxStopsPerLine {
			return row.Errorf("%s has more than the limit of %d calls", row.Quote(tripID), transit.MaxStopsPerLine)
		}
		return v.err
	})
}

func barredIf(value []byte, what Barred) Barred {
	if len(value) > 0 && value[0] == '1' && len(tabular.WithoutDecimals(value)) == 1 {
		return what
	}
	return 0
}

func (v *values) optionalClock(field tabular.Field) int32 {
	if tabular.IsMissing(v.row.Bytes(field)) {
		return transit.Absent
	}
	return v.clock(field)
}
