// Package simulate makes up passenger trips for any schedule, and cities to go with them.
//
//	city := simulate.Town()
//	for day := range city.Days(simulate.TownMonth) { ... }
//
// Riders behave as in Brisaboa et al., "New structures to solve aggregated queries for trips over public
// transportation networks": each starts at a random call, ends the trip after a stop with a chance of 0.01 for
// each stop ridden so far, and may change to another route that leaves from within 100 m in the next 30 minutes.
// The same seed always gives the same result.
package simulate

import (
	"iter"
	"math/rand/v2"
	"time"

	"ridewire/internal/transit"
)

const (
	minute = 60
	hour   = 60 * minute
)

// City is a schedule with its calendar.
type City struct {
	Schedule *transit.Schedule
	// Journeys returns the runs of a date, as transit.Day orders them.
	Journeys func(transit.Date) []int32
	// HasFareTypes gives its legs the attribute FareType.
	HasFareTypes bool

	name, timeZone string
	// habits make the town's travel believable. Other cities have none, as in the paper.
	habits *habits
}

// Period says how much travel to make up.
type Period struct {
	First transit.Date
	Days  int
	Trips int // in all; dates share them in proportion to their journeys
	Seed  uint64
}

// March2025 is the first date of the made-up cities' usual month.
var March2025 = transit.DateOf(time.Date(2025, time.March, 1, 0, 0, 0, 0, time.UTC))

// The usual months of the made-up cities.
var (
	TownMonth       = Period{First: March2025, Days: 31, Trips: 400_000, Seed: 1}
	MetropolisMonth = Period{First: March2025, Days: 31, Trips: 10_000_000, Seed: 1}
)

// Last returns the period's last date.
func (p Period) Last() transit.Date { return p.First + transit.Date(p.Days) - 1 }

// DaysWithService counts the period's dates on which anything runs.
func (c *City) DaysWithService(period Period) (days int) {
	for date := period.First; date <= period.Last(); date++ {
		days += min(1, len(c.Journeys(date)))
	}
	return days
}

// Days yields the period's dates in order, leaving out those on which nobody travels.
func (c *City) Days(period Period) iter.Seq[*transit.Day] {
	return func(yield func(*transit.Day) bool) {
		connections := findConnections(&c.Schedule.Network)
		for day, trips := range c.shareTrips(period) {
			random := rand.New(rand.NewPCG(period.Seed, uint64(day.Date)))
			newRiders(c, connections, day, random).addTrips(trips)
			if c.HasFareTypes {
				day.Attributes = []transit.Attribute{c.fareTypes(day, random)}
			}
			if !yield(day) {
				return
			}
		}
	}
}

// shareTrips yields each date that is to have trips, with its journeys, and how many.
func (c *City) shareTrips(period Period) iter.Seq2[*transit.Day, int] {
	return func(yield func(*transit.Day, int) bool) {
		journeys := 0
		for date := period.First; date <= period.Last(); date++ {
			journeys += len(c.Journeys(date))
		}
		for date, tripsLeft := period.First, period.Trips; journeys > 0; date++ {
			day := &transit.Day{Date: date, Journeys: c.Journeys(date)}
			trips := int(float64(tripsLeft) * (float64(len(day.Journeys)) / float64(journeys)))
			tripsLeft, journeys = tripsLeft-trips, journeys-len(day.Journeys)
			if trips > 0 && !yield(day, trips) {
				return
			}
		}
	}
}
