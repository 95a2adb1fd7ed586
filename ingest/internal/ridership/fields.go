package ridership

import (
	"slices"

	"ridewire/ingest/internal/tabular"
)

// The fields of every kind of input. A kind's schema leaves the others unnamed.
const (
	serviceDate tabular.Field = iota
	tripID

	routeID
	routeShortName
	boardingStopID
	boardingStopCode
	boardingStopSequence
	boardingPosition
	alightingStopID
	alightingStopCode
	alightingStopSequence
	alightingPosition
	boardingDate
	boardingTime
	riderTripID
	legNo
	riderID
	transferStatus

	stopID
	stopCode
	stopSequence
	stopPosition
	recordUse
	boardings
	alightings
	loadCount
	loadType
	currentLoad
	serviceDepartureTime
	serviceArrivalTime

	tripIDPerformed
	tripIDScheduled
	scheduledStopSequence
	tripStopSequence
	boarding1
	boarding2
	alighting1
	alighting2
	departureLoad
	scheduleDepartureTime
	scheduleArrivalTime
	actualDepartureTime
	actualArrivalTime
	scheduleTripStart
	actualTripStart

	fieldCount
	// noField stands where a field could be given and is not; no table has it.
	noField = fieldCount
)

var fieldNames = [fieldCount + 1]string{
	serviceDate: "service_date", tripID: "trip_id",

	routeID: "route_id", routeShortName: "route_short_name",
	boardingStopID: "boarding_stop_id", boardingStopCode: "boarding_stop_code",
	boardingStopSequence: "boarding_stop_sequence", boardingPosition: "boarding_position",
	alightingStopID: "alighting_stop_id", alightingStopCode: "alighting_stop_code",
	alightingStopSequence: "alighting_stop_sequence", alightingPosition: "alighting_position",
	boardingDate: "boarding_date", boardingTime: "boarding_time",
	riderTripID: "rider_trip_id", legNo: "leg_no", riderID: "rider_id", transferStatus: "transfer_status",

	stopID: "stop_id", stopCode: "stop_code", stopSequence: "stop_sequence", stopPosition: "stop_position",
	recordUse: "record_use", boardings: "boardings", alightings: "alightings",
	loadCount: "load_count", loadType: "load_type", currentLoad: "current_load",
	serviceDepartureTime: "service_departure_time", serviceArrivalTime: "service_arrival_time",

	tripIDPerformed: "trip_id_performed", tripIDScheduled: "trip_id_scheduled",
	scheduledStopSequence: "scheduled_stop_sequence", tripStopSequence: "trip_stop_sequence",
	boarding1: "boarding_1", boarding2: "boarding_2", alighting1: "alighting_1", alighting2: "alighting_2",
	departureLoad:         "departure_load",
	scheduleDepartureTime: "schedule_departure_time", scheduleArrivalTime: "schedule_arrival_time",
	actualDepartureTime: "actual_departure_time", actualArrivalTime: "actual_arrival_time",
	scheduleTripStart: "schedule_trip_start", actualTripStart: "actual_trip_start",
}

// FieldNames returns the names of all fields of legs and counts.
func FieldNames() []string { return slices.Clone(fieldNames[:fieldCount]) }

// schemaOf names the shared fields and those from first to last.
func schemaOf(first, last tabular.Field, columns map[string]string) *tabular.Schema {
	names := make([]string, len(fieldNames))
	copy(names, fieldNames[:tripID+1])
	copy(names[first:], fieldNames[first:last+1])
	return &tabular.Schema{Fields: names, Columns: columns, Dated: []tabular.Field{
		serviceDate, boardingDate, boardingTime, serviceDepartureTime, serviceArrivalTime,
		scheduleDepartureTime, scheduleArrivalTime, actualDepartureTime, actualArrivalTime, scheduleTripStart, actualTripStart,
	}}
}

// callFields are the ways in which a row can name a call.
type callFields struct{ id, code, sequence, position tabular.Field }

var (
	boardingFields  = callFields{boardingStopID, boardingStopCode, boardingStopSequence, boardingPosition}
	alightingFields = callFields{alightingStopID, alightingStopCode, alightingStopSequence, alightingPosition}
)

func (c callFields) all() []tabular.Field {
	return []tabular.Field{c.id, c.code, c.sequence, c.position}
}

var passengerFields = []tabular.Field{boardings, alightings, boarding1, boarding2, alighting1, alighting2, loadCount, departureLoad}
