package reference

import (
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/transit"
)

func (j journey) row(rest ...sqltype.Value) []sqltype.Value {
	return append([]sqltype.Value{j.date, j.route, j.direction, j.line, j.number, j.gtfsTripID}, rest...)
}

func (r rowsByTable) addJourneys(d serviceDay) {
	for _, j := range d.journeys() {
		r.add("journeys", j.row(j.calls[0].departure, j.calls[0].hour)...)
	}
}

type callKey struct {
	journey  int32
	position uint16
}

type flow struct {
	boardings, alightings int64
	load                  sqltype.Value // as a counter reported it, or nil
}

// flows returns who got on and off at each call, and the journeys for which that is known.
// A route's counts replace its legs altogether.
func (d serviceDay) flows() (map[callKey]flow, map[int32]bool) {
	flows, known, counted := map[callKey]flow{}, map[int32]bool{}, map[int32]bool{}
	route := func(journey int32) int32 { return d.schedule.Lines[d.schedule.Runs[d.Journeys[journey]].Line].Route }
	for _, count := range d.Counts {
		flows[callKey{count.Journey, count.Position}] = flow{int64(count.Boardings), int64(count.Alightings), integer(count.Load)}
		known[count.Journey], counted[route(count.Journey)] = true, true
	}
	for journey := range int32(len(d.Journeys)) {
		if !counted[route(journey)] && (len(d.Legs) > 0 || len(d.Counts) == 0) {
			known[journey] = true
		}
	}
	for _, leg := range d.Legs {
		if !counted[route(leg.Journey)] {
			addLeg(flows, leg)
		}
	}
	return flows, known
}

func addLeg(flows map[callKey]flow, leg transit.Leg) {
	on, off := callKey{leg.Journey, leg.Boarding}, callKey{leg.Journey, leg.Alighting}
	boarded, alighted := flows[on], flows[off]
	boarded.boardings++
	alighted.alightings++
	flows[on], flows[off] = boarded, alighted
}

func (r rowsByTable) addFlows(d serviceDay) {
	flows, known := d.flows()
	for i, j := range d.journeys() {
		if !known[int32(i)] {
			continue
		}
		load := int64(0)
		for position, c := range j.calls {
			f := flows[callKey{int32(i), uint16(position)}]
			r.add("stop_boardings", j.row(int64(position+1), c.stop, c.departure, c.hour, f.boardings, f.alightings)...)
			load += f.boardings - f.alightings
			if f.load != nil {
				load = f.load.(int64)
			}
			if next := position + 1; next < len(j.calls) {
				r.add("journey_load", j.row(int64(position+1), c.stop, j.calls[next].stop, c.departure, c.hour, load)...)
			}
		}
	}
}
