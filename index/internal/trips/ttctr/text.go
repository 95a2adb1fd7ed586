package ttctr

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/bitvector"
	"ridewire/internal/parallel"
	"ridewire/internal/transit"
)

// text is all the trips end to end. They are grouped by their first symbol as they are written, so that sorting them,
// and every later pass, works on a little memory at a time.
type text struct {
	symbols    []uint32 // two for each leg
	journeys   []uint32 // for each leg, its day and then numberWidth bits of its number
	attributes []uint16 // attributeCount codes for each leg
	groups     []int    // the first leg of each origin's trips, and then the number of legs

	numberWidth, attributeCount int
	firstDestination            uint32 // symbol
}

// codes returns the attributes of the legs from start up to end.
func (t *text) codes(start, end int) []uint16 {
	return t.attributes[start*t.attributeCount : end*t.attributeCount]
}

// speller turns one goroutine's share of the days into symbols.
type speller struct {
	built *network.Built
	order *order
	coder *attributeCoder
	shape shape
	used  []uint64
	// nextLegs has, for each origin, first how many legs its trips have and then where the next one goes.
	nextLegs []int32
	journeys []spelledJourney // of the current day
}

type spelledJourney struct {
	firstSlot, stops int32
	number           uint32
}

// spell fills the text. It returns the entries of the vocabulary that occur.
func (t *text) spell(built *network.Built, days []*transit.Day, coder *attributeCoder) (used *bitvector.Plain, lengths shape, err error) {
	order, entries := newOrder(built.Network), int(roleCount)*built.SlotCount()
	spellers := make([]speller, parallel.MostWorkers())
	for i := range spellers {
		spellers[i] = speller{built: built, order: &order, coder: coder, used: make([]uint64, bitvector.WordsFor(entries)), nextLegs: make([]int32, built.SlotCount())}
	}
	problems := make([]error, len(days))
	eachDay := func(do func(s *speller, day int)) {
		parallel.Run(len(spellers), len(spellers), func(_, i int) bool {
			for day := i; day < len(days); day += len(spellers) {
				spellers[i].enter(day)
				do(&spellers[i], day)
			}
			return true
		})
	}
	eachDay(func(s *speller, day int) { problems[day] = s.survey(days[day]) })
	if err := errors.Join(problems...); err != nil {
		return nil, shape{}, err
	}
	used, lengths = t.makeRoom(spellers, entries)
	symbols := make([]uint32, entries)
	for symbol := range used.Rank(entries) {
		symbols[used.Select(symbol)] = uint32(symbol)
	}
	t.firstDestination = uint32(used.Rank(int(Destination) * built.SlotCount()))
	eachDay(func(s *speller, day int) { s.write(t, days[day], day, symbols) })
	return used, lengths, nil
}

// makeRoom combines the spellers' surveys, and gives each its own places in every group.
func (t *text) makeRoom(spellers []speller, entries int) (used *bitvector.Plain, lengths shape) {
	legs := 0
	for origin := range spellers[0].nextLegs {
		t.groups = append(t.groups, legs)
		for i := range spellers {
			next := &spellers[i].nextLegs[origin]
			*next, legs = int32(legs), legs+int(*next)
		}
	}
	t.groups, t.symbols, t.journeys = append(t.groups, legs), make([]uint32, 2*legs), make([]uint32, legs)
	t.attributes = make([]uint16, legs*t.attributeCount)
	words := make([]uint64, bitvector.WordsFor(entries))
	for _, s := range spellers {
		lengths = shape{max(lengths.mostLegs, s.shape.mostLegs), lengths.legsSquared + s.shape.legsSquared}
		for i, word := range s.used {
			words[i] |= word
		}
	}
	return bitvector.NewPlain(words, entries), lengths
}

func (s *speller) enter(day int) {
	s.journeys = s.journeys[:0]
	for _, journey := range s.built.Journeys[day] {
		line := int(journey.Line)
		s.journeys = append(s.journeys, spelledJourney{
			int32(s.built.FirstSlot(line)), int32(len(s.built.Stops(line))), uint32(journey.Row - s.built.FirstRows(line)[day]),
		})
	}
}

// entries returns the vocabulary's entries for one of a trip's legs. An origin's entry is also its group.
func (s *speller) entries(legs []transit.Leg, i int) (boarding, alighting int) {
	on, off := Reboarding, Change
	if i == 0 {
		on = Origin
	}
	if i == len(legs)-1 {
		off = Destination
	}
	first := int(s.journeys[legs[i].Journey].firstSlot)
	return s.order.entry(on, first+int(legs[i].Boarding)), s.order.entry(off, first+int(legs[i].Alighting))
}

// survey checks a day's trips, and notes their lengths and entries.
func (s *speller) survey(day *transit.Day) error {
	start := uint32(0)
	for _, end := range day.TripEnds {
		if end <= start || int(end) > len(day.Legs) {
			return fmt.Errorf("%s has a trip without legs", day.Date)
		}
		legs := day.Legs[start:end]
		for i, leg := range legs {
			if uint(leg.Journey) >= uint(len(s.journeys)) || leg.Boarding >= leg.Alighting || int32(leg.Alighting) >= s.journeys[leg.Journey].stops {
				return fmt.Errorf("%s has a leg that does not fit its journey", day.Date)
			}
			boarding, alighting := s.entries(legs, i)
			bitvector.Set(s.used, boarding)
			bitvector.Set(s.used, alighting)
			if i == 0 {
				s.nextLegs[boarding] += int32(len(legs))
			}
		}
		s.shape.add(len(legs))
		start = end
	}
	if int(start) != len(day.Legs) {
		return fmt.Errorf("%s has legs without a trip", day.Date)
	}
	return nil
}

func (s *speller) write(t *text, day *transit.Day, dayNumber int, symbols []uint32) {
	dayBits, legNumber := uint32(dayNumber)<<t.numberWidth, 0
	for trip := range day.TripEnds {
		legs, at := day.Trip(trip), 0
		for i, leg := range legs {
			boarding, alighting := s.entries(legs, i)
			if i == 0 {
				at = int(s.nextLegs[boarding])
				s.nextLegs[boarding] += int32(len(legs))
			}
			t.symbols[2*(at+i)], t.symbols[2*(at+i)+1] = symbols[boarding], symbols[alighting]
			t.journeys[at+i] = dayBits | s.journeys[leg.Journey].number
			s.coder.code(t.codes(at+i, at+i+1), dayNumber, legNumber)
			legNumber++
		}
	}
}

// sortTrips sorts each group by its trips' symbols, then by their journeys, and then by their attributes.
func (t *text) sortTrips() {
	sorters := make([]groupSorter, runtime.GOMAXPROCS(0))
	parallel.Run(len(sorters), len(t.groups)-1, func(worker, group int) bool {
		sorters[worker].sort(t, t.groups[group], t.groups[group+1])
		return true
	})
}

type groupSorter struct {
	trips             []sortedTrip
	symbols, journeys []uint32 // as they were
	attributes        []uint16
}

// sortedTrip is the legs from start up to end. Its key is the next two things to compare after its origin.
type sortedTrip struct {
	key        uint64
	start, end uint32
}

func (g *groupSorter) sort(t *text, firstLeg, endLeg int) {
	symbols, journeys, attributes := t.symbols[2*firstLeg:2*endLeg], t.journeys[firstLeg:endLeg], t.codes(firstLeg, endLeg)
	g.attributes = append(g.attributes[:0], attributes...)
	codes := func(trip sortedTrip) []uint16 {
		return g.attributes[int(trip.start)*t.attributeCount : int(trip.end)*t.attributeCount]
	}
	g.trips, g.symbols, g.journeys = g.trips[:0], append(g.symbols[:0], symbols...), append(g.journeys[:0], journeys...)
	start := uint32(0)
	for leg := range uint32(len(journeys)) {
		if symbols[2*leg+1] < t.firstDestination {
			continue
		}
		second := journeys[start]
		if leg > start {
			second = symbols[2*start+2]
		}
		g.trips, start = append(g.trips, sortedTrip{uint64(symbols[2*start+1])<<32 | uint64(second), start, leg + 1}), leg+1
	}
	slices.SortFunc(g.trips, func(a, b sortedTrip) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		if order := slices.Compare(g.symbols[2*a.start:2*a.end], g.symbols[2*b.start:2*b.end]); order != 0 {
			return order
		}
		if order := slices.Compare(g.journeys[a.start:a.end], g.journeys[b.start:b.end]); order != 0 {
			return order
		}
		return slices.Compare(codes(a), codes(b))
	})
	at := 0
	for _, trip := range g.trips {
		copy(attributes[at*t.attributeCount:], codes(trip))
		for leg := trip.start; leg < trip.end; leg, at = leg+1, at+1 {
			symbols[2*at], symbols[2*at+1], journeys[at] = g.symbols[2*leg], g.symbols[2*leg+1], g.journeys[leg]
		}
	}
}
