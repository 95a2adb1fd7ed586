package vehicles

import (
	"fmt"
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/transit"
)

// ridership is the days' legs and counts, arranged to be read line by line.
type ridership struct {
	net  *network.Built
	days []*transit.Day
	// legRoutes has, for each day with counts, the routes that have none and are filled from its legs.
	legRoutes [][]int32
	// rides has each day's legs on the routes without counts, by line.
	rides [][][]ride
	// firstCounts has, for each journey with counts, where they start in its day's.
	firstCounts []int32
	summary     summary
}

type ride struct {
	row                 int32
	boarding, alighting uint16
}

func sortRidership(net *network.Built, days []*transit.Day) (*ridership, error) {
	r := &ridership{net: net, days: days, legRoutes: make([][]int32, len(days)), rides: make([][][]ride, len(days))}
	if slices.ContainsFunc(days, func(day *transit.Day) bool { return len(day.Counts) > 0 }) {
		r.assumeAllExist()
	}
	for i, day := range days {
		if len(day.Counts) > 0 {
			if err := r.addCounts(i); err != nil {
				return nil, err
			}
		}
	}
	return r, forEach(len(days), func(_, day int) error { return r.addLegs(day) })
}

func (r *ridership) assumeAllExist() {
	s := &r.summary
	s.countedDays, s.firstBlocks = make([]uint8, len(r.days)), []int32{0}
	for line := range r.net.LineCount() {
		rows := make(bitmap, acumm.Blocks(r.net.RowCount(line)))
		rows.set(0, r.net.RowCount(line))
		s.existing = append(s.existing, rows...)
		s.firstBlocks = append(s.firstBlocks, int32(len(s.existing)))
	}
	r.firstCounts = make([]int32, r.net.JourneyCount())
}

func (r *ridership) addCounts(day int) error {
	r.summary.countedDays[day], r.legRoutes[day] = 1, r.net.LegRoutes(day, r.days[day])
	for line := range r.net.LineCount() {
		if rows := r.net.FirstRows(line); r.takesCounts(day, line) {
			r.summary.existingRows(line).unset(int(rows[day]), int(rows[day+1]))
		}
	}
	previous := transit.Count{Journey: -1}
	for i, count := range r.days[day].Counts {
		journey, ok := r.journeyAt(day, count.Journey, count.Position)
		if !ok || min(count.Boardings, count.Alightings) < 0 || count.Journey < previous.Journey ||
			count.Journey == previous.Journey && count.Position <= previous.Position {
			return fmt.Errorf("%s has a count that is negative, out of order or not at a call: %+v", r.days[day].Date, count)
		}
		if line, row := int(journey.Line), int(journey.Row); count.Journey != previous.Journey {
			r.firstCounts[r.net.FirstJourney(line)+row] = int32(i)
			r.summary.existingRows(line).set(row, row+1)
		}
		previous = count
	}
	return nil
}

// takesCounts reports whether a line's boardings on a day come from counts, and so only its counted journeys exist.
func (r *ridership) takesCounts(day, line int) bool {
	_, isFromLegs := slices.BinarySearch(r.legRoutes[day], int32(r.net.Route(line)))
	return len(r.days[day].Counts) > 0 && !isFromLegs
}

// journeyAt returns an entry of a day's journeys, if there is one and it has the position.
func (r *ridership) journeyAt(day int, index int32, position uint16) (network.Journey, bool) {
	journeys := r.net.Journeys[day]
	if index < 0 || int(index) >= len(journeys) {
		return network.Journey{}, false
	}
	return journeys[index], int(position) < len(r.net.Stops(int(journeys[index].Line)))
}

func (r *ridership) addLegs(day int) error {
	source := r.days[day]
	if len(source.Counts) > 0 && r.legRoutes[day] == nil {
		return nil
	}
	sizes := make([]int, r.net.LineCount())
	for _, leg := range source.Legs {
		journey, ok := r.journeyAt(day, leg.Journey, leg.Alighting)
		if !ok || leg.Boarding >= leg.Alighting {
			return fmt.Errorf("%s has a leg that is not on a journey: %+v", source.Date, leg)
		}
		sizes[journey.Line]++
	}
	room, byLine := make([]ride, len(source.Legs)), make([][]ride, len(sizes))
	for line, size := range sizes {
		byLine[line], room = room[:0], room[size:]
	}
	for _, leg := range source.Legs {
		journey := r.net.Journeys[day][leg.Journey]
		byLine[journey.Line] = append(byLine[journey.Line], ride{journey.Row, leg.Boarding, leg.Alighting})
	}
	r.rides[day] = byLine
	return nil
}

// fill writes a line's ridership into zeroed cells.
func (r *ridership) fill(cells *lineCells, line int) {
	on, off := cells.matrices[boardings], cells.matrices[alightings]
	for day, byLine := range r.rides {
		if byLine == nil || r.takesCounts(day, line) {
			continue
		}
		for _, ride := range byLine[line] {
			on[int(ride.boarding)*cells.rows+int(ride.row)]++
			off[int(ride.alighting)*cells.rows+int(ride.row)]++
		}
	}
	rows, existing := r.net.FirstRows(line), r.summary.existingRows(line)
	for day, source := range r.days {
		if !r.takesCounts(day, line) {
			continue
		}
		for row := int(rows[day]); row < int(rows[day+1]); row++ {
			if existing.has(row) {
				cells.setCounts(row, source.Counts[r.firstCounts[r.net.FirstJourney(line)+row]:])
			}
		}
	}
}

// setCounts writes the counts of the journey that the first one belongs to.
func (c *lineCells) setCounts(row int, counts []transit.Count) {
	var load int64
	for _, count := range counts {
		if count.Journey != counts[0].Journey {
			break
		}
		cell := int(count.Position)*c.rows + row
		c.matrices[boardings][cell], c.matrices[alightings][cell] = int64(count.Boardings), int64(count.Alightings)
		load += int64(count.Boardings) - int64(count.Alightings)
		// No hop leaves the last stop, so no table shows a load reported there.
		if count.Load == transit.Absent || int64(count.Load) == load || int(count.Position) == c.columns-1 {
			continue
		}
		matrix, correction := added, int64(count.Load)-load
		if correction < 0 {
			matrix, correction = removed, -correction
		}
		c.allocate(matrix)
		c.matrices[matrix][cell], load = correction, int64(count.Load)
	}
}
