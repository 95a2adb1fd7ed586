package ridership

// reason is why a row was rejected.
type reason uint8

const (
	accepted reason = iota
	extraValues
	formulaFailed
	noDate
	badDate
	serialDate
	outsideCalendar
	badTime
	timeOffDate
	badValue
	roundedID
	noTripOrRoute
	unknownTrip
	unknownRoute
	sharedRouteName
	sharedID
	noBoardingStop
	noAlightingStop
	noStop
	unknownStop
	sharedStopCode
	lostZeros
	notScheduled
	routeNotScheduled
	noTimeForRoute
	noTimeForRepeats
	noTimeForLoop
	rideNotOnTrip
	rideNotOnRoute
	callNotOnTrip
	callNotOnRoute
	tapTooFar
	noTapTime
	noTapPlace
	badPosition
	noStopNear
	tapNotOnRoute
	unknownAction
	notPerformed
	performedTwice
	unscheduledTrip
	badCount
	negativeCount
	hugeCount
	missingWeight
	siblingRejected
	reasonCount
)

// isAboutIDs reports whether a row named something that a scope lacks, and so may be meant for another.
func (r reason) isAboutIDs() bool {
	return r == unknownTrip || r == unknownRoute || r == unknownStop || r == sharedStopCode || r == lostZeros
}

var reasonTexts = [reasonCount]string{
	extraValues:       "more values than the header has columns",
	formulaFailed:     "an expression of --compute or --where failed",
	noDate:            "no service_date, and no full timestamp in its place",
	badDate:           "bad date",
	serialDate:        "bad date: a spreadsheet's serial number, outside the feed's dates; format the column as dates and save it again",
	outsideCalendar:   "date outside the feed's calendar",
	badTime:           "bad time",
	timeOffDate:       "timestamp is days away from the service date",
	badValue:          "a value is not one that its field allows",
	roundedID:         "a spreadsheet has rounded the rider's id; export the column as text",
	noTripOrRoute:     "names no trip or route",
	unknownTrip:       "unknown trip",
	unknownRoute:      "unknown route",
	sharedRouteName:   "ambiguous route_short_name: the row fits several routes that have it",
	sharedID:          "ambiguous ids: the row fits several feeds; put the feed's NAME: before one of them",
	noBoardingStop:    "no boarding stop",
	noAlightingStop:   "no alighting stop: destinations must be inferred first, as --taps does",
	noStop:            "names no stop or stop sequence",
	unknownStop:       "unknown stop",
	sharedStopCode:    "ambiguous stop_code: several stops have it",
	lostZeros:         "unknown id, unlike the feed's only in leading zeros, which spreadsheets drop; export the column as text",
	notScheduled:      "trip not scheduled that day",
	routeNotScheduled: "route not scheduled that day",
	noTimeForRoute:    "no time, which a row that names only its route needs",
	noTimeForRepeats:  "no time, which a trip that runs more than once a day needs",
	noTimeForLoop:     "no stop sequence or time, which a stop that the trip visits twice needs",
	rideNotOnTrip:     "the trip does not call at the boarding stop and then at the alighting stop",
	rideNotOnRoute:    "no journey of the route that day calls at the boarding stop and then at the alighting stop",
	callNotOnTrip:     "the trip has no call with that stop and stop sequence",
	callNotOnRoute:    "no journey of the route and direction that day calls at the stop",
	tapTooFar:         "the time is too far from the nearest departure (see --max-tap-gap)",
	noTapTime:         "no time, which a tap needs",
	noTapPlace:        "no stop or position, and no journey that could give one",
	badPosition:       "the position is not in degrees",
	noStopNear:        "no stop of its route is near the position",
	tapNotOnRoute:     "no journey of its trip, route or direction can be boarded there that day",
	unknownAction:     "fare_action is not one of TIDES's, such as Enter or Exit; --compute fare_action=EXPRESSION can translate",
	notPerformed:      "trip_id_performed is not in trips_performed for that date",
	performedTwice:    "trips_performed gives the trip more than one trip_id_scheduled",
	unscheduledTrip:   "the trip performed has no trip_id_scheduled",
	badCount:          "count or weight is not a number",
	negativeCount:     "negative count or weight",
	hugeCount:         "count or weight of over a million passengers",
	missingWeight:     "no weight on the first leg of its trip",
	siblingRejected:   "another leg of its trip was rejected",
}
