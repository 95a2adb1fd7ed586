package simulate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"ridewire/internal/transit"
)

// The bus network of the Madrid region, which the paper measures, is about this size.
const (
	metropolisLines           = 1048
	metropolisWeekdayJourneys = 67_400
	interchanges              = 14
	blockSize                 = 350 // metres between corners
)

// corner is a crossing of the street grid, in blocks from the centre.
type corner struct{ east, north int }

// kerb is one of a corner's two stops.
type kerb struct {
	corner
	northEast bool // for vehicles that head north or east
}

type metropolis struct {
	*cityBuilder
	interchanges []corner
	stops        map[kerb]int32
	planned      []plannedLine
}

type plannedLine struct {
	transit.Line
	operation
}

// Metropolis returns a made-up bus network as large as Madrid's: 1,048 lines over about 11,000 stops, with about
// 1.85 million journeys and 72 million calls in a month. Lines differ in length and frequency, crowd into the
// centre and its interchanges, and run slower in the rush hours.
func Metropolis(seed uint64) *City {
	m := &metropolis{cityBuilder: newCityBuilder(seed), stops: map[kerb]int32{}}
	for len(m.interchanges) < interchanges {
		if c := m.someCorner(9); !slices.Contains(m.interchanges, c) {
			m.interchanges = append(m.interchanges, c)
			m.addStop(c, fmt.Sprint("est", len(m.interchanges)), 0)
		}
	}
	for len(m.planned) < metropolisLines {
		m.planRoute()
	}
	total := 0.0
	for _, line := range m.planned {
		total += line.journeys
	}
	for _, line := range m.planned {
		line.journeys = max(2, line.journeys*metropolisWeekdayJourneys/total)
		m.addLine(line.Line, line.operation)
	}
	return m.city("Autobuses Metropolitanos", "Europe/Madrid")
}

func (m *metropolis) someCorner(spread float64) corner {
	return corner{int(m.random.NormFloat64() * spread), int(m.random.NormFloat64() * spread)}
}

// planRoute adds a route's two directions, and for some routes a shorter variant of each.
func (m *metropolis) planRoute() {
	from := m.someCorner(23)
	if m.random.IntN(3) == 0 {
		from = m.interchanges[m.random.IntN(interchanges)]
	}
	blocks := min(100, max(8, 37*math.Exp(0.38*m.random.NormFloat64())))
	path := m.drive(from, int(blocks))
	id := fmt.Sprint(len(m.Routes) + 1)
	route := transit.Route{ID: id, AgencyID: "metro", ShortName: id, LongName: path[0].street() + " - " + path[len(path)-1].street(), Type: bus}
	how := operation{journeys: min(3.5, math.Exp(0.75*m.random.NormFloat64())), speed: 5 + 3*m.random.Float64()}
	if m.random.IntN(16) == 0 {
		route.ShortName, how.night, how.journeys = "N"+id, true, 0.25
	}
	m.Routes = append(m.Routes, route)
	m.planBothWays(path, how)
	if m.random.IntN(5) == 0 {
		how.journeys /= 3
		m.planBothWays(path[:len(path)*2/3], how)
	}
}

func (m *metropolis) planBothWays(path []corner, how operation) {
	for direction, path := range [][]corner{path, reversed(path)} {
		if len(m.planned) == metropolisLines {
			return
		}
		line := transit.Line{Route: int32(len(m.Routes) - 1), Direction: int32(direction)}
		for i, c := range path {
			from, to := path[max(i, 1)-1], path[max(i, 1)]
			line.Stops = append(line.Stops, m.stopAt(kerb{c, to.east > from.east || to.north > from.north}))
		}
		m.planned = append(m.planned, plannedLine{line, how})
	}
}

// drive returns the corners passed on a way that keeps one heading and turns only into main streets.
func (m *metropolis) drive(from corner, blocks int) []corner {
	const blocksBetweenMainStreets = 3
	east, north := 1-2*m.random.IntN(2), 1-2*m.random.IntN(2)
	if m.random.IntN(4) > 0 { // most routes make for the centre
		east, north = towardsZero(from.east), towardsZero(from.north)
	}
	eastShare := m.random.Float64()
	path, eastwards := []corner{from}, m.random.Float64() < eastShare
	for at := from; len(path) <= blocks; {
		var crossed int
		if eastwards {
			at.east += east
			crossed = at.east
		} else {
			at.north += north
			crossed = at.north
		}
		if path = append(path, at); crossed%blocksBetweenMainStreets == 0 {
			eastwards = m.random.Float64() < eastShare
		}
	}
	return path
}

func towardsZero(n int) int {
	if n > 0 {
		return -1
	}
	return 1
}

func (m *metropolis) stopAt(k kerb) int32 {
	if stop, known := m.stops[k]; known {
		return stop
	}
	side := -30.0
	if k.northEast {
		side = 30
	}
	m.stops[k] = int32(len(m.Stops))
	// Agencies' ids say nothing about place or route, so these step through a prime field.
	stop := m.addStop(k.corner, fmt.Sprint(len(m.Stops)*7919%99_991), side)
	stop.Code = stop.ID
	if i := slices.Index(m.interchanges, k.corner); i >= 0 {
		stop.ParentStation = m.Stops[i].ID
	}
	return m.stops[k]
}

func (m *metropolis) addStop(c corner, id string, side float64) *transit.Stop {
	zones := []string{"A", "B1", "B2", "B3", "C1"}
	east, north := float64(c.east*blockSize), float64(c.north*blockSize)
	stop := transit.Stop{
		ID: id, Name: c.street() + " - " + streetName(2*c.north+1),
		ZoneID: zones[min(len(zones)-1, int(math.Hypot(east, north)/4500))],
	}
	stop.Lat, stop.Lon = offset(40.4168, -3.7038, east+side, north+20*m.random.Float64())
	m.Stops = append(m.Stops, stop)
	return &m.Stops[len(m.Stops)-1]
}

// street names the north-south street through the corner.
func (c corner) street() string { return streetName(2 * c.east) }

var (
	streetKinds  = strings.Fields("Calle Avenida Paseo Camino Ronda Carretera Travesía Cuesta Bulevar Vía Cañada")
	streetThemes = strings.Split("del Olmo,del Pino,de la Encina,del Álamo,del Río,del Puente,de la Fuente,del Molino,del Prado,"+
		"de la Sierra,del Sol,de la Luna,del Alba,del Norte,del Sur,de la Paz,del Mercado,de la Estación,del Castillo,de la Vega,"+
		"del Olivar,de la Huerta,del Cerro,de la Dehesa,del Arroyo,de la Ermita,del Pozo,de las Eras,del Tejar,de la Viña,"+
		"del Romero,de la Jara,del Laurel,de las Acacias,del Roble,de la Cigüeña,del Águila", ",")
)

// streetName gives different names to any 407 consecutive numbers, as the two lists' lengths are coprime.
func streetName(number int) string {
	n := number + 10*len(streetKinds)*len(streetThemes)
	return streetKinds[n%len(streetKinds)] + " " + streetThemes[n%len(streetThemes)]
}
