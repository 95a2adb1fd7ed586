package ridership

import (
	"cmp"
	"slices"
)

// Where only time tells journeys apart, a late vehicle's rows would drift one by one onto the journey behind it. So rows
// are first chained into runs, and each run is then given one journey.
//
// Rows are taken in order of time. A run keeps every journey that fits all its rows so far, at ascending positions. A
// row joins the run whose delay it changes least, if that change is not much more than its delay would be as a run of
// its own. A row that names its vehicle can only join that vehicle's latest run, and does so whenever it fits.
const (
	// drift is how much more, in seconds: the delay that a vehicle may well gain between two rows.
	drift = 5 * 60
	// dwell is the longest time between two rows of one call, such as those of two doors.
	dwell = 2 * 60
	// crowding is the cost, as a delay, of giving a journey a second vehicle. Bunching is commoner than doubling.
	crowding = 8 * 60
)

// candidate is a journey that a run may be, with the call of the run's last row.
type candidate struct {
	run, position, delay int32
	cost                 int64
	previous             *candidate // the same journey, as of the row before
}

// vehicleRun is some rows that one vehicle recorded along one journey.
type vehicleRun struct {
	rows       []*countRecord
	candidates []*candidate // by run
}

// matchRuns settles the run and position of the open records.
func (a *assembler) matchRuns(records []countRecord) {
	var open []*countRecord
	for i := range records {
		if records[i].isOpen() {
			open = append(open, &records[i])
		}
	}
	compareGroups := func(x, y *countRecord) int {
		return cmp.Or(cmp.Compare(x.open.trip, y.open.trip), cmp.Compare(x.open.route, y.open.route),
			cmp.Compare(x.open.direction, y.open.direction), cmp.Compare(x.vehicle, y.vehicle))
	}
	slices.SortFunc(open, func(x, y *countRecord) int {
		return cmp.Or(compareGroups(x, y), cmp.Compare(x.seconds, y.seconds), cmp.Compare(x.row, y.row))
	})
	var all, underWay []*vehicleRun
	for i, row := range open {
		if i > 0 && compareGroups(open[i-1], row) != 0 {
			underWay = underWay[:0]
		}
		underWay = slices.DeleteFunc(underWay, func(r *vehicleRun) bool { return a.hasEnded(r, row.seconds) })
		if calls := a.callsNear(row); len(calls) > 0 && !a.join(underWay, row, calls) {
			if row.vehicle != 0 {
				underWay = underWay[:0]
			}
			run := &vehicleRun{[]*countRecord{row}, calls}
			all, underWay = append(all, run), append(underWay, run)
		}
	}
	assignJourneys(all)
}

// callsNear returns the calls that a row could be, by run and position. It leaves out boarding at a line's last stop
// and alighting at its first where it can, which tells arrival from departure at a terminal.
func (a *assembler) callsNear(row *countRecord) (calls []*candidate) {
	a.start(row.open)
	a.keepsNear, a.near = true, a.near[:0]
	a.on(a.service, datedTime{a.date.Date, row.seconds})
	a.keepsNear = false
	isOdd := func(m match) bool {
		return m.on == 0 && row.alightings > 0 && row.boardings == 0 || int(m.on) == len(a.stopsOf(m.run))-1 && row.boardings > 0 && row.alightings == 0
	}
	hasPlain := slices.ContainsFunc(a.near, func(m match) bool { return !isOdd(m) })
	for _, m := range a.near {
		if !hasPlain || !isOdd(m) {
			calls = append(calls, &candidate{run: m.run, position: m.on, delay: -m.wait, cost: int64(lateness(-m.wait))})
		}
	}
	slices.SortFunc(calls, func(x, y *candidate) int {
		return cmp.Or(cmp.Compare(x.run, y.run), cmp.Compare(x.position, y.position))
	})
	return calls
}

func (a *assembler) hasEnded(r *vehicleRun, now int32) bool {
	return !slices.ContainsFunc(r.candidates, func(c *candidate) bool {
		return now <= a.arrival(c.run, len(a.stopsOf(c.run))-1)+a.maxGap
	})
}

// join adds a row to the run that it continues, and reports whether there is one.
func (a *assembler) join(runs []*vehicleRun, row *countRecord, calls []*candidate) bool {
	alone := slices.MinFunc(calls, compareCosts)
	var best *vehicleRun
	var bestCalls []*candidate
	bestChange := abs(alone.delay) + drift + 1
	for _, run := range runs {
		continued := run.continued(row, calls)
		if len(continued) == 0 {
			continue
		}
		likeliest := slices.MinFunc(continued, compareCosts)
		before := likeliest.previous
		change := lateness(likeliest.delay - before.delay)
		isElsewhere := likeliest.run != alone.run || likeliest.position != alone.position
		switch {
		case row.vehicle != 0:
			change = 0
		case alone.cost == 0 && likeliest.cost > 0 && slices.MinFunc(run.candidates, compareCosts).cost == 0: // the times are the timetable's own
			continue
		case isElsewhere && likeliest.position == before.position && change > abs(alone.delay): // the next vehicle at that stop
			continue
		}
		if change < bestChange {
			best, bestCalls, bestChange = run, continued, change
		}
	}
	if best != nil {
		best.rows, best.candidates = append(best.rows, row), bestCalls
	}
	return best != nil
}

// continued returns those of the run's candidates that one of a row's calls can follow, each taken on to that call.
func (r *vehicleRun) continued(row *countRecord, calls []*candidate) (continued []*candidate) {
	pause := row.seconds - r.rows[len(r.rows)-1].seconds
	mayBeSameCall := pause <= dwell || row.vehicle != 0 && pause <= longestLayover
	for _, c := range r.candidates {
		for len(calls) > 0 && calls[0].run < c.run {
			calls = calls[1:]
		}
		var next *candidate
		for _, call := range calls {
			if call.run != c.run {
				break
			}
			fits := call.position > c.position || call.position == c.position && mayBeSameCall
			if fits && (next == nil || abs(call.delay-c.delay) < abs(next.delay-c.delay)) {
				next = call
			}
		}
		if next != nil {
			continued = append(continued, &candidate{next.run, next.position, next.delay, c.cost + next.cost, c})
		}
	}
	return continued
}

func compareCosts(x, y *candidate) int { return cmp.Compare(x.cost, y.cost) }

// lateness weighs a delay. Vehicles lose time far more often than they gain it.
func lateness(delay int32) int32 { return max(delay, -2*delay) }

func abs(n int32) int32 { return max(n, -n) }

// assignJourneys lets the runs that fit best choose first. Two runs over different parts of a journey do not crowd it.
func assignJourneys(runs []*vehicleRun) {
	meanCost := func(r *vehicleRun, c *candidate) int64 { return c.cost / int64(len(r.rows)) }
	slices.SortFunc(runs, func(x, y *vehicleRun) int {
		least := func(r *vehicleRun) int64 { return meanCost(r, slices.MinFunc(r.candidates, compareCosts)) }
		return cmp.Or(cmp.Compare(least(x), least(y)), cmp.Compare(x.rows[0].row, y.rows[0].row))
	})
	taken := map[int32][]span{}
	for _, r := range runs {
		cost := func(c *candidate) int64 {
			own := c.positions()
			if c.cost > 0 && slices.ContainsFunc(taken[c.run], func(s span) bool { return s.low <= own.high && own.low <= s.high }) {
				return meanCost(r, c) + crowding
			}
			return meanCost(r, c)
		}
		chosen := slices.MinFunc(r.candidates, func(x, y *candidate) int { return cmp.Compare(cost(x), cost(y)) })
		taken[chosen.run] = append(taken[chosen.run], chosen.positions())
		for _, row := range slices.Backward(r.rows) {
			row.run, row.position, chosen = chosen.run, uint16(chosen.position), chosen.previous
		}
		r.candidates = nil
	}
}

func (c *candidate) positions() span {
	first := c
	for first.previous != nil {
		first = first.previous
	}
	return span{first.position, c.position}
}
