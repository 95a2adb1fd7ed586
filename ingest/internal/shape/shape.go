// Package shape cuts the path that a vehicle drives into the hops between its stops.
package shape

import (
	"cmp"
	"math"
	"slices"

	"ridewire/internal/transit"
)

// Place is a point of a shape, or a stop. A stop's coordinates may be NaN.
type Place struct {
	transit.Point
	// Mark is its shape_dist_traveled, in a unit that only the feed knows, or NaN.
	Mark float64
}

// Shape is a path. A position on it is the meters from its start.
type Shape struct {
	points    []Place
	positions []float64 // of the points
	marked    []int     // the points with a mark, whose marks ascend
}

// New returns the shape through some points in order.
func New(points []Place) *Shape {
	s := &Shape{points: points, positions: make([]float64, len(points))}
	lastMark := math.Inf(-1)
	for i, point := range points {
		if i > 0 {
			s.positions[i] = s.positions[i-1] + points[i-1].MetersTo(point.Point)
		}
		if point.Mark > lastMark {
			s.marked, lastMark = append(s.marked, i), point.Mark
		}
	}
	return s
}

// A hop longer than both of these together comes from a stray point, such as one at 0° 0°, and from no detour.
const longestDetourMeters, longestDetourRatio = 100_000, 10

// Hops returns the piece of the shape between each stop and the next, or nil if the shape does not fit the stops.
// The hops to and from a stop without coordinates are unknown.
func (s *Shape) Hops(stops []Place) []transit.Hop {
	isUnlocated := func(stop Place) bool { return math.IsNaN(stop.Lat + stop.Lon) }
	positions := s.place(slices.DeleteFunc(slices.Clone(stops), isUnlocated))
	if positions == nil {
		return nil
	}
	hops := make([]transit.Hop, len(stops)-1)
	for i := range hops {
		hops[i].Meters = math.NaN()
		if isUnlocated(stops[i]) {
			continue
		}
		if !isUnlocated(stops[i+1]) {
			hops[i] = s.piece(positions[0], positions[1])
		}
		if hops[i].Meters > longestDetourMeters+longestDetourRatio*stops[i].MetersTo(stops[i+1].Point) {
			return nil
		}
		positions = positions[1:]
	}
	return hops
}

func (s *Shape) length() float64 { return s.positions[len(s.positions)-1] }

// segmentAt returns the i for which a position lies between points i and i+1.
func (s *Shape) segmentAt(position float64) int {
	next, _ := slices.BinarySearch(s.positions, position)
	return min(max(next, 1), len(s.points)-1) - 1
}

func (s *Shape) pointAt(position float64) transit.Point {
	i := s.segmentAt(position)
	from, to, share := s.points[i], s.points[i+1], 0.0
	if position > s.positions[i] {
		share = (position - s.positions[i]) / (s.positions[i+1] - s.positions[i])
	}
	return transit.Point{Lat: from.Lat + share*(to.Lat-from.Lat), Lon: wrapped(from.Lon + share*wrapped(to.Lon-from.Lon))}
}

func (s *Shape) piece(from, to float64) transit.Hop {
	const samePointMeters = 0.1
	path, last := []transit.Point{s.pointAt(from)}, from
	for i := s.segmentAt(from) + 1; i < len(s.points) && s.positions[i] < to-samePointMeters; i++ {
		if s.positions[i] > last+samePointMeters {
			path, last = append(path, s.points[i].Point), s.positions[i]
		}
	}
	return transit.Hop{Meters: to - from, Path: append(path, s.pointAt(to))}
}

// positionOf returns where the shape's own marks put a stop's mark, or NaN.
func (s *Shape) positionOf(mark float64) float64 {
	if len(s.marked) < 2 {
		return math.NaN()
	}
	next, _ := slices.BinarySearchFunc(s.marked, mark, func(i int, mark float64) int { return cmp.Compare(s.points[i].Mark, mark) })
	next = min(max(next, 1), len(s.marked)-1)
	from, to := s.marked[next-1], s.marked[next]
	share := (mark - s.points[from].Mark) / (s.points[to].Mark - s.points[from].Mark)
	return s.positions[from] + share*(s.positions[to]-s.positions[from])
}

// wrapped brings a longitude, or the difference of two, back within 180°.
func wrapped(degrees float64) float64 { return degrees - 360*math.RoundToEven(degrees/360) }
