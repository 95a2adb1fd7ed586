package ridership

import (
	"cmp"
	"time"

	"ridewire/ingest/internal/infer"
	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// tapClock is the clock of a day of riders, which runs from infer.DayStart to the same time on the next.
type tapClock struct {
	dateClock
	length int32 // from its GTFS times to the next date's
}

func (n *network) zoneOrUTC() *time.Location { return cmp.Or(n.zone, time.UTC) }

func (n *network) tapClockOn(day transit.Date) *tapClock {
	length := routing.Origin(day+1, n.zoneOrUTC()) - routing.Origin(day, n.zoneOrUTC())
	return &tapClock{clockOn(day, n.zone, secondsPerDay+infer.DayStart), int32(length)}
}

func (w *worker) tapClock(day transit.Date) *tapClock {
	if w.tapClocks[day] == nil {
		w.tapClocks[day] = w.tapClockOn(day)
	}
	return w.tapClocks[day]
}

// timeTap gives a record its times, and returns the day that they count from. The service date is left to the journey.
func (w *worker) timeTap(record *tapRecord, at *stamp) transit.Date {
	if !at.isTimestamp && w.isAfterMidnight(at.seconds, record.Routes) {
		at.seconds += secondsPerDay
		w.tally.readings[afterMidnight].noteRow(record.row)
	}
	days := floorDays(at.seconds - infer.DayStart)
	day := at.date + transit.Date(days)
	clock := w.tapClock(day)
	if at.isTimestamp {
		record.Time, _ = clock.timesShowing(at.seconds-days*secondsPerDay, at.offset)
	} else {
		record.Time = at.seconds
		if days != 0 {
			record.Time += int32(routing.Origin(at.date, w.zoneOrUTC()) - routing.Origin(day, w.zoneOrUTC()))
		}
	}
	const night = 6 * 3600
	if clock.changes() && max(record.Time-clock.changeAt, clock.changeAt-record.Time) < night {
		record.Leeway = int16(min(max(clock.before-clock.after, clock.after-clock.before), night))
	}
	record.calendarDay, record.ExitTime = at.calendarDay(day), w.exitTime(record.Time, at, day)
	return day
}

func floorDays(seconds int32) int32 {
	if seconds < 0 {
		seconds -= secondsPerDay - 1
	}
	return seconds / secondsPerDay
}

// isAfterMidnight reports whether some routes run at a time of day only if it is read as past 24:00.
func (w *worker) isAfterMidnight(seconds, routeSet int32) bool {
	times := w.times
	if routeSet != none {
		times = emptySpan
		for _, route := range w.routeSets[routeSet] {
			times = span{min(times.low, w.routeTimes[route].low), max(times.high, w.routeTimes[route].high)}
		}
	}
	return seconds+w.maxGap < times.low && seconds+secondsPerDay-w.maxGap <= times.high
}

// exitTime reads alighting_time. One without a date is the next at which the clock showed it, and one that is before
// the entry or long after is no time of the ride.
func (w *worker) exitTime(entry int32, at *stamp, day transit.Date) int32 {
	const longestRide = 6 * 3600
	t, isGiven := w.localTime(alightingTime)
	if !isGiven {
		return transit.Absent
	}
	exit := entry + t.Seconds - at.seconds - floorDays(t.Seconds-at.seconds)*secondsPerDay
	if t.HasDate && max(t.Date-day, day-t.Date) > 2 {
		return transit.Absent
	}
	if t.HasDate {
		if !t.HasOffset {
			t.Offset = transit.Absent
		}
		first, last := w.tapClock(day).timesShowing(int32(t.Date-day)*secondsPerDay+t.Seconds, t.Offset)
		exit = first
		if first < entry {
			exit = last
		}
	}
	if exit < entry || exit > entry+longestRide {
		return transit.Absent
	}
	return exit
}
