package network

import (
	"fmt"
	"math"
	"slices"

	"ridewire/internal/transit"
)

// Built is a new network, with the way from the days that it was built from to its journeys.
type Built struct {
	*Network
	// Journeys has, for each day, the journey that each entry of Day.Journeys became.
	Journeys [][]Journey
}

// LegRoutes returns, in order, the routes that have no counts on a day that has both counts and legs.
// Their boardings come from the legs.
func (b *Built) LegRoutes(day int, source *transit.Day) (routes []int32) {
	if len(source.Legs) == 0 || len(source.Counts) == 0 {
		return nil
	}
	isCounted := make([]bool, b.RouteCount())
	for _, count := range source.Counts {
		if journeys := b.Journeys[day]; uint(count.Journey) < uint(len(journeys)) {
			isCounted[b.Route(int(journeys[count.Journey].Line))] = true
		}
	}
	for route := range isCounted {
		if !isCounted[route] {
			routes = append(routes, int32(route))
		}
	}
	return routes
}

// Build makes the network of some days, which must ascend by date and refer to the schedule that was compiled.
func (c *Compiled) Build(days []*transit.Day) (*Built, error) {
	lines := c.LineCount()
	b := &calendarBuilder{
		Compiled: c,
		network: &Network{
			Schedule:      c.Schedule,
			firstRows:     make([]int32, lines*(len(days)+1)),
			timetables:    make([]int32, lines*len(days)),
			timetableRuns: []int32{0}, // so that no timetable with runs has the id 0
		},
		runsByLine: make([][]int32, lines),
		ids:        map[string]int32{},
	}
	n := b.network
	for _, day := range days {
		n.dates = append(n.dates, int32(day.Date))
	}
	built := &Built{Network: n}
	for i, day := range days {
		if !inRange(day.Journeys, len(c.runs)) {
			return nil, fmt.Errorf("%s has a journey that the schedule lacks", day.Date)
		}
		built.Journeys = append(built.Journeys, b.addDay(i, day))
	}
	n.dayStarts, n.dayEnds = n.measureDays()
	n.firstJourneys, n.busiestDay = n.countJourneys()
	return built, n.verifyCalendar()
}

type calendarBuilder struct {
	*Compiled
	network    *Network
	runsByLine [][]int32
	ids        map[string]int32
}

func (b *calendarBuilder) addDay(day int, source *transit.Day) []Journey {
	n := b.network
	journeys := make([]Journey, len(source.Journeys))
	for i, run := range source.Journeys {
		line := b.runLines[run]
		journeys[i] = Journey{line, n.FirstRows(int(line))[day] + int32(len(b.runsByLine[line]))}
		b.runsByLine[line] = append(b.runsByLine[line], b.runs[run])
	}
	var key []byte
	for line, runs := range b.runsByLine {
		rows := n.FirstRows(line)
		rows[day+1] = rows[day] + int32(len(runs))
		if len(runs) == 0 {
			continue
		}
		key = appendInts(key[:0], runs)
		id, known := b.ids[string(key)]
		if !known {
			id = int32(len(n.timetableRuns))
			b.ids[string(key)] = id
			n.timetableRuns = append(n.timetableRuns, runs...)
		}
		n.timetables[line*len(n.dates)+day] = id
		b.runsByLine[line] = runs[:0]
	}
	return journeys
}

// measureDays derives dayStarts and dayEnds from the timetables.
func (n *Network) measureDays() (earliest, latest []int32) {
	earliest, latest = slices.Repeat([]int32{math.MaxInt32}, n.DayCount()), make([]int32, n.DayCount())
	for line := range n.LineCount() {
		from, to := n.FirstSlot(line), n.FirstSlot(line+1)
		soonest, longest := int64(slices.Min(n.soonest[from:to])), int64(slices.Max(n.latest[from:to]))
		for day := range n.DayCount() {
			if runs := n.Timetable(line, day); len(runs) > 0 {
				first, last := int64(n.runStarts[runs[0]])+soonest, int64(n.runStarts[runs[len(runs)-1]])+longest
				if first < 0 {
					first = n.beforeMidnight(line, runs)
				}
				earliest[day] = min(earliest[day], int32(first))
				latest[day] = max(latest[day], int32(min(last, n.times.Last, math.MaxInt32)))
			}
		}
	}
	for day := range earliest {
		earliest[day] = min(earliest[day], latest[day])
	}
	return earliest, latest
}

// beforeMidnight returns the earliest departure of some of a line's runs, or 0 if none is negative.
func (n *Network) beforeMidnight(line int, runs []int32) (earliest int64) {
	for _, run := range runs {
		for position := range n.Stops(line) {
			earliest = min(earliest, n.Departure(int(run), position))
		}
	}
	return earliest
}

// countJourneys derives the fields of the same names from the first rows.
func (n *Network) countJourneys() (firstJourneys []int64, busiestDay int) {
	firstJourneys = make([]int64, n.LineCount()+1)
	for line := range n.LineCount() {
		rows := n.FirstRows(line)
		firstJourneys[line+1] = firstJourneys[line] + int64(rows[n.DayCount()])
		for day := range n.DayCount() {
			busiestDay = max(busiestDay, int(rows[day+1]-rows[day]))
		}
	}
	return firstJourneys, busiestDay
}
