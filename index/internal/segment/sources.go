package segment

import (
	"encoding/binary"
	"hash/fnv"
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/transit"
)

// sourcesSection has what no query reads, but a later build needs in order to merge into a date.
// Most segments have nothing of the kind, and no such section.
const sourcesSection = "sources"

// daySources is one day's part of the section.
type daySources struct {
	// legRoutes are the routes of a counted day whose boardings come from its legs.
	legRoutes []int32
	// The index keeps no order of trips, so a trip with a stray leg is known by a hash of all that it holds. Trips
	// with equal hashes are alike, and any of them will do. strayLegs has a trip's place in strayTrips, the leg's
	// place in the trip, and its calendar day.
	strayTrips []uint64
	strayLegs  []int32
	// strayCounts has a line, a row, a position, a calendar day, boardings and alightings.
	strayCounts []int32
}

const (
	strayLegFields   = 3
	strayCountFields = 6
)

// encodeSources returns the section for the days that a network was built from, or nil if they need none.
func encodeSources(built *network.Built, days []*transit.Day) []byte {
	var w pack.Writer
	needed := false
	for i, day := range days {
		s := daySources{legRoutes: built.LegRoutes(i, day)}
		s.addStrayLegs(day, built.Journeys[i])
		for _, c := range day.StrayCounts {
			journey := built.Journeys[i][c.Journey]
			s.strayCounts = append(s.strayCounts, journey.Line, journey.Row, int32(c.Position), int32(c.Day), c.Boardings, c.Alightings)
		}
		needed = needed || len(s.legRoutes)+len(s.strayLegs)+len(s.strayCounts) > 0
		pack.WriteSlice(&w, s.legRoutes)
		pack.WriteSlice(&w, s.strayTrips)
		pack.WriteSlice(&w, s.strayLegs)
		pack.WriteSlice(&w, s.strayCounts)
	}
	if !needed {
		return nil
	}
	return w.Bytes()
}

func (s *daySources) addStrayLegs(day *transit.Day, journeys []network.Journey) {
	lastTrip := -1
	for _, stray := range day.StrayLegs {
		trip, _ := slices.BinarySearch(day.TripEnds, stray.Leg+1)
		if trip != lastTrip {
			s.strayTrips, lastTrip = append(s.strayTrips, hashTrip(day, trip, journeys)), trip
		}
		s.strayLegs = append(s.strayLegs, int32(len(s.strayTrips)-1), int32(stray.Leg)-int32(firstLeg(day, trip)), int32(stray.Day))
	}
}

func firstLeg(day *transit.Day, trip int) int { return int(day.TripEnds[trip]) - len(day.Trip(trip)) }

// hashTrip adds up a hash for each leg and for each value that a leg has, so the order of attributes does not matter.
func hashTrip(day *transit.Day, trip int, journeys []network.Journey) (sum uint64) {
	add := func(data []byte) {
		hash := fnv.New64a()
		_, _ = hash.Write(data) // it cannot fail
		// FNV's last bytes barely spread, and differences in them could cancel in a sum.
		mixed := hash.Sum64()
		sum += (mixed ^ mixed>>32) * 0x9e3779b97f4a7c15
	}
	data, first := make([]byte, 0, 128), firstLeg(day, trip)
	for i, leg := range day.Trip(trip) {
		data = data[:0]
		for _, n := range [...]int32{int32(i), journeys[leg.Journey].Line, journeys[leg.Journey].Row, int32(leg.Boarding), int32(leg.Alighting)} {
			data = binary.LittleEndian.AppendUint32(data, uint32(n))
		}
		add(data)
		for _, attribute := range day.Attributes {
			if code := attribute.Codes[first+i]; code != 0 {
				add(append(append(append(data, attribute.Name...), '='), attribute.Values[code-1]...))
			}
		}
	}
	return sum
}

// readSources returns each day's part of the section, in mapped memory.
func (s *Segment) readSources() ([]daySources, error) {
	days := make([]daySources, s.network.DayCount())
	if s.SectionSize(sourcesSection) == 0 {
		return days, nil
	}
	data, err := s.Section(sourcesSection)
	if err != nil {
		return nil, err
	}
	r := pack.NewReader(data)
	for day := range days {
		d := daySources{pack.ReadSlice[int32](r), pack.ReadSlice[uint64](r), pack.ReadSlice[int32](r), pack.ReadSlice[int32](r)}
		r.Require(d.fits(s.network, day), "the sources do not fit the network")
		days[day] = d
	}
	return days, r.Finish()
}

func (s *daySources) fits(n *network.Network, day int) bool {
	if len(s.strayLegs)%strayLegFields != 0 || len(s.strayCounts)%strayCountFields != 0 {
		return false
	}
	for leg := range slices.Chunk(s.strayLegs, strayLegFields) {
		if uint(leg[0]) >= uint(len(s.strayTrips)) || leg[1] < 0 {
			return false
		}
	}
	for count := range slices.Chunk(s.strayCounts, strayCountFields) {
		line, row := int(count[0]), count[1]
		if uint(line) >= uint(n.LineCount()) || row < n.FirstRows(line)[day] || row >= n.FirstRows(line)[day+1] {
			return false
		}
	}
	return true
}

// restore completes a day whose legs and counts have been decoded.
func (s *daySources) restore(n *network.Network, decoded *network.DecodedDay) {
	day := decoded.Day
	day.Counts = slices.DeleteFunc(day.Counts, func(c transit.Count) bool {
		_, isFromLegs := slices.BinarySearch(s.legRoutes, int32(n.Route(int(decoded.Journeys[c.Journey].Line))))
		return isFromLegs
	})
	for c := range slices.Chunk(s.strayCounts, strayCountFields) {
		day.StrayCounts = append(day.StrayCounts, transit.StrayCount{
			Journey: decoded.Index(network.Journey{Line: c[0], Row: c[1]}), Position: uint16(c[2]),
			Day: transit.CalendarDay(c[3]), Boardings: c[4], Alightings: c[5],
		})
	}
	legsOf, waiting := make([][]int32, len(s.strayTrips)), map[uint64][]int{}
	for leg := range slices.Chunk(s.strayLegs, strayLegFields) {
		legsOf[leg[0]] = append(legsOf[leg[0]], leg[1:]...)
	}
	for i, hash := range s.strayTrips {
		waiting[hash] = append(waiting[hash], i)
	}
	for trip, left := 0, len(s.strayTrips); left > 0 && trip < len(day.TripEnds); trip++ {
		hash := hashTrip(day, trip, decoded.Journeys)
		if len(waiting[hash]) == 0 {
			continue
		}
		for leg := range slices.Chunk(legsOf[waiting[hash][0]], 2) {
			if int(leg[0]) < len(day.Trip(trip)) {
				day.StrayLegs = append(day.StrayLegs, transit.StrayLeg{Leg: uint32(firstLeg(day, trip)) + uint32(leg[0]), Day: transit.CalendarDay(leg[1])})
			}
		}
		waiting[hash], left = waiting[hash][1:], left-1
	}
}
