package testcity

import (
	"fmt"
	"math"
	"math/rand/v2"

	"ridewire/internal/transit"
)

// AttributeNames are those that AddAttributes uses. No leg gets a value of the second.
var AttributeNames = []string{"fare", "unused", "medium"}

// AddAttributes gives random values to the legs of most days, each of which has some values of its own.
func AddAttributes(days []*transit.Day, random *rand.Rand) {
	for _, day := range days[1:] {
		for number, name := range AttributeNames {
			a := transit.Attribute{Name: name, Codes: make([]uint16, len(day.Legs))}
			for _, value := range random.Perm(7)[:[]int{4, 0, 1}[number]] {
				a.Values = append(a.Values, fmt.Sprint(name, value))
			}
			for i := range a.Codes {
				a.Codes[i] = uint16(random.IntN(len(a.Values) + 1))
			}
			day.Attributes = append(day.Attributes, a)
		}
	}
}

// AddShapes makes every other line turn a corner between each stop and the next.
func AddShapes(network *transit.Network) {
	stored := func(p transit.Point) transit.Point {
		return transit.Point{Lat: math.Round(p.Lat*1e6) / 1e6, Lon: math.Round(p.Lon*1e6) / 1e6}
	}
	for i := 0; i < len(network.Lines); i += 2 {
		line := &network.Lines[i]
		line.Hops = network.StraightHops(line)
		for k, hop := range line.Hops {
			if hop.Path != nil {
				from, to := stored(hop.Path[0]), stored(hop.Path[1])
				corner := transit.Point{Lat: from.Lat, Lon: to.Lon}
				line.Hops[k] = transit.Hop{Meters: from.MetersTo(corner) + corner.MetersTo(to), Path: []transit.Point{from, corner, to}}
			}
		}
	}
}
