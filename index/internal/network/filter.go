package network

import (
	"slices"

	"ridewire/internal/scan"
)

// Filter is a box's conditions on a call, made ready for one network. Goroutines may share it.
type Filter struct {
	network *Network
	// A nil set allows everything. A box with an empty set selects no days.
	routes, directions, lines   scan.Set
	positions, stops, nextStops scan.Set
	journeyNos, trips           scan.Set
	timesOfDay, departures      scan.Set
	days                        []dayRun
	// stopBits has a bit for each allowed stop, if those are scattered enough to make searching the set slow.
	stopBits []uint64
}

// dayRun is some consecutive days that have selected journeys.
type dayRun struct {
	Span
	// partial says that the departure times cut through these days, so each needs its own search.
	partial bool
}

// NewFilter prepares a box in local codes. It reads the columns from ServiceDate to NextStop and ignores the rest.
func (n *Network) NewFilter(box scan.Box) *Filter {
	f := &Filter{network: n}
	dates, empty := scan.Everything, false
	fields := [scan.ColumnCount]*scan.Set{
		scan.ServiceDate: &dates, scan.Route: &f.routes, scan.Direction: &f.directions, scan.Line: &f.lines,
		scan.StopPosition: &f.positions, scan.Stop: &f.stops, scan.NextStop: &f.nextStops,
		scan.JourneyNo: &f.journeyNos, scan.GTFSTrip: &f.trips, scan.DepartureTime: &f.departures,
	}
	for _, condition := range box {
		if field := fields[condition.Column]; field != nil {
			*field, empty = condition.In, empty || len(condition.In) == 0
		} else if condition.Column == scan.DepartureHour || condition.Column == scan.TimeOfDay {
			empty = len(f.restrictTimesOfDay(condition)) == 0 || empty
		}
	}
	if len(f.timesOfDay) > 0 && f.timesOfDay.Covers(0, secondsPerDay-1) {
		f.timesOfDay = nil
	}
	if len(f.stops) > 16 {
		f.markStops()
	}
	if !empty {
		f.selectDays(dates)
	}
	return f
}

func (f *Filter) markStops() {
	stops := int64(f.network.StopCount())
	f.stopBits = make([]uint64, stops/64+1)
	for _, r := range f.stops {
		for stop := max(r.First, 0); stop <= min(r.Last, stops-1); stop++ {
			f.stopBits[stop/64] |= 1 << (stop % 64)
		}
	}
}

func (f *Filter) restrictTimesOfDay(condition scan.Condition) scan.Set {
	unit := int64(1)
	if condition.Column == scan.DepartureHour {
		unit = secondsPerHour
	}
	var seconds scan.Set
	for _, r := range condition.In.Intersect(scan.Between(0, secondsPerDay/unit-1)) {
		seconds = append(seconds, scan.Range{First: r.First * unit, Last: (r.Last+1)*unit - 1})
	}
	if f.timesOfDay != nil {
		seconds = seconds.Intersect(f.timesOfDay)
	}
	f.timesOfDay = seconds
	return seconds
}

func (f *Filter) selectDays(dates scan.Set) {
	n := f.network
	if f.departures == nil {
		for _, days := range n.Days(dates) {
			f.days = append(f.days, dayRun{Span: days})
		}
		return
	}
	if n.DayCount() == 0 {
		return
	}
	f.departures = f.departures.Intersect(scan.Set{n.Bounds(scan.DepartureTime)})
	if len(f.departures) == 0 {
		return
	}
	first, last := f.departures[0].First-n.times.Last, f.departures[len(f.departures)-1].Last
	anyPartial := false
	for _, days := range n.Days(dates.Intersect(scan.Between(first/secondsPerDay-1, (last+earliestDeparture)/secondsPerDay))) {
		for day := days.Start; day < days.End; day++ {
			from, to := n.Midnight(day)+int64(n.dayStarts[day]), n.Midnight(day)+int64(n.dayEnds[day])
			if f.departures.Overlaps(from, to) {
				partial := !f.departures.Covers(from, to)
				f.addDay(day, partial)
				anyPartial = anyPartial || partial
			}
		}
	}
	if !anyPartial {
		f.departures = nil
	}
}

func (f *Filter) addDay(day int, partial bool) {
	if last := len(f.days) - 1; last >= 0 && f.days[last].End == day && f.days[last].partial == partial {
		f.days[last].End++
		return
	}
	f.days = append(f.days, dayRun{Span{day, day + 1}, partial})
}

// SelectsWholeDays reports that Journeys always returns all the rows of Days.
func (f *Filter) SelectsWholeDays() bool {
	return f.journeyNos == nil && f.trips == nil && !f.DependsOnTime()
}

// DependsOnTime reports whether Journeys can differ from one position to the next.
func (f *Filter) DependsOnTime() bool { return f.timesOfDay != nil || f.departures != nil }

// Days returns the days that can have selected journeys.
func (f *Filter) Days() []Span {
	var days []Span
	for _, run := range f.days {
		days = AppendSpan(days, run.Start, run.End)
	}
	return days
}

// Split parts the selected days into those that the condition on DepartureTime takes whole, and so no longer
// needs, and those that it cuts through. Either may select nothing.
func (f *Filter) Split() (whole, cut *Filter) {
	if f.departures == nil {
		return f, &Filter{network: f.network}
	}
	a, b := *f, *f
	a.days = slices.DeleteFunc(slices.Clone(f.days), func(days dayRun) bool { return days.partial })
	b.days = slices.DeleteFunc(slices.Clone(f.days), func(days dayRun) bool { return !days.partial })
	a.departures = nil
	return &a, &b
}

// OnDay returns the filter for just one of its Days.
func (f *Filter) OnDay(day int) *Filter {
	narrow := *f
	narrow.days = []dayRun{{Span{day, day + 1}, f.departures != nil}}
	return &narrow
}

// WholeDays returns a filter that allows every call on the Days.
func (f *Filter) WholeDays() *Filter {
	whole := &Filter{network: f.network}
	for _, days := range f.Days() {
		whole.days = append(whole.days, dayRun{Span: days})
	}
	return whole
}

// CutsDays reports whether the allowed times can differ from one selected day to another.
func (f *Filter) CutsDays() bool { return f.departures != nil }

// AllowsTimes reports whether the conditions on time allow all, and whether any, of some seconds of a day.
// Those count from the day's midnight and must not reach past the end of a calendar day.
func (f *Filter) AllowsTimes(day int, seconds scan.Range) (all, some bool) {
	allowed := windows{f.timesOfDay, f.departures, f.network.Midnight(day)}
	window := allowed.from(seconds.First)
	some = window.First <= min(window.Last, seconds.Last)
	return some && window.First == seconds.First && window.Last >= seconds.Last, some
}

func allows(set scan.Set, value int64) bool { return set == nil || set.Contains(value) }

// AllowsLine checks the conditions on Line, Route and Direction.
func (f *Filter) AllowsLine(line int) bool {
	n := f.network
	return allows(f.lines, int64(line)) && allows(f.routes, int64(n.Route(line))) && allows(f.directions, n.Direction(line))
}

// AllowsPosition checks the conditions on StopPosition, Stop and NextStop.
func (f *Filter) AllowsPosition(line, position int) bool {
	stops := f.network.Stops(line)
	return f.allowsStop(stops[position]) && f.allowsPlace(stops, position)
}

// Positions appends those of a line's first few positions that AllowsPosition accepts.
func (f *Filter) Positions(dst []int32, line, count int) []int32 {
	stops, byStopAlone := f.network.Stops(line), f.positions == nil && f.nextStops == nil
	for position, stop := range stops[:count] {
		if f.allowsStop(stop) && (byStopAlone || f.allowsPlace(stops, position)) {
			dst = append(dst, int32(position))
		}
	}
	return dst
}

func (f *Filter) allowsStop(stop int32) bool {
	if f.stopBits != nil {
		return f.stopBits[uint32(stop)/64]>>(uint32(stop)%64)&1 != 0
	}
	for _, r := range f.stops {
		if int64(stop) <= r.Last {
			return int64(stop) >= r.First
		}
	}
	return f.stops == nil
}

func (f *Filter) allowsPlace(stops []int32, position int) bool {
	return allows(f.positions, int64(position)+1) &&
		(f.nextStops == nil || position+1 < len(stops) && f.nextStops.Contains(int64(stops[position+1])))
}

// Lines returns, in order, the lines that AllowsLine accepts, less some that lack the stops or trips asked for.
func (f *Filter) Lines() []int32 {
	if len(f.days) == 0 {
		return nil
	}
	lines, found := f.fewLines()
	if !found {
		lines = make([]int32, 0, f.network.LineCount())
		for line := range f.network.LineCount() {
			lines = append(lines, int32(line))
		}
	}
	slices.Sort(lines)
	return slices.DeleteFunc(slices.Compact(lines), func(line int32) bool { return !f.AllowsLine(int(line)) })
}

// fewLines finds candidates through the condition with the fewest values, if that beats trying every line.
func (f *Filter) fewLines() (lines []int32, found bool) {
	n := f.network
	best, fewest := scan.Condition{}, int64(n.LineCount())
	for _, c := range [...]scan.Condition{
		{Column: scan.Line, In: f.lines}, {Column: scan.Route, In: f.routes}, {Column: scan.GTFSTrip, In: f.trips},
		{Column: scan.Stop, In: f.stops}, {Column: scan.NextStop, In: f.nextStops},
	} {
		if c.In == nil {
			continue
		}
		c.In = c.In.Intersect(scan.Set{n.bounds(c.Column)})
		size := int64(0)
		for _, r := range c.In {
			size += r.Last - r.First + 1
		}
		if size < fewest {
			best, fewest, found = c, size, true
		}
	}
	for _, r := range best.In {
		for code := int(r.First); code <= int(r.Last); code++ {
			lines = n.appendLinesOf(lines, best.Column, code)
		}
	}
	return lines, found
}

func (s *Schedule) appendLinesOf(lines []int32, column scan.Column, code int) []int32 {
	switch column {
	case scan.Line:
		return append(lines, int32(code))
	case scan.Route:
		return append(lines, s.routeLines.list(code)...)
	case scan.GTFSTrip:
		return append(lines, s.tripLines.list(code)...)
	default:
		for _, slot := range s.SlotsAt(code) {
			lines = append(lines, s.slotLines[slot])
		}
		return lines
	}
}
