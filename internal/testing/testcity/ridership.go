package testcity

import (
	"slices"

	"ridewire/internal/transit"
)

func (c *awkwardCity) days() []*transit.Day {
	days := []*transit.Day{
		c.day(in2025(2, 27), -1),
		c.day(in2025(2, 28), -1),
		c.day(in2025(3, 1), 1),
		c.day(in2025(3, 4), -1),
		c.day(in2025(3, 9), c.Int32N(int32(len(c.Lines)))),
	}
	c.addTrips(days[0], 150)
	c.addCounts(days[1])
	c.addTrips(days[2], 80)
	c.addCounts(days[2])
	c.addTrips(days[3], 150)
	c.addTrips(days[4], 20)
	return days
}

// day schedules most runs, but none of the closed line and never the last one.
func (c *awkwardCity) day(date transit.Date, closedLine int32) *transit.Day {
	day := &transit.Day{Date: date}
	for i, run := range c.Runs[:len(c.Runs)-1] {
		if run.Line != closedLine && (date%2 == 0 || c.IntN(12) > 0) {
			day.Journeys = append(day.Journeys, int32(i))
		}
	}
	sortJourneys(&c.Schedule, day.Journeys)
	return day
}

func (c *awkwardCity) stopsOf(day *transit.Day, journey int) []int32 {
	return c.Lines[c.Runs[day.Journeys[journey]].Line].Stops
}

func (c *awkwardCity) addTrips(day *transit.Day, distinct int) {
	for i := range distinct {
		length := []int{1, 1, 1, 2, 2, 3}[c.IntN(6)]
		if i == 0 {
			length = 17 + c.IntN(24)
		}
		trip := []transit.Leg{c.someLeg(day)}
		for len(trip) < length {
			trip = append(trip, c.nextLeg(day, trip[len(trip)-1]))
		}
		addTrip(day, trip...)
		switch c.IntN(8) {
		case 0:
			for range 1 + c.IntN(5) {
				addTrip(day, trip...)
			}
		case 1: // the same ends by another way
			addTrip(day, trip[0], c.someLeg(day), trip[len(trip)-1])
		case 2: // a trip that repeats itself
			addTrip(day, slices.Concat(trip[:1], trip[:1])...)
		}
	}
}

// someLeg draws a line before a journey, so that frequent lines do not take all the riders.
func (c *awkwardCity) someLeg(day *transit.Day) transit.Leg {
	for {
		line, journeys := c.Int32N(int32(len(c.Lines))), []int(nil)
		for journey, run := range day.Journeys {
			if c.Runs[run].Line == line {
				journeys = append(journeys, journey)
			}
		}
		if len(journeys) > 0 {
			positions := c.Perm(len(c.Lines[line].Stops))[:2]
			return leg(journeys[c.IntN(len(journeys))], slices.Min(positions), slices.Max(positions))
		}
	}
}

// nextLeg mostly boards where the last leg ended, and otherwise walks.
func (c *awkwardCity) nextLeg(day *transit.Day, last transit.Leg) transit.Leg {
	next := c.someLeg(day)
	if c.IntN(3) == 0 {
		return next
	}
	stop := c.stopsOf(day, int(last.Journey))[last.Alighting]
	for try := 0; try < 30 && c.stopsOf(day, int(next.Journey))[next.Boarding] != stop; try++ {
		next = c.someLeg(day)
	}
	return next
}

func (c *awkwardCity) addCounts(day *transit.Day) {
	uncountedLine := c.Int32N(int32(len(c.Lines)))
	for journey, run := range day.Journeys {
		if c.Runs[run].Line == uncountedLine || c.IntN(5) == 0 {
			continue
		}
		largest := []int32{1, 4, 4, 4, 4, 40, 40, 300}[c.IntN(8)]
		reportsLoads := c.IntN(4) == 0
		for position := range c.stopsOf(day, journey) {
			if c.IntN(4) == 0 {
				continue
			}
			count := transit.Count{
				Journey: int32(journey), Position: uint16(position),
				Boardings: c.Int32N(largest), Alightings: c.Int32N(largest), Load: transit.Absent,
			}
			if reportsLoads && c.IntN(2) == 0 {
				count.Load = c.Int32N(60) - 10
			}
			day.Counts = append(day.Counts, count)
		}
	}
	day.Counts[c.IntN(len(day.Counts))].Boardings = 1_000_000
	day.Counts[c.IntN(len(day.Counts))].Alightings = 70_000
	day.Counts[c.IntN(len(day.Counts))].Load = 100_000
}
