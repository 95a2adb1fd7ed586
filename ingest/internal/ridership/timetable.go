package ridership

import (
	"math"
	"slices"

	"ridewire/ingest/internal/gtfs"
)

// timetable is a feed's trips and departures laid out flat, so that matching a row touches few cache lines.
type timetable struct {
	tripTimes    []tripTimes   // by the feed's trips
	repeatedRuns [][]timedRun  // of the trips that have several
	offsets      []int32       // the departures of every profile, end to end
	profileAt    []int32       // where each profile starts in offsets
	spreads      [][]span      // by line and position: the offsets that its profiles give
	barred       []gtfs.Barred // of the trips that bar anything, end to end
	tripOf       []int32       // by run
	routeTimes   []span        // of each route's departures
	hasBlocks    bool
	times        span // of all departures
}

type timedRun struct {
	run, start, offsetsAt int32
	barredAt              int32 // or none
}

type tripTimes struct {
	service, line int32
	first         [1]timedRun
	repeatedAt    int32 // in repeatedRuns, or none
	isListedAgain bool  // the next trip has the same id
}

// span is a closed range of seconds.
type span struct{ low, high int32 }

var emptySpan = span{math.MaxInt32, math.MinInt32}

func (s *span) include(seconds int32) { s.low, s.high = min(s.low, seconds), max(s.high, seconds) }

func newTimetable(feed *gtfs.Feed) timetable {
	schedule := &feed.Schedule
	t := timetable{tripTimes: make([]tripTimes, len(feed.Trips)), tripOf: make([]int32, len(schedule.Runs)), times: emptySpan}
	t.routeTimes = slices.Repeat([]span{emptySpan}, len(schedule.Routes))
	for _, profile := range schedule.Profiles {
		t.profileAt, t.offsets = append(t.profileAt, int32(len(t.offsets))), append(t.offsets, profile.Departures...)
	}
	for _, line := range schedule.Lines {
		t.spreads = append(t.spreads, slices.Repeat([]span{emptySpan}, len(line.Stops)))
	}
	for i, trip := range feed.Trips {
		runs, barredAt := make([]timedRun, len(trip.Runs)), int32(none)
		if trip.Barred != nil {
			barredAt, t.barred = int32(len(t.barred)), append(t.barred, trip.Barred...)
		}
		t.hasBlocks = t.hasBlocks || trip.Block != gtfs.NoBlock
		for k, run := range trip.Runs {
			runs[k] = timedRun{run: run, start: schedule.Runs[run].Start, offsetsAt: t.profileAt[trip.Profile], barredAt: barredAt}
			t.tripOf[run] = int32(i)
		}
		t.tripTimes[i] = tripTimes{
			service: trip.Service, line: trip.Line, first: [1]timedRun(runs), repeatedAt: none,
			isListedAgain: i+1 < len(feed.Trips) && feed.Trips[i+1].ID == trip.ID,
		}
		if len(runs) > 1 {
			t.tripTimes[i].repeatedAt, t.repeatedRuns = int32(len(t.repeatedRuns)), append(t.repeatedRuns, runs)
		}
		for position, offset := range schedule.Profiles[trip.Profile].Departures {
			t.spreads[trip.Line][position].include(offset)
			for _, times := range [...]*span{&t.times, &t.routeTimes[schedule.Lines[trip.Line].Route]} {
				times.include(runs[0].start + offset)
				times.include(runs[len(runs)-1].start + offset)
			}
		}
	}
	return t
}

// runsOf returns a trip's runs by start.
func (t *timetable) runsOf(trip *tripTimes) []timedRun {
	if trip.repeatedAt == none {
		return trip.first[:]
	}
	return t.repeatedRuns[trip.repeatedAt]
}

func (t *timetable) bars(run timedRun, position int32, what gtfs.Barred) bool {
	return run.barredAt != none && t.barred[run.barredAt+position]&what != 0
}

// firstListing returns the first of the trips with the id of a run's.
func (t *timetable) firstListing(run int32) int32 {
	trip := t.tripOf[run]
	for trip > 0 && t.tripTimes[trip-1].isListedAgain {
		trip--
	}
	return trip
}

// listings returns the trips that have the same id as the given one, which is the first of them.
func (t *timetable) listings(first int32) []tripTimes {
	last := first
	for t.tripTimes[last].isListedAgain {
		last++
	}
	return t.tripTimes[first : last+1]
}
