package network

import (
	"math"

	"ridewire/internal/scan"
)

// Journeys appends to dst, which must be empty, the ascending spans of a line's rows that meet the conditions on
// ServiceDate, JourneyNo and GTFSTrip, and whose departures from a position meet those on DepartureTime,
// DepartureHour and TimeOfDay.
func (f *Filter) Journeys(dst []Span, line, position int) []Span {
	rows := f.network.FirstRows(line)
	byTimetable := f.journeyNos != nil || f.trips != nil || f.timesOfDay != nil
	var searched searchedTimetables
	var buffer [32]Span
	found := buffer[:0]
	for _, days := range f.days {
		if !days.partial && !byTimetable {
			dst = AppendSpan(dst, int(rows[days.Start]), int(rows[days.End]))
			continue
		}
		for day := days.Start; day < days.End; day++ {
			id := f.network.TimetableID(line, day)
			if id == 0 {
				continue
			}
			place, known := searched.find(id)
			if days.partial || !known {
				// Searching into the spare capacity keeps the new spans from joining the last timetable's.
				spans := f.searchDay(found[len(found):], line, position, day, days.partial)
				place = Span{len(found), len(found) + len(spans)}
				found = append(found, spans...)
				if !days.partial {
					searched.add(id, place)
				}
			}
			first := int(rows[day])
			for _, span := range found[place.Start:place.End] {
				dst = AppendSpan(dst, first+span.Start, first+span.End)
			}
		}
	}
	return dst
}

// searchedTimetables remembers where the results for a line's latest timetables are.
type searchedTimetables struct {
	count  int
	ids    [8]int
	places [8]Span
}

func (s *searchedTimetables) find(id int) (Span, bool) {
	for i := range min(s.count, len(s.ids)) {
		if s.ids[i] == id {
			return s.places[i], true
		}
	}
	return Span{}, false
}

func (s *searchedTimetables) add(id int, place Span) {
	i := s.count % len(s.ids)
	s.ids[i], s.places[i] = id, place
	s.count++
}

// searchDay returns the selected journeys of one day, counted from its first.
func (f *Filter) searchDay(dst []Span, line, position, day int, partial bool) []Span {
	runs := f.network.Timetable(line, day)
	allowed := windows{timesOfDay: f.timesOfDay}
	if partial {
		allowed.departures, allowed.midnight = f.departures, f.network.Midnight(day)
	}
	numbers := f.journeyNos
	if numbers == nil {
		numbers = scan.Everything
	}
	slot := f.network.FirstSlot(line) + position
	for _, r := range numbers {
		start, end := int(min(max(r.First, 1)-1, math.MaxInt32)), int(min(max(r.Last, 0), int64(len(runs))))
		if f.trips == nil {
			dst = f.network.searchTimes(dst, runs[:end], start, slot, position, &allowed)
			continue
		}
		for i := start; i < end; i++ {
			if f.trips.Contains(int64(f.network.Trip(int(runs[i])))) {
				dst = f.network.searchTimes(dst, runs[:i+1], i, slot, position, &allowed)
			}
		}
	}
	return dst
}

// searchTimes appends the runs, from the i-th on, that leave a position at an allowed time.
//
// Runs are in order of their starts, but may reach the position in another. Each gets there between soonest and
// latest seconds after it starts, so only those near the edge of a window need their own times read.
func (s *Schedule) searchTimes(dst []Span, runs []int32, i, slot, position int, allowed *windows) []Span {
	if allowed.timesOfDay == nil && allowed.departures == nil {
		return AppendSpan(dst, i, len(runs))
	}
	soonest, latest := int64(s.soonest[slot]), int64(s.latest[slot])
	window := scan.Range{Last: math.MinInt64}
	for i < len(runs) {
		start := int64(s.runStarts[runs[i]])
		if window.Last < start+soonest {
			if window = allowed.from(max(start+soonest, -earliestDeparture)); window.First > window.Last {
				break
			}
		}
		switch {
		case start+latest < window.First:
			i = s.firstRunAfter(runs, i, window.First-latest-1)
		case start+soonest >= window.First && start+latest <= window.Last:
			end := s.firstRunAfter(runs, i, window.Last-latest)
			dst, i = AppendSpan(dst, i, end), end
		default:
			departure := s.Departure(int(runs[i]), position)
			if departure >= window.First && (departure <= window.Last || allowed.contains(departure)) {
				dst = AppendSpan(dst, i, i+1)
			}
			i++
		}
	}
	return dst
}

// firstRunAfter returns the first of the runs that starts after a time, given that the i-th does not.
func (s *Schedule) firstRunAfter(runs []int32, i int, time int64) int {
	for size := len(runs) - i; size > 1; {
		half := size / 2
		if int64(s.runStarts[runs[i+half]]) <= time {
			i += half
		}
		size -= half
	}
	return i + 1
}

// windows are the allowed times of one service date, in seconds from its midnight. A nil set allows all.
type windows struct {
	timesOfDay, departures scan.Set
	midnight               int64
}

func (w *windows) contains(time int64) bool {
	return allows(w.timesOfDay, TimeOfDay(time)) && allows(w.departures, w.midnight+time)
}

// from returns the first stretch of allowed times at or after a time, or an empty range.
func (w *windows) from(time int64) scan.Range {
	for {
		window := scan.Range{First: time, Last: math.MaxInt32}
		if w.timesOfDay != nil {
			midnight := time - TimeOfDay(time)
			r, ok := rangeFrom(w.timesOfDay, time-midnight)
			if !ok {
				r, midnight = w.timesOfDay[0], midnight+secondsPerDay
			}
			window = scan.Range{First: max(time, midnight+r.First), Last: midnight + r.Last}
		}
		if w.departures == nil {
			return window
		}
		r, ok := rangeFrom(w.departures, w.midnight+window.First)
		if !ok {
			return emptyRange
		}
		if time = r.First - w.midnight; time <= window.Last {
			return scan.Range{First: max(window.First, time), Last: min(window.Last, r.Last-w.midnight)}
		}
		if time > math.MaxInt32 {
			return emptyRange
		}
	}
}

// rangeFrom returns the first range of a set that ends at or after a value.
func rangeFrom(set scan.Set, value int64) (scan.Range, bool) {
	low, high := 0, len(set)
	for low < high {
		if middle := (low + high) / 2; set[middle].Last < value {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low == len(set) {
		return emptyRange, false
	}
	return set[low], true
}
