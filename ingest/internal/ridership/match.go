package ridership

import (
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// reading is how a row's time was taken.
type reading uint8

const (
	asWritten reading = iota
	// byWallClock takes the clock's time for GTFS's, or the reverse. Many feeds ignore that the two can differ.
	byWallClock
	// afterMidnight adds 24 hours, as clocks and spreadsheets show 24:30 as 0:30.
	afterMidnight
)

// matcher finds the journeys of rides, for one goroutine.
type matcher struct {
	search
	dates map[transit.Date]*datedService
}

type datedService struct {
	*serviceDay
	dateClock
}

func (r *Reader) newMatcher() matcher {
	const longest = secondsPerDay
	maxGap := int32(min(r.options.MaxTapGap.Seconds(), longest))
	return matcher{search{network: r.network, maxGap: maxGap}, map[transit.Date]*datedService{}}
}

// serviceOn returns nil outside the feed's calendar.
func (m *matcher) serviceOn(date transit.Date) *datedService {
	service := m.dates[date]
	if service == nil && m.network.dates.covers(date) {
		service = &datedService{m.serviceDay(date), clockOn(date, m.zone, m.times.high)}
		m.dates[date] = service
	}
	return service
}

// fit matches the search's ride at a stamp, trying other readings of its time where no journey is near it as written.
func (m *matcher) fit(at *stamp) (match, reason) {
	why := m.read(at, asWritten)
	best, runs, calls := m.best, m.runs, m.calls
	for how := byWallClock; how <= afterMidnight && best.gap > m.maxGap && at.isTimed(); how++ {
		if m.read(at, how) == accepted && m.best.gap <= m.maxGap {
			m.best.reading = how
			return m.best, accepted
		}
	}
	m.runs, m.calls = runs, calls
	switch {
	case why != accepted || !best.found():
		return noMatch, why
	case m.trip == none && best.gap > m.maxGap, m.isCall && runs > 1 && best.gap > m.maxGap:
		return noMatch, tapTooFar
	case !at.isServiceDate && best.gap > m.reach():
		return noMatch, notScheduled // on the date that the timestamp belongs to
	}
	return best, accepted
}

// read sets best for one reading of a stamp. Without a service date, that of the best journey near it is the stamp's.
func (m *matcher) read(at *stamp, how reading) (why reason) {
	m.best = noMatch
	if at.isServiceDate {
		return m.readOn(at.datedTime, at, how)
	}
	runs, calls := 0, 0
	m.datedTimes(at.datedTime, m.reach(), func(shown datedTime) {
		before := m.best
		if result := m.readOn(shown, at, how); shown == at.datedTime {
			why = result
		}
		if m.best != before {
			runs, calls = m.runs, m.calls
		}
	})
	m.runs, m.calls = runs, calls
	if m.best.gap <= m.reach() {
		return accepted
	}
	return why
}

// readOn searches one service date for a stamp, which shown gives from that date's midnight.
func (m *matcher) readOn(shown datedTime, at *stamp, how reading) reason {
	service := m.serviceOn(shown.date)
	switch {
	case service == nil:
		return outsideCalendar
	case how == afterMidnight && !at.isTimestamp && shown.seconds+secondsPerDay-m.maxGap <= m.times.high:
		shown.seconds += secondsPerDay
	case how == afterMidnight, how == byWallClock && !service.changes():
		return tapTooFar
	case service.changes() && at.isTimestamp == (how == asWritten):
		first, last := service.timesShowing(shown.seconds, at.offset)
		if first != last {
			m.on(service.serviceDay, datedTime{shown.date, first})
		}
		shown.seconds = last
	}
	return m.on(service.serviceDay, shown)
}

// reach is how far from a departure a timestamp may be and still settle the service date.
func (m *matcher) reach() int32 {
	if m.trip != none {
		return secondsPerDay / 2
	}
	return m.maxGap
}

// datedTimes yields a timestamp as a time on its own date, and then on each other service date
// whose journeys may run within reach of it.
func (m *matcher) datedTimes(at datedTime, reach int32, yield func(datedTime)) {
	yield(at)
	const clockChange = 3600
	reach += clockChange
	for back := int32(-1); at.seconds+back*secondsPerDay-reach <= m.times.high; back++ {
		if seconds := at.seconds + back*secondsPerDay; back != 0 && seconds+reach >= m.times.low {
			yield(datedTime{at.date - transit.Date(back), seconds})
		}
	}
}

// placement is one way in which a row fits, with the search that found it.
type placement struct {
	match
	ride
	runs, calls int
}

// isFar reports whether only the row's ids speak for the journey, and its time does not.
func (w *worker) isFar(o *placement) bool { return o.gap > w.maxGap }

// fitRoutes matches a ride on each of the routes that its name may stand for. The rest of the row must leave only one.
func (w *worker) fitRoutes(r ride, routeSet int32, fit func() (match, reason), timeField tabular.Field) (best placement) {
	routes := noRoute[:]
	if r.trip == none {
		routes = w.routeSets[routeSet]
	}
	why := routeNotScheduled
	for _, r.route = range routes {
		w.start(r)
		m, result := fit()
		switch {
		case result == accepted && why == accepted:
			w.fail(sharedRouteName, w.routeField())
		case result == accepted:
			best, why = placement{m, r, w.runs, w.calls}, accepted
		case why != accepted && why != tapTooFar && result != routeNotScheduled:
			why = result
		}
	}
	switch {
	case why == accepted:
	case why == tapTooFar || why == outsideCalendar:
		w.fail(why, timeField)
	case r.trip != none:
		w.fail(why, w.tripField())
	default:
		w.fail(why, w.routeField())
	}
	return best
}

var noRoute = [...]int32{none}

func (w *worker) routeField() tabular.Field {
	if len(w.row.Bytes(routeID)) > 0 {
		return routeID
	}
	return routeShortName
}

// inScopes matches a row by each scope of its input. Ids as the store has them, which the first scope takes, win over
// those that need a prefix; between two feeds that both need one, the row is ambiguous.
func (w *worker) inScopes(matchIn func(*scope) placement) placement {
	if w.why != accepted || w.fatal != nil {
		return placement{}
	}
	scopes, before := w.in.scopes, w.spellings
	best := matchIn(scopes[0])
	verdict, spellings, isExact := w.fault, w.spellings, w.why == accepted
	for _, other := range scopes[1:] {
		if verdict.fatal != nil || isExact && other.prefix == "" {
			continue
		}
		w.fault, w.spellings = fault{}, before
		rival := matchIn(other)
		switch {
		case w.why != accepted:
			if verdict.why.isAboutIDs() && !w.why.isAboutIDs() {
				verdict = w.fault
			}
		case verdict.why != accepted && verdict.why != sharedID, verdict.why == accepted && w.isFar(&best) && !w.isFar(&rival):
			best, verdict, spellings, isExact = rival, w.fault, w.spellings, false
		case rival.match == best.match || w.isFar(&rival) && !w.isFar(&best):
		case isExact:
			w.tally.fitsNamedFeed.noteRow(w.rowID())
		default:
			verdict.why, verdict.field = sharedID, noField
		}
	}
	w.fault, w.spellings = verdict, spellings
	// Where a count's trip and call leave no choice, its time was not needed.
	if w.why == accepted && best.reading != asWritten && (!best.isCall || best.trip == none || best.runs*best.calls > 1) {
		w.tally.readings[best.reading].noteRow(w.rowID())
	}
	return best
}
