package simulate

import (
	"math"

	"ridewire/internal/transit"
)

const (
	longestWalk     = 100 // metres
	metresPerDegree = 111_195
	// mostNeighbours bounds the work on feeds that give many stops one placeholder position.
	mostNeighbours = 64
)

// boardingPoint is a place on a line where one can get on.
type boardingPoint struct{ route, line, position int32 }

// connections knows what can be boarded within a walk of each stop.
type connections struct {
	stops  []transit.Stop
	atStop [][]boardingPoint
	cells  map[cell][]int32
	nearby [][]boardingPoint // filled as riders ask
}

// cell is a square of the map as wide as the longest walk, or wider.
type cell struct{ east, north int }

func findConnections(network *transit.Network) *connections {
	c := &connections{
		stops: network.Stops, cells: map[cell][]int32{},
		atStop: make([][]boardingPoint, len(network.Stops)), nearby: make([][]boardingPoint, len(network.Stops)),
	}
	for i, line := range network.Lines {
		for position, stop := range line.Stops[:len(line.Stops)-1] {
			c.atStop[stop] = append(c.atStop[stop], boardingPoint{line.Route, int32(i), int32(position)})
		}
	}
	for i, stop := range network.Stops {
		if isPlaced(stop) && len(c.atStop[i]) > 0 {
			c.cells[cellOf(stop)] = append(c.cells[cellOf(stop)], int32(i))
		}
	}
	return c
}

func (c *connections) from(stop int32) []boardingPoint {
	if c.nearby[stop] == nil {
		c.nearby[stop] = append([]boardingPoint{}, c.atStop[stop]...)
		for _, neighbour := range c.neighbours(stop) {
			c.nearby[stop] = append(c.nearby[stop], c.atStop[neighbour]...)
		}
	}
	return c.nearby[stop]
}

func (c *connections) neighbours(stop int32) (found []int32) {
	here := c.stops[stop]
	if !isPlaced(here) {
		return nil
	}
	centre := cellOf(here)
	for i := range 9 {
		for _, other := range c.cells[cell{centre.east + i%3 - 1, centre.north + i/3 - 1}] {
			if other != stop && len(found) < mostNeighbours && distance(here, c.stops[other]) <= longestWalk {
				found = append(found, other)
			}
		}
	}
	return found
}

func isPlaced(stop transit.Stop) bool {
	return !math.IsNaN(stop.Lat+stop.Lon) && (stop.Lat != 0 || stop.Lon != 0)
}

// cellOf uses cells five times as many degrees wide as high, which is wide enough up to latitude 78.
func cellOf(stop transit.Stop) cell {
	const degrees = float64(longestWalk) / metresPerDegree
	return cell{int(math.Floor(stop.Lon / (5 * degrees))), int(math.Floor(stop.Lat / degrees))}
}

// distance is in metres, on a map that is flat over the size of a city.
func distance(a, b transit.Stop) float64 {
	return metresPerDegree * math.Hypot(a.Lat-b.Lat, (a.Lon-b.Lon)*math.Cos(a.Lat*math.Pi/180))
}

// offset returns the coordinates so many metres from a point, to the six decimals that feeds give.
func offset(lat, lon, east, north float64) (float64, float64) {
	round := func(degrees float64) float64 { return math.Round(degrees*1e6) / 1e6 }
	return round(lat + north/metresPerDegree), round(lon + east/metresPerDegree/math.Cos(lat*math.Pi/180))
}
