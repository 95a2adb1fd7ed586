package network

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// Compiled is a schedule made ready to build networks from.
type Compiled struct {
	*Schedule
	// runs and runLines give the local run and line for each of the source's runs.
	runs, runLines []int32
}

// Compile codes a schedule whose lines have been named. The result depends on what the schedule holds, not on
// the order of its lists, so an unchanged feed gives the same bytes.
func Compile(source *transit.Schedule) (*Compiled, error) {
	if err := checkSource(source); err != nil {
		return nil, err
	}
	c := &Compiled{Schedule: &Schedule{}}
	lines := c.setLines(source.Lines, c.setStops(source.Stops), c.setRoutes(source.Routes))
	c.setRuns(source, lines)
	return c, c.Verify()
}

// Renumber turns runs of the decoded schedule into those of the source.
func (c *Compiled) Renumber(runs []int32) {
	sources := make([]int32, len(c.runs))
	for source, run := range c.runs {
		sources[run] = int32(source)
	}
	for i, run := range runs {
		runs[i] = sources[run]
	}
}

func checkSource(source *transit.Schedule) error {
	for _, line := range source.Lines {
		if len(line.Stops) < 2 || len(line.Stops) > transit.MaxStopsPerLine {
			return fmt.Errorf("line %q has %d stops, but needs from 2 to %d", line.ID, len(line.Stops), transit.MaxStopsPerLine)
		}
		if !inRange([]int32{line.Route}, len(source.Routes)) || !inRange(line.Stops, len(source.Stops)) {
			return fmt.Errorf("line %q has a route or a stop that the schedule lacks", line.ID)
		}
	}
	times := 0
	for _, profile := range source.Profiles {
		if times += len(profile.Departures); times > math.MaxInt32 {
			return errors.New("the schedule has too many stop times")
		}
	}
	for _, run := range source.Runs {
		if err := checkRun(source, run); err != nil {
			return fmt.Errorf("trip %q %w", run.GTFSTripID, err)
		}
	}
	return nil
}

// earliestDeparture is how long before its midnight a date can begin, when the clocks go forward.
const earliestDeparture = 3 * secondsPerHour

func checkRun(source *transit.Schedule, run transit.Run) error {
	if !inRange([]int32{run.Line}, len(source.Lines)) || !inRange([]int32{run.Profile}, len(source.Profiles)) {
		return errors.New("has a line or times that the schedule lacks")
	}
	profile, stops := source.Profiles[run.Profile], len(source.Lines[run.Line].Stops)
	if len(profile.Arrivals) != stops || len(profile.Departures) != stops {
		return errors.New("does not have a time for each stop")
	}
	start := int64(run.Start)
	if start < 0 || start+int64(slices.Min(profile.Departures)) < -earliestDeparture || start+int64(slices.Max(profile.Departures)) > math.MaxInt32 {
		return errors.New("departs before its service date or too long after it")
	}
	return nil
}

// sortedCopy returns the items in order, and the new place of each.
func sortedCopy[T any](items []T, compare func(a, b *T) int) (sorted []T, places []int32) {
	order := make([]int32, len(items))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(compare(&items[a], &items[b]), cmp.Compare(a, b)) })
	sorted, places = make([]T, len(items)), make([]int32, len(items))
	for place, i := range order {
		sorted[place], places[i] = items[i], int32(place)
	}
	return sorted, places
}

func (s *Schedule) setStops(source []transit.Stop) (codes []int32) {
	stops, codes := sortedCopy(source, func(a, b *transit.Stop) int { return strings.Compare(a.ID, b.ID) })
	var fields []string
	for _, stop := range stops {
		fields = append(fields, stop.ID, stop.Code, stop.Name, stop.ZoneID, stop.ParentStation)
		s.coordinates = append(s.coordinates, math.Float64bits(stop.Lat), math.Float64bits(stop.Lon))
	}
	s.stopTexts = textsOf(fields)
	return codes
}

func (s *Schedule) setRoutes(source []transit.Route) (codes []int32) {
	routes, codes := sortedCopy(source, func(a, b *transit.Route) int { return strings.Compare(a.ID, b.ID) })
	var fields []string
	for _, route := range routes {
		fields = append(fields, route.ID, route.AgencyID, route.ShortName, route.LongName)
		s.routeTypes = append(s.routeTypes, route.Type)
	}
	s.routeTexts = textsOf(fields)
	return codes
}

func (s *Schedule) setLines(source []transit.Line, stopCodes, routeCodes []int32) (codes []int32) {
	lines, codes := sortedCopy(source, func(a, b *transit.Line) int { return strings.Compare(a.ID, b.ID) })
	ids, lineStops := make([]string, len(lines)), make([][]int32, len(lines))
	stopSlots, routeLines := make([][]int32, len(stopCodes)), make([][]int32, len(routeCodes))
	for code, line := range lines {
		route := routeCodes[line.Route]
		ids[code] = line.ID
		routeLines[route] = append(routeLines[route], int32(code))
		s.lineRoutes, s.lineDirections = append(s.lineRoutes, route), append(s.lineDirections, line.Direction)
		s.longestLine = max(s.longestLine, len(line.Stops))
		for _, i := range line.Stops {
			stop := stopCodes[i]
			lineStops[code] = append(lineStops[code], stop)
			stopSlots[stop] = append(stopSlots[stop], int32(len(s.slotLines)))
			s.slotLines = append(s.slotLines, int32(code))
		}
	}
	s.lineIDs = textsOf(ids)
	s.lineStops, s.stopSlots, s.routeLines = listsOf(lineStops), listsOf(stopSlots), listsOf(routeLines)
	return codes
}

func (c *Compiled) setRuns(source *transit.Schedule, lineCodes []int32) {
	runs, codes := sortedCopy(source.Runs, func(a, b *transit.Run) int {
		if order := cmp.Or(cmp.Compare(lineCodes[a.Line], lineCodes[b.Line]), cmp.Compare(a.Start, b.Start)); order != 0 {
			return order
		}
		return strings.Compare(a.GTFSTripID, b.GTFSTripID)
	})
	c.runs = codes
	ids := make([]string, len(runs))
	for i, run := range source.Runs {
		ids[i] = run.GTFSTripID
		c.runLines = append(c.runLines, lineCodes[run.Line])
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	tripLines := make([][]int32, len(ids))
	c.firstRuns = make([]int32, c.LineCount()+1)
	for _, run := range runs {
		line := lineCodes[run.Line]
		trip, _ := slices.BinarySearch(ids, run.GTFSTripID)
		if !slices.Contains(tripLines[trip], line) {
			tripLines[trip] = append(tripLines[trip], line)
		}
		c.firstRuns[line+1]++
		c.runStarts, c.runTrips = append(c.runStarts, run.Start), append(c.runTrips, int32(trip))
	}
	for line := range c.LineCount() {
		c.firstRuns[line+1] += c.firstRuns[line]
	}
	c.tripIDs, c.tripLines = textsOf(ids), listsOf(tripLines)
	c.setProfiles(runs, source.Profiles)
	c.soonest, c.latest, c.times = c.measureTimes()
}

// setProfiles stores each distinct profile once.
func (s *Schedule) setProfiles(runs []transit.Run, profiles []transit.Profile) {
	var departures, dwells []int64
	var key []byte
	byIndex, byTimes := map[int32]int32{}, map[string]int32{}
	for _, run := range runs {
		first, known := byIndex[run.Profile]
		if profile := profiles[run.Profile]; !known {
			key = appendInts(appendInts(key[:0], profile.Departures), profile.Arrivals)
			if first, known = byTimes[string(key)]; !known {
				first = int32(len(departures))
				byTimes[string(key)] = first
				for i, departure := range profile.Departures {
					departures = append(departures, int64(departure))
					dwells = append(dwells, int64(departure)-int64(profile.Arrivals[i]))
				}
			}
			byIndex[run.Profile] = first
		}
		s.runProfiles = append(s.runProfiles, first)
	}
	s.departures, s.dwells = pack.NewInts(departures), pack.NewInts(dwells)
}

func appendInts(key []byte, values []int32) []byte {
	for _, value := range values {
		key = binary.AppendVarint(key, int64(value))
	}
	return key
}

// measureTimes derives the fields of the same names from the runs.
func (s *Schedule) measureTimes() (soonest, latest []int32, times scan.Range) {
	soonest, latest = make([]int32, s.SlotCount()), make([]int32, s.SlotCount())
	for line := range s.LineCount() {
		firstRun, firstSlot := int(s.firstRuns[line]), s.FirstSlot(line)
		for run := firstRun; run < int(s.firstRuns[line+1]); run++ {
			for position := range s.Stops(line) {
				departure, arrival := s.Departure(run, position), s.Arrival(run, position)
				times = scan.Range{First: min(times.First, arrival), Last: max(times.Last, arrival, departure)}
				slot, after := firstSlot+position, int32(departure-int64(s.runStarts[run]))
				if run == firstRun {
					soonest[slot], latest[slot] = after, after
				}
				soonest[slot], latest[slot] = min(soonest[slot], after), max(latest[slot], after)
			}
		}
	}
	return soonest, latest, times
}
