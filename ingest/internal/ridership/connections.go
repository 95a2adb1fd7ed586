package ridership

import "ridewire/internal/transit"

// addLeg adds a record's ride to the trip being made. Its row was matched alone, so only now can it show that its
// journey leaves before the rider is there.
func (a *assembler) addLeg(record *legRecord, followsLeg bool) {
	if followsLeg && record.flags&hasRivals != 0 {
		previous := a.legs[len(a.legs)-1]
		arrival := a.arrival(a.runs[previous.Journey], int(previous.Alighting))
		if a.schedule.Departure(record.run, record.boarding) < arrival {
			a.rematch(record, arrival)
		}
	}
	if record.flags&isThrough == 0 {
		a.appendLeg(record, record.run, record.boarding, record.alighting)
		return
	}
	a.appendLeg(record, record.run, record.boarding, uint16(len(a.stopsOf(record.run))-1))
	a.appendLeg(record, a.service.following()[record.run], 0, record.alighting)
}

func (a *assembler) appendLeg(record *legRecord, run int32, boarding, alighting uint16) {
	journey := a.journeyOf[run]
	day := a.calendarDay(record.row, record.day, journey, boarding)
	a.own(record.row, day)
	a.legs = append(a.legs, transit.Leg{Journey: journey, Boarding: boarding, Alighting: alighting})
	if a.hasDetails() {
		a.details = append(a.details, legDetail{record.extra, day})
	}
}

// rematch searches again with the arrival known. It makes the ride anew from the match, which saves filing it.
func (a *assembler) rematch(record *legRecord, arrival int32) {
	line := &a.schedule.Lines[a.schedule.Runs[record.run].Line]
	ref := func(run int32, position uint16, isStation legFlags) callRef {
		place := a.stopsOf(run)[position]
		if record.flags&isStation != 0 {
			place = a.stationOrSelf(place)
		}
		if record.flags&hasRivals == amongRuns {
			return callRef{place, transit.Absent, int32(position) + 1}
		}
		return callRef{place, transit.Absent, transit.Absent}
	}
	alightingRun := record.run
	if record.flags&isThrough != 0 {
		alightingRun = a.service.following()[record.run]
	}
	r := ride{trip: a.firstListing(record.run), route: none, direction: transit.Absent}
	r.boarding, r.alighting = ref(record.run, record.boarding, fromStation), ref(alightingRun, record.alighting, toStation)
	if record.flags&hasRivals == amongRoute {
		r.trip, r.route = none, line.Route
	}
	a.start(r)
	a.best, a.notBefore, a.isThrough = noMatch, arrival, record.flags&isThrough != 0
	if a.on(a.service, datedTime{a.date.Date, record.seconds}) != accepted || !a.best.found() {
		return
	}
	if record.seconds != transit.Absent {
		wait := a.schedule.Departure(record.run, record.boarding) - record.seconds
		a.reader.tally.gaps.move(max(wait, -wait), a.best.gap)
	}
	record.run, record.boarding, record.alighting = a.best.run, uint16(a.best.on), uint16(a.best.off)
}
