package network

import (
	"math"

	"strings"

	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// Schedule is the part of a network that has no dates: all of a feed's stops, routes, lines and runs.
//
// A slot is one position of one line. Slots are numbered in order of (line, position).
type Schedule struct {
	stopTexts, routeTexts, lineIDs, tripIDs texts
	coordinates                             []uint64 // the bits of each stop's latitude and longitude
	routeTypes                              []int32

	lineRoutes, lineDirections []int32
	lineStops                  lists // its items are the slots
	slotLines                  []int32
	// soonest and latest bound, for each slot, the seconds from a run's start to its departure there.
	soonest, latest                  []int32
	stopSlots, routeLines, tripLines lists

	// Runs are in order of (line, start, trip). A run's profile is its first place in departures and dwells.
	firstRuns                        []int32
	runStarts, runTrips, runProfiles []int32
	departures, dwells               pack.Ints

	times       scan.Range // bounds on every arrival and departure, in seconds from the start of the service date
	longestLine int
}

// The fields that stopTexts has for each stop, and routeTexts for each route.
const (
	stopFields  = 5
	routeFields = 4
)

var emptyRange = scan.Range{First: 0, Last: -1}

// StopCount returns the number of stops, whether or not a line calls at them.
func (s *Schedule) StopCount() int { return s.stopSlots.count() }

// RouteCount returns the number of routes.
func (s *Schedule) RouteCount() int { return len(s.routeTypes) }

// LineCount returns the number of lines.
func (s *Schedule) LineCount() int { return len(s.lineRoutes) }

// SlotCount returns the number of positions of all lines.
func (s *Schedule) SlotCount() int { return len(s.slotLines) }

// TripCount returns the number of GTFS trip ids.
func (s *Schedule) TripCount() int { return s.tripIDs.count() }

// TripID returns the gtfs_trip_id that a code stands for.
func (s *Schedule) TripID(trip int) string { return s.tripIDs.get(trip) }

// Route returns a line's route.
func (s *Schedule) Route(line int) int { return int(s.lineRoutes[line]) }

// Direction returns a line's direction_id, or scan.Null.
func (s *Schedule) Direction(line int) int64 {
	if s.lineDirections[line] == transit.Absent {
		return scan.Null
	}
	return int64(s.lineDirections[line])
}

// Stops returns a line's stop at each position.
func (s *Schedule) Stops(line int) []int32 { return s.lineStops.list(line) }

// FirstSlot returns the slot of a line's first position. The line may be LineCount.
func (s *Schedule) FirstSlot(line int) int { return int(s.lineStops.starts[line]) }

// SlotsAt returns, in order, the slots at a stop.
func (s *Schedule) SlotsAt(stop int) []int32 { return s.stopSlots.list(stop) }

// Slot returns the line and the position that a slot stands for.
func (s *Schedule) Slot(slot int) (line, position int) {
	line = int(s.slotLines[slot])
	return line, slot - s.FirstSlot(line)
}

// SlotStop returns the stop at a slot.
func (s *Schedule) SlotStop(slot int) int { return int(s.lineStops.items[slot]) }

// DescribeSlots sets dst to a column's value at each of some slots. The column is Stop, NextStop, StopPosition, Line,
// Route or Direction.
func (s *Schedule) DescribeSlots(dst []int64, column scan.Column, slots []int32) {
	dst, lines := dst[:len(slots)], s.slotLines
	switch column {
	case scan.Stop:
		gather(dst, s.lineStops.items, slots)
	case scan.NextStop:
		gather(dst, s.lineStops.items[min(1, len(lines)):], slots)
	case scan.Line:
		gather(dst, lines, slots)
	case scan.Route:
		routes := s.lineRoutes
		for i, slot := range slots {
			dst[i] = int64(routes[lines[slot]])
		}
	case scan.Direction:
		for i, slot := range slots {
			dst[i] = s.Direction(int(lines[slot]))
		}
	case scan.StopPosition:
		for i, slot := range slots {
			dst[i] = int64(int(slot)-s.FirstSlot(int(lines[slot]))) + 1
		}
	default:
		panic("a column does not describe a slot")
	}
}

func gather(dst []int64, values, places []int32) {
	dst = dst[:len(places)]
	for i, at := range places {
		dst[i] = int64(values[at])
	}
}

// Trip returns the code of a run's gtfs_trip_id.
func (s *Schedule) Trip(run int) int { return int(s.runTrips[run]) }

// Departure returns when a run leaves a position, in seconds from the start of the service date.
// It is negative only for the first journeys of a date on which the clocks go forward.
func (s *Schedule) Departure(run, position int) int64 {
	return int64(s.runStarts[run]) + int64(s.departures.Get(int(s.runProfiles[run])+position))
}

// Departures writes a run's Departure from each of some positions to every stride-th element of dst.
func (s *Schedule) Departures(dst []int32, stride, run int, positions []int32) {
	start, profile := s.runStarts[run], int(s.runProfiles[run])
	for i, position := range positions {
		dst[i*stride] = start + int32(s.departures.Get(profile+int(position)))
	}
}

// Reach bounds when any run of the line that starts together with this one could leave a slot.
func (s *Schedule) Reach(run, slot int) scan.Range {
	start := int64(s.runStarts[run])
	return scan.Range{First: start + int64(s.soonest[slot]), Last: start + int64(s.latest[slot])}
}

// Arrival returns when a run reaches a position, in seconds from the start of the service date.
func (s *Schedule) Arrival(run, position int) int64 {
	return s.Departure(run, position) - int64(s.dwells.Get(int(s.runProfiles[run])+position))
}

func (s *Schedule) bounds(column scan.Column) scan.Range {
	codes := func(count int) scan.Range { return scan.Range{Last: int64(count) - 1} }
	switch column {
	case scan.Route, scan.AlightingRoute:
		return codes(s.RouteCount())
	case scan.Line, scan.AlightingLine:
		return codes(s.LineCount())
	case scan.Stop, scan.NextStop, scan.AlightingStop:
		return codes(s.StopCount())
	case scan.GTFSTrip:
		return codes(s.TripCount())
	case scan.StopPosition, scan.AlightingPosition:
		return scan.Range{First: 1, Last: int64(s.longestLine)}
	case scan.StopsRidden:
		return scan.Range{First: 1, Last: int64(s.longestLine) - 1}
	case scan.RideTime:
		return s.rideBounds()
	case scan.DepartureHour:
		return codes(24)
	case scan.TimeOfDay:
		return codes(secondsPerDay)
	case scan.Direction:
		return s.directionBounds()
	default:
		return emptyRange
	}
}

// rideBounds covers the time from any departure to the arrival at a later position. A feed's times may run backwards.
func (s *Schedule) rideBounds() scan.Range {
	var shortest, longest int64
	for line := range s.LineCount() {
		soonest, latest := int64(math.MaxInt32), int64(math.MinInt32)
		for slot := s.FirstSlot(line); slot < s.FirstSlot(line+1); slot++ {
			shortest, longest = min(shortest, int64(s.soonest[slot])-latest), max(longest, int64(s.latest[slot])-soonest)
			soonest, latest = min(soonest, int64(s.soonest[slot])), max(latest, int64(s.latest[slot]))
		}
	}
	leastDwell, mostDwell := s.dwells.Bounds()
	return scan.Range{First: shortest - int64(mostDwell), Last: longest - int64(leastDwell)}
}

func (s *Schedule) directionBounds() scan.Range {
	bounds := emptyRange
	for _, direction := range s.lineDirections {
		switch d := int64(direction); {
		case direction == transit.Absent:
		case bounds == emptyRange:
			bounds = scan.Range{First: d, Last: d}
		default:
			bounds = scan.Range{First: min(bounds.First, d), Last: max(bounds.Last, d)}
		}
	}
	return bounds
}

// lists is a list of integers for each of some codes.
type lists struct{ starts, items []int32 }

func (l *lists) count() int            { return len(l.starts) - 1 }
func (l *lists) list(code int) []int32 { return l.items[l.starts[code]:l.starts[code+1]] }

func listsOf(each [][]int32) lists {
	l := lists{starts: make([]int32, 1, len(each)+1)}
	for _, items := range each {
		l.items = append(l.items, items...)
		l.starts = append(l.starts, int32(len(l.items)))
	}
	return l
}

// texts is a list of strings. They are on the heap, so they outlive the mapping of the file that they came from.
type texts struct {
	starts []int32
	all    string
}

func (t *texts) count() int       { return len(t.starts) - 1 }
func (t *texts) get(i int) string { return t.all[t.starts[i]:t.starts[i+1]] }

func textsOf(values []string) texts {
	starts := make([]int32, len(values)+1)
	for i, value := range values {
		starts[i+1] = starts[i] + int32(len(value))
	}
	return texts{starts, strings.Join(values, "")}
}
