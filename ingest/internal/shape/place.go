package shape

import (
	"cmp"
	"math"
	"slices"

	"ridewire/internal/transit"
)

// Placing stops on a shape.
//
// The nearest point is not enough, since a loop or a street driven out and back goes by a stop more than once. So each
// stop gets its passes, the places where the shape comes closest before it leads away again, and the line takes one
// pass a stop, in the shape's order, at the least total cost. That is a shortest path through a few passes a stop;
// finding the passes takes at most stops × points steps, and far fewer where the shape is far from the stop.
//
// Costs are in meters. The main one is the stop's distance from the shape, and the others settle near ties.
const (
	// furthestMeters is how far a stop may be from a shape that fits. A station's point is often off its tracks.
	furthestMeters = 500
	// mostBackMeters is how far two stops may be out of order, as where a feed swaps neighbours. They share one place.
	mostBackMeters = 300
	// slackMeters is the error in a surveyed point.
	slackMeters = 50
	// costPerMeter makes a line take the shortest stretch that serves, of a shape that is longer than the line.
	costPerMeter = 0.01
	// mostMarkCost bounds the cost of being away from a stop's mark, so that a wrong mark costs every pass the same.
	mostMarkCost = 300
	// mostPasses bounds the work for a shape that is a scribble.
	mostPasses = 64
)

type pass struct {
	position, offset float64
	// total is the least cost of the stops up to this one, and previous the pass of the stop before that gives it.
	total    float64
	previous *pass
}

// place returns each stop's position, never going back, or nil if the shape does not go by the stops in their order.
func (s *Shape) place(stops []Place) []float64 {
	if len(s.points) < 2 || len(stops) < 2 {
		return nil
	}
	before := []pass{{}}
	for i, stop := range stops {
		passes, marked := s.passes(stop.Point), s.positionOf(stop.Mark)
		for k := range passes {
			p := &passes[k]
			p.follow(before)
			p.total += p.offset
			if !math.IsNaN(marked) {
				p.total += min(math.Abs(p.position-marked), mostMarkCost)
			}
			switch i {
			case 0:
				p.total += s.costAsEnd(p.position, p.offset)
			case len(stops) - 1:
				p.total += s.costAsEnd(s.length()-p.position, p.offset)
			}
		}
		before = passes
	}
	end := pass{position: s.length()}
	end.follow(before)
	if end.previous == nil {
		return nil
	}
	positions, back := make([]float64, len(stops)), 0.0
	for i, p := len(stops)-1, &end; i >= 0; i-- {
		back += max(p.previous.position-p.position, 0)
		p.previous.position = min(p.previous.position, p.position)
		p = p.previous
		positions[i] = p.position
	}
	if back > (positions[len(stops)-1]-positions[0])/2 { // the shape runs the other way
		return nil
	}
	return positions
}

// follow links a pass to the cheapest of the stop before that it can come after, the earliest of equals.
func (p *pass) follow(before []pass) {
	const tieMeters = 0.01
	p.total = math.Inf(1)
	for i := range before {
		back := max(before[i].position-p.position, 0)
		if total := before[i].total + back; back <= mostBackMeters && total < p.total-tieMeters {
			p.total, p.previous = total, &before[i]
		}
	}
}

// costAsEnd is the cost of a line's first or last pass, which leaves some of the shape unused. Leaving more is cheaper,
// but leaving none is cheapest: most shapes are drawn for their line, even one that goes round a block at its end.
func (s *Shape) costAsEnd(unused, offset float64) float64 {
	if unused <= slackMeters && offset <= slackMeters {
		return -slackMeters
	}
	return costPerMeter * (s.length() - unused)
}

// passes returns the places near a stop where its distance from the shape has a minimum, in order.
func (s *Shape) passes(stop transit.Point) (passes []pass) {
	const metersPerDegree = 111_195
	eastScale := metersPerDegree * math.Cos(stop.Lat*math.Pi/180)
	// Around the stop the earth is flat enough, with the stop as the origin.
	flat := func(p Place) (east, north float64) {
		return wrapped(p.Lon-stop.Lon) * eastScale, (p.Lat - stop.Lat) * metersPerDegree
	}
	isNearing := true // on reaching point i
	for i, last := 0, len(s.points)-2; i <= last; i++ {
		x, y := flat(s.points[i])
		nextX, nextY := flat(s.points[i+1])
		dx, dy, share := nextX-x, nextY-y, 1.0
		if dx != 0 || dy != 0 {
			share = min(max(-(x*dx+y*dy)/(dx*dx+dy*dy), 0), 1)
		} else if !isNearing {
			continue
		}
		offset := math.Hypot(x+share*dx, y+share*dy)
		isClosest := (share > 0 || isNearing) && (share < 1 || i == last)
		if isClosest && offset <= furthestMeters {
			passes = append(passes, pass{position: s.positions[i] + share*(s.positions[i+1]-s.positions[i]), offset: offset})
		}
		isNearing = share == 1
		// The shape cannot come near in less than its distance from the stop. Half of it allows for the flat earth.
		if free := offset/2 - furthestMeters; free > 0 {
			i = max(i, s.segmentAt(s.positions[i+1]+free)-1)
		}
	}
	if len(passes) > mostPasses {
		slices.SortStableFunc(passes, func(a, b pass) int { return cmp.Compare(a.offset, b.offset) })
		passes = passes[:mostPasses]
		slices.SortFunc(passes, func(a, b pass) int { return cmp.Compare(a.position, b.position) })
	}
	return passes
}
