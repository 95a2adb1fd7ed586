package ridership

import (
	"math"
	"slices"
	"time"

	"ridewire/internal/transit"
)

// dateClock relates a service date's GTFS times, which count from noon less 12 hours, to the local clock.
// The two differ only on the far side of a change of the clocks from that noon.
type dateClock struct {
	noonOffset int32 // from UTC
	// The clock is ahead by before until the GTFS time changeAt, and by after from then on. One of them is 0.
	changeAt, before, after int32
}

// clockOn looks for a change up to the GTFS time last. With no zone, the clocks never change.
func clockOn(date transit.Date, zone *time.Location, last int32) dateClock {
	if zone == nil {
		return dateClock{}
	}
	offset := func(t time.Time) int32 {
		_, seconds := t.Zone()
		return int32(seconds)
	}
	year, month, day := date.Time().Date()
	noon := time.Date(year, month, day, 12, 0, 0, 0, zone)
	const margin = 6 * time.Hour // for taps before the first journey and after the last
	origin := noon.Add(-12 * time.Hour)
	c, early := dateClock{noonOffset: offset(noon)}, origin.Add(-margin)
	if _, change := early.ZoneBounds(); !change.IsZero() && change.Sub(origin) < time.Duration(max(last, secondsPerDay))*time.Second+margin {
		c.changeAt = int32(change.Sub(origin) / time.Second)
		c.before, c.after = offset(early)-c.noonOffset, offset(change)-c.noonOffset
	}
	return c
}

func (c *dateClock) changes() bool { return c.before != c.after }

// shown returns what the clock showed at a GTFS time.
func (c *dateClock) shown(seconds int32) int32 {
	if seconds < c.changeAt {
		return seconds + c.before
	}
	return seconds + c.after
}

// timesShowing returns the first and last GTFS times at which the clock showed a time. They differ in the hour that
// is repeated, unless the offset from UTC is known. A time in the hour that is skipped is from a clock not yet changed.
func (c *dateClock) timesShowing(shown, offset int32) (first, last int32) {
	first, last = shown-c.before, shown-c.after
	switch {
	case !c.changes():
	case offset != transit.Absent:
		first = shown - (offset - c.noonOffset)
		last = first
	case last < c.changeAt:
		last = first
	case first >= c.changeAt:
		first = last
	}
	return first, last
}

// clockSchedule is a feed's schedule with the times that a store shows. A run that meets a change of the clocks has a
// twin for that date, after all the feed's own runs. The twin keeps the run's Start, and so its journey_no, and has the
// difference in its profile. Queries need know nothing of zones.
type clockSchedule struct {
	*transit.Schedule
	twins map[transit.Date]map[int32]int32
}

func (n *network) scheduleOnClock(dates []transit.Date) clockSchedule {
	schedule := *n.schedule
	schedule.Runs, schedule.Profiles = slices.Clip(schedule.Runs), slices.Clip(schedule.Profiles)
	s := clockSchedule{&schedule, map[transit.Date]map[int32]int32{}}
	for _, date := range dates {
		clock := clockOn(date, n.zone, n.times.high)
		if !clock.changes() {
			continue
		}
		s.twins[date] = map[int32]int32{}
		for _, number := range n.feed.RunsOn(date) {
			run := schedule.Runs[number]
			own := schedule.Profiles[run.Profile]
			first, last := run.Start+own.Arrivals[0], run.Start+own.Departures[len(own.Departures)-1]
			if clock.shown(first) == first && clock.shown(last) == last {
				continue
			}
			shown := transit.Profile{Arrivals: clock.shownAfter(run.Start, own.Arrivals), Departures: clock.shownAfter(run.Start, own.Departures)}
			run.Profile, s.twins[date][number] = int32(len(schedule.Profiles)), int32(len(schedule.Runs))
			schedule.Profiles, schedule.Runs = append(schedule.Profiles, shown), append(schedule.Runs, run)
		}
	}
	return s
}

func (c *dateClock) shownAfter(start int32, offsets []int32) []int32 {
	shown := make([]int32, len(offsets))
	for i, offset := range offsets {
		shown[i] = c.shown(start+offset) - start
	}
	return shown
}

// zonePeriod is a stretch of time with one offset from UTC. Looking one up is slow, and rows rarely leave it.
type zonePeriod struct{ start, end, offset int64 }

func (z *zonePeriod) offsetAt(instant int64, zone *time.Location) int64 {
	if instant < z.start || instant >= z.end {
		local := time.Unix(instant, 0).In(zone)
		_, offset := local.Zone()
		start, end := local.ZoneBounds()
		*z = zonePeriod{start.Unix(), end.Unix(), int64(offset)}
		if end.IsZero() {
			z.end = math.MaxInt64
		}
	}
	return z.offset
}
