package transit

import "math"

// Point is a place in WGS 84 degrees.
type Point struct{ Lat, Lon float64 }

// Hop is a line's way from one stop to the next. Where that is unknown, Meters is NaN and Path is empty.
type Hop struct {
	Meters float64
	Path   []Point
}

// Point returns where the stop is, and whether the feed says.
func (s *Stop) Point() (Point, bool) {
	return Point{s.Lat, s.Lon}, !math.IsNaN(s.Lat) && !math.IsNaN(s.Lon)
}

// earthRadius is the mean radius, in meters.
const earthRadius = 6_371_008.8

// MetersTo returns the length of the great circle to another point.
func (p Point) MetersTo(q Point) float64 {
	const radians = math.Pi / 180
	north, east := math.Sin((q.Lat-p.Lat)*radians/2), math.Sin((q.Lon-p.Lon)*radians/2)
	haversine := north*north + math.Cos(p.Lat*radians)*math.Cos(q.Lat*radians)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(haversine, 1)))
}

// StraightHops returns a line's hops as straight lines between its stops.
func (n *Network) StraightHops(line *Line) []Hop {
	hops := make([]Hop, len(line.Stops)-1)
	for i := range hops {
		from, hasFrom := n.Stops[line.Stops[i]].Point()
		to, hasTo := n.Stops[line.Stops[i+1]].Point()
		hops[i].Meters = math.NaN()
		if hasFrom && hasTo {
			hops[i] = Hop{from.MetersTo(to), []Point{from, to}}
		}
	}
	return hops
}
