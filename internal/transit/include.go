package transit

import (
	"fmt"
	"slices"
)

// Sameness says whether two feeds mean one thing by an id that both have.
type Sameness struct {
	Stops  func(a, b Stop) bool
	Routes func(a, b Route) bool
}

// Include adds the stops, routes, lines and shapes of another network that this one lacks, and returns the place of
// each of the other's lines. It writes to no array that the network had before.
func (n *Network) Include(other *Network, same Sameness) (lines []int32, err error) {
	stops, err := include(&n.Stops, other.Stops, "stop_id", func(s Stop) string { return s.ID }, same.Stops)
	if err != nil {
		return nil, err
	}
	routes, err := include(&n.Routes, other.Routes, "route_id", func(r Route) string { return r.ID }, same.Routes)
	if err != nil {
		return nil, err
	}
	added := slices.Clone(other.Lines)
	for i := range added {
		line := &added[i]
		line.Route, line.Stops = routes[line.Route], slices.Clone(line.Stops)
		for position, stop := range line.Stops {
			line.Stops[position] = stops[stop]
		}
	}
	sequence := func(line Line) string { return sequenceKey(n.linePrefix(&line), n.StopIDs(&line)) }
	n.Lines = slices.Clone(n.Lines)
	lines, err = include(&n.Lines, added, "line", sequence, func(_, _ Line) bool { return true })
	for i, place := range lines {
		if n.Lines[place].Hops == nil {
			n.Lines[place].Hops = added[i].Hops
		}
	}
	return lines, err
}

func include[T any](items *[]T, added []T, idName string, id func(T) string, same func(a, b T) bool) ([]int32, error) {
	*items = slices.Clip(*items)
	byID := make(map[string]int32, len(*items))
	for i, item := range *items {
		byID[id(item)] = int32(i)
	}
	places := make([]int32, len(added))
	for i, item := range added {
		place, isKnown := byID[id(item)]
		if !isKnown {
			place, *items = int32(len(*items)), append(*items, item)
		} else if !same((*items)[place], item) {
			return nil, fmt.Errorf("%s %q stands for different things", idName, id(item))
		}
		places[i] = place
	}
	return places, nil
}

// MetersTo returns the distance to another stop, or NaN if either has no coordinates.
func (s Stop) MetersTo(other Stop) float64 {
	return Point{s.Lat, s.Lon}.MetersTo(Point{other.Lat, other.Lon})
}

// Equal reports whether two profiles have the same times.
func (p Profile) Equal(other Profile) bool {
	return slices.Equal(p.Arrivals, other.Arrivals) && slices.Equal(p.Departures, other.Departures)
}
