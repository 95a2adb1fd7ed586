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
	boardingDate

	boardingStopID
	boardingStopCode
	boardingStopSequence
	boardingPosition
	alightingStopID
	alightingStopCode
	alightingStopSequence
	alightingPosition
	boardingTime
	riderTripID
	legNo
	riderID
	transferStatus
	weight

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
	directionID
	vehicleID
	scheduleRelationship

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
	eventType
	eventCount
	eventTimestamp

	boardingLat
	boardingLon
	alightingTime
	tokenID
	fareAction
	numRiders

	fieldCount
	// noField stands where a field could be given and is not; no table has it.
	noField = fieldCount
)

var fieldNames = [fieldCount + 1]string{
	serviceDate: "service_date", tripID: "trip_id", routeID: "route_id", routeShortName: "route_short_name", boardingDate: "boarding_date",

	boardingStopID: "boarding_stop_id", boardingStopCode: "boarding_stop_code",
	boardingStopSequence: "boarding_stop_sequence", boardingPosition: "boarding_position",
	alightingStopID: "alighting_stop_id", alightingStopCode: "alighting_stop_code",
	alightingStopSequence: "alighting_stop_sequence", alightingPosition: "alighting_position",
	boardingTime: "boarding_time", weight: "weight",
	riderTripID: "rider_trip_id", legNo: "leg_no", riderID: "rider_id", transferStatus: "transfer_status",

	stopID: "stop_id", stopCode: "stop_code", stopSequence: "stop_sequence", stopPosition: "stop_position",
	recordUse: "record_use", boardings: "boardings", alightings: "alightings",
	loadCount: "load_count", loadType: "load_type", currentLoad: "current_load",
	serviceDepartureTime: "service_departure_time", serviceArrivalTime: "service_arrival_time",
	directionID: "direction_id", vehicleID: "vehicle_id", scheduleRelationship: "schedule_relationship",

	tripIDPerformed: "trip_id_performed", tripIDScheduled: "trip_id_scheduled",
	scheduledStopSequence: "scheduled_stop_sequence", tripStopSequence: "trip_stop_sequence",
	boarding1: "boarding_1", boarding2: "boarding_2", alighting1: "alighting_1", alighting2: "alighting_2",
	departureLoad:         "departure_load",
	scheduleDepartureTime: "schedule_departure_time", scheduleArrivalTime: "schedule_arrival_time",
	actualDepartureTime: "actual_departure_time", actualArrivalTime: "actual_arrival_time",
	scheduleTripStart: "schedule_trip_start", actualTripStart: "actual_trip_start",
	eventType: "event_type", eventCount: "event_count", eventTimestamp: "event_timestamp",

	boardingLat: "boarding_lat", boardingLon: "boarding_lon", alightingTime: "alighting_time",
	tokenID: "token_id", fareAction: "fare_action", numRiders: "num_riders",
}

// FieldNames returns the names of all fields of legs, counts and taps.
func FieldNames() []string { return slices.Clone(fieldNames[:fieldCount]) }

// asksForWeights reports whether the legs have weights. A column that happens to be called weight is not enough.
func (o *Options) asksForWeights() bool {
	name := fieldNames[weight]
	isAttribute := slices.ContainsFunc(o.Attributes, func(a Attribute) bool { return a.Name == name })
	return o.Columns[name] != "" || !isAttribute && slices.ContainsFunc(o.Formulas, func(f *tabular.Formula) bool { return f.Column == name })
}

// schemaOf names the shared fields and those of one kind.
func schemaOf(kind inputKind, options *Options) *tabular.Schema {
	s := &tabular.Schema{
		Fields: make([]string, len(fieldNames)), Columns: options.Columns,
		Dated:      append([]tabular.Field{serviceDate, boardingDate, boardingTime, alightingTime, scheduleTripStart, actualTripStart}, visitTimes...),
		Quantities: append([]tabular.Field{weight, eventCount}, passengerFields...),
	}
	name := func(first, last tabular.Field) { copy(s.Fields[first:], fieldNames[first:last+1]) }
	name(serviceDate, boardingDate)
	switch {
	case kind.hasTaps():
		name(boardingStopID, boardingTime)
		name(boardingLat, numRiders)
		for _, field := range [...]tabular.Field{riderID, directionID, vehicleID, stopID, stopCode, scheduledStopSequence, tripIDPerformed, tripIDScheduled, eventTimestamp} {
			name(field, field)
		}
	case kind == legsInput && options.asksForWeights():
		name(boardingStopID, weight)
	case kind == legsInput:
		name(boardingStopID, transferStatus)
	default:
		name(stopID, eventTimestamp)
	}
	if kind == legsInput || kind == tapsInput {
		for _, attribute := range options.Attributes {
			s.Kept = append(s.Kept, attribute.headers())
		}
	}
	for _, formula := range options.Formulas {
		if formula.Column == "" || slices.Contains(s.Fields, formula.Column) || slices.Contains(slices.Concat(s.Kept...), formula.Column) {
			s.Formulas = append(s.Formulas, formula)
		}
	}
	return s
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

var visitTimes = []tabular.Field{
	serviceDepartureTime, serviceArrivalTime, scheduleDepartureTime, scheduleArrivalTime, actualDepartureTime, actualArrivalTime, eventTimestamp,
}
