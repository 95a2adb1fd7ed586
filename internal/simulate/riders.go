package simulate

import (
	"math/rand/v2"
	"sort"

	"ridewire/internal/transit"
)

const (
	endChancePerStop = 0.01 // so no trip is longer than 100 stops
	shortestTransfer = 1 * minute
	longestTransfer  = 30 * minute
	// A rider who wants to change looks at so many of the lines nearby, and otherwise stays on board.
	linesConsidered = 3
)

// transferChances are the chances of wanting to change at each stop from a leg's second on, by leg.
// In a large city they give about 1.57 legs a trip.
var transferChances = [...]float64{0.09, 0.072, 0.045, 0}

// riders adds trips to one day.
type riders struct {
	city        *City
	connections *connections
	day         *transit.Day
	random      *rand.Rand
	journeys    []journey
	byLine      [][]journey
}

type journey struct {
	index, line, start int32
	times              *transit.Profile
}

func (j journey) departure(position int) int32 { return j.start + j.times.Departures[position] }

func newRiders(city *City, connections *connections, day *transit.Day, random *rand.Rand) *riders {
	r := &riders{city: city, connections: connections, day: day, random: random}
	r.byLine = make([][]journey, len(city.Schedule.Lines))
	for i, runIndex := range day.Journeys {
		run := &city.Schedule.Runs[runIndex]
		j := journey{int32(i), run.Line, run.Start, &city.Schedule.Profiles[run.Profile]}
		r.journeys, r.byLine[run.Line] = append(r.journeys, j), append(r.byLine[run.Line], j)
	}
	return r
}

func (r *riders) addTrips(trips int) {
	r.day.Legs, r.day.TripEnds = make([]transit.Leg, 0, trips*5/3), make([]uint32, 0, trips)
	for range trips {
		r.travel(r.firstCall())
		r.day.TripEnds = append(r.day.TripEnds, uint32(len(r.day.Legs)))
	}
}

func (r *riders) firstCall() (journey, int) {
	for {
		j := r.journeys[r.random.IntN(len(r.journeys))]
		stops := r.city.Schedule.Lines[j.line].Stops
		position := r.random.IntN(len(stops) - 1)
		if h := r.city.habits; h == nil || r.random.Float64() < h.startChance(r.day.Date, stops, position, j.departure(position)) {
			return j, position
		}
	}
}

// travel follows one rider stop by stop.
func (r *riders) travel(j journey, boarding int) {
	position, transfers := boarding, 0
	for ridden := 1; ; ridden++ {
		position++
		leg := transit.Leg{Journey: j.index, Boarding: uint16(boarding), Alighting: uint16(position)}
		atTerminus := position == len(j.times.Departures)-1
		arrived := r.random.Float64() < r.endChance(j, position, ridden)
		if !arrived && r.wantsToChange(leg, transfers, atTerminus) {
			if next, nextPosition, found := r.connect(j, leg); found {
				r.day.Legs = append(r.day.Legs, leg)
				j, boarding, position, transfers = next, nextPosition, nextPosition, transfers+1
				continue
			}
		}
		if arrived || atTerminus {
			r.day.Legs = append(r.day.Legs, leg)
			return
		}
	}
}

func (r *riders) endChance(j journey, position, ridden int) float64 {
	chance := endChancePerStop * float64(ridden)
	if h := r.city.habits; h != nil {
		chance += h.attraction(r.day.Date, r.city.Schedule.Lines[j.line].Stops[position], j.departure(position))
	}
	return chance
}

func (r *riders) wantsToChange(leg transit.Leg, transfers int, atTerminus bool) bool {
	chance := transferChances[transfers]
	if atTerminus {
		chance *= 5 // the alternative is to stop short
	}
	return leg.Alighting-leg.Boarding >= 2 && r.random.Float64() < chance
}

// connect looks for a call of another route that a rider can catch after the leg.
func (r *riders) connect(from journey, leg transit.Leg) (journey, int, bool) {
	lines := r.city.Schedule.Lines
	options := r.connections.from(lines[from.line].Stops[leg.Alighting])
	// A feed's times may run backwards, but a trip's boardings must not.
	now := max(from.start+from.times.Arrivals[leg.Alighting], from.departure(int(leg.Boarding)))
	for range min(linesConsidered, len(options)) {
		option := options[r.random.IntN(len(options))]
		if option.route == lines[from.line].Route {
			continue
		}
		candidates, position := r.byLine[option.line], int(option.position)
		i := sort.Search(len(candidates), func(i int) bool { return candidates[i].departure(position) >= now+shortestTransfer })
		if i < len(candidates) && candidates[i].departure(position) <= now+longestTransfer {
			return candidates[i], position, true
		}
	}
	return journey{}, 0, false
}
