package simulate

import (
	"math"
	"math/rand/v2"
	"strconv"

	"ridewire/internal/transit"
)

// FareType is the attribute that the riders of DemoTown have.
const FareType = "fare_type"

// DemoTown returns Town with shapes, and with a fare type for each of the same riders.
func DemoTown() *City {
	town := Town()
	town.HasFareTypes = true
	for i := range town.Schedule.Lines {
		line := &town.Schedule.Lines[i]
		line.Hops = town.Schedule.StraightHops(line)
		for k, hop := range line.Hops {
			from, to := hop.Path[0], hop.Path[1]
			bend := bendBetween(from, to)
			line.Hops[k] = transit.Hop{Meters: from.MetersTo(bend) + bend.MetersTo(to), Path: []transit.Point{from, bend, to}}
		}
	}
	return town
}

// bendBetween makes a street run diagonally from its southern end, and then due north, east or west.
func bendBetween(a, b transit.Point) (bend transit.Point) {
	if a.Lat > b.Lat {
		a, b = b, a
	}
	east, north := (b.Lon-a.Lon)*metresPerDegree*math.Cos(a.Lat*math.Pi/180), (b.Lat-a.Lat)*metresPerDegree
	diagonal := min(math.Abs(east), north)
	bend.Lat, bend.Lon = offset(a.Lat, a.Lon, math.Copysign(diagonal, east), diagonal)
	return bend
}

// hasShapes relies on a made-up city having them for all lines or for none.
func (c *City) hasShapes() bool { return c.Schedule.Lines[0].Hops != nil }

// writeShapes gives each line's shape the line's id.
func (c *City) writeShapes(write rowWriter) {
	for _, line := range c.Schedule.Lines {
		points := []transit.Point{line.Hops[0].Path[0]}
		for _, hop := range line.Hops {
			points = append(points, hop.Path[1:]...)
		}
		for i, point := range points {
			write(line.ID, degrees(point.Lat), degrees(point.Lon), strconv.Itoa(i+1))
		}
	}
}

// fareTypes gives each trip's legs one fare type, which depends on where and when the trip is made.
func (c *City) fareTypes(day *transit.Day, random *rand.Rand) transit.Attribute {
	const adult, child, senior, student = 1, 2, 3, 4
	fares := transit.Attribute{Name: FareType, Values: []string{"adult", "child", "senior", "student"}}
	isCampus := func(leg transit.Leg, position uint16) bool {
		name := c.Schedule.Stops[c.stopsOf(c.Schedule.Runs[day.Journeys[leg.Journey]])[position]].Name
		return name == "University" || name == "Student Halls"
	}
	for trip := range day.TripEnds {
		legs := day.Trip(trip)
		first, last := legs[0], legs[len(legs)-1]
		students, seniors, children := 0.08, 0.05, 0.1
		if isCampus(first, first.Boarding) || isCampus(last, last.Alighting) {
			students = 0.5
		}
		switch start := c.Schedule.Runs[day.Journeys[first.Journey]].Start; {
		case start >= 9*hour && start < 16*hour:
			seniors = 0.3
		case start >= 21*hour:
			seniors, children = 0.02, 0
		}
		code := uint16(adult)
		switch draw := random.Float64(); {
		case draw < students:
			code = student
		case draw < students+seniors:
			code = senior
		case draw < students+seniors+children:
			code = child
		}
		for range legs {
			fares.Codes = append(fares.Codes, code)
		}
	}
	return fares
}
