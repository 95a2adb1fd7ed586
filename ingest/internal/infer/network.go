package infer

import (
	"cmp"
	"math"
	"slices"

	"ridewire/ingest/internal/gtfs"
	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// point is meters east and north on a flat map of the network.
type point struct{ x, y float32 }

// nowhere is further from every place than anyone walks.
var nowhere = point{-1e9, -1e9}

func (p point) squaredTo(q point) float32 { return square(p.x-q.x) + square(p.y-q.y) }

func (p point) metersTo(q point) float32 { return float32(math.Sqrt(float64(p.squaredTo(q)))) }

func square(x float32) float32 { return x * x }

// Network is what inference knows of a feed on any date.
type Network struct {
	Options
	feed      *gtfs.Feed
	centre    transit.Point
	points    []point         // by place
	platforms [][]int32       // by place: its stops that have calls
	modes     []routing.Modes // by station: those that its gates lead to
	cells     map[cell][]int32
	// links are the changes that the feed has, by stop. allLinks also joins stations that are only near each other.
	links, allLinks [][]routing.Link
	hasNearStations bool
}

// cell is a square of the map.
type cell struct{ east, north int32 }

const cellMeters = 256

func cellOf(x, y float32) cell {
	return cell{int32(math.Floor(float64(x / cellMeters))), int32(math.Floor(float64(y / cellMeters)))}
}

// NewNetwork arranges a feed for inference.
func NewNetwork(feed *gtfs.Feed, options Options) *Network {
	places := len(options.StationOf)
	n := &Network{Options: options, feed: feed, platforms: make([][]int32, places), modes: make([]routing.Modes, places), cells: map[cell][]int32{}}
	isCalled := make([]bool, len(feed.Schedule.Stops))
	for _, line := range feed.Schedule.Lines {
		for _, stop := range line.Stops {
			isCalled[stop] = true
			n.modes[n.StationOf[stop]] |= routing.ModeOf(feed.Schedule.Routes[line.Route])
		}
	}
	for station, modes := range n.modes {
		n.modes[station] = cmp.Or(modes&^routing.Bus, modes) // buses stop outside a railway's gates
	}
	n.drawMap()
	for i := range isCalled {
		if !isCalled[i] {
			continue
		}
		stop, home := int32(i), cellOf(n.points[i].x, n.points[i].y)
		n.platforms[stop], n.cells[home] = append(n.platforms[stop], stop), append(n.cells[home], stop)
		if station := n.StationOf[stop]; station != stop {
			n.platforms[station] = append(n.platforms[station], stop)
		}
	}
	n.linkStops(isCalled)
	return n
}

// drawMap gives each place a point. A station with no coordinates, even of a platform, gets one far from all others, so
// that taps at it still chain with each other.
func (n *Network) drawMap() {
	stops := n.feed.Schedule.Stops
	isPlaced := func(stop transit.Stop) bool {
		return math.Abs(stop.Lat) <= 90 && math.Abs(stop.Lon) <= 180 && (stop.Lat != 0 || stop.Lon != 0)
	}
	if placed := slices.DeleteFunc(slices.Clone(stops), func(s transit.Stop) bool { return !isPlaced(s) }); len(placed) > 0 {
		slices.SortStableFunc(placed, func(a, b transit.Stop) int { return cmp.Compare(a.Lat, b.Lat) })
		n.centre, _ = placed[len(placed)/2].Point()
	}
	n.points = slices.Repeat([]point{nowhere}, len(n.StationOf))
	for i, stop := range stops {
		if isPlaced(stop) {
			n.points[i] = n.project(stop.Lat, stop.Lon)
		}
	}
	for place, station := range n.StationOf {
		if n.points[station] == nowhere {
			n.points[station] = n.points[place]
		}
	}
	const offTheMap, apart, inRow = 3e7, 1 << 13, 1 << 10
	for place, station := range n.StationOf {
		if n.points[station] == nowhere {
			n.points[station] = point{offTheMap + float32(station%inRow*apart), offTheMap + float32(station/inRow*apart)}
		}
		if n.points[place] == nowhere {
			n.points[place] = n.points[station]
		}
	}
}

func (n *Network) project(lat, lon float64) point {
	const metersPerDegree = 111_195
	east := math.Remainder(lon-n.centre.Lon, 360) * math.Cos(n.centre.Lat*math.Pi/180)
	return point{float32(east * metersPerDegree), float32((lat - n.centre.Lat) * metersPerDegree)}
}

// Meters returns the distance between two places, which is 0 within a station.
func (n *Network) Meters(a, b int32) float32 {
	if n.StationOf[a] == n.StationOf[b] {
		return 0
	}
	return n.points[a].metersTo(n.points[b])
}

// appendStopsNear appends the stops with calls that are within some meters of a point.
func (n *Network) appendStopsNear(stops []int32, p point, meters float32) []int32 {
	low, high := cellOf(p.x-meters, p.y-meters), cellOf(p.x+meters, p.y+meters)
	for east := low.east; east <= high.east; east++ {
		for north := low.north; north <= high.north; north++ {
			for _, stop := range n.cells[cell{east, north}] {
				if n.points[stop].squaredTo(p) <= square(meters) {
					stops = append(stops, stop)
				}
			}
		}
	}
	return stops
}

const (
	walkingSpeed = 1.2 // meters a second, as the crow flies
	// Where transfers.txt is silent, another platform takes platformSeconds, and stations within passageMeters are joined.
	platformSeconds = 60
	passageMeters   = 250
	// mostLinks bounds the work on feeds that give many stops one placeholder position.
	mostLinks = 64
)

// linkStops finds where riders can change without a tap. A feed that gives a stop a way to another station is taken to
// list them all.
func (n *Network) linkStops(isCalled []bool) {
	rules := make([][]transit.Transfer, len(isCalled))
	for _, t := range n.feed.Transfers {
		if isCalled[t.To] {
			rules[t.From] = append(rules[t.From], t)
		}
	}
	n.links, n.allLinks = make([][]routing.Link, len(isCalled)), make([][]routing.Link, len(isCalled))
	for i, own := range rules {
		if !isCalled[i] {
			continue
		}
		stop, station := int32(i), n.StationOf[i]
		others := slices.Clone(n.platforms[station])
		if !slices.ContainsFunc(own, func(t transit.Transfer) bool { return n.StationOf[t.To] != station && !t.IsForbidden }) {
			others = n.appendStopsNear(others, n.points[stop], passageMeters)
		}
		listed := len(own)
		for _, other := range others[:min(len(others), len(n.platforms[station])+mostLinks)] {
			if !slices.ContainsFunc(own, func(t transit.Transfer) bool { return t.To == other }) {
				own = append(own, transit.Transfer{To: other, Seconds: transit.Absent})
			}
		}
		for k, t := range own {
			switch {
			case t.IsForbidden:
				continue
			case t.Seconds != transit.Absent:
			case t.To == stop:
				t.Seconds = 0
			default:
				t.Seconds = platformSeconds + int32(min(n.Meters(stop, t.To), 2*passageMeters)/walkingSpeed)
			}
			link := routing.Link{To: t.To, Seconds: t.Seconds}
			n.allLinks[stop] = append(n.allLinks[stop], link)
			if k < listed || n.StationOf[t.To] == station {
				n.links[stop] = append(n.links[stop], link)
			} else {
				n.hasNearStations = true
			}
		}
	}
}

// appendWaysIn appends the platforms that a station's gates lead to: its own and, by passages, those of other stations.
func (n *Network) appendWaysIn(ways []routing.Link, station int32, takesPassages bool) []routing.Link {
	for _, stop := range n.platforms[station] {
		ways = append(ways, routing.Link{To: stop})
	}
	for _, stop := range n.platforms[station] {
		for _, link := range n.allLinks[stop] {
			if takesPassages && !slices.ContainsFunc(ways, func(way routing.Link) bool { return way.To == link.To }) {
				ways = append(ways, link)
			}
		}
	}
	return ways
}
