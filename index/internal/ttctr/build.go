package ttctr

import (
	"cmp"
	"fmt"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"ridewire/index/internal/bitvector"
	"ridewire/index/internal/csa"
	"ridewire/index/internal/network"
	"ridewire/index/internal/pack"
	"ridewire/index/internal/wavelet"
	"ridewire/internal/transit"
)

// Draft is sorted trips, which can be written with any options.
type Draft struct {
	shape
	used     *bitvector.Plain
	sorted   *csa.Sorted
	days     []uint16
	dayWidth int
	numbers  pack.Ints
}

// Sort sorts the trips of the days that a network was built from. The order that they come in makes no difference.
func Sort(built *network.Built, days []*transit.Day) (*Draft, error) {
	b := &builder{built: built, order: newOrder(built.Network)}
	trips, legs := 0, 0
	for i, day := range days {
		b.days = append(b.days, sourceDay{Day: day, index: i, journeys: built.Journeys[i], firstTrip: trips, firstLeg: legs})
		trips, legs = trips+len(day.TripEnds), legs+len(day.Legs)
	}
	if 2*legs > csa.MaxRows || len(days) > 1<<wavelet.MaxWidth {
		return nil, fmt.Errorf("%d legs on %d dates are too many for one segment", legs, len(days))
	}
	b.text, b.bounds = make([]uint32, 2*legs), make([]uint32, trips+1)
	if err := b.eachDay(b.spell); err != nil {
		return nil, err
	}
	d := &Draft{used: b.dropUnusedSymbols(), dayWidth: bits.Len(uint(max(len(days), 1) - 1))}
	for i, end := range b.bounds[1:] {
		d.add(int(end-b.bounds[i]) / 2)
	}
	d.sorted = csa.Sort(csa.Strings{Text: b.text, Symbols: d.used.Rank(d.used.Len()), Bounds: b.bounds})
	d.days, d.sorted.Rows, b.bounds = make([]uint16, 2*legs), nil, nil
	numbers := make([]uint32, legs)
	err := b.eachDay(func(day *sourceDay) error {
		b.placeJourneys(day, d.days, numbers)
		return nil
	})
	d.numbers = pack.NewInts(numbers)
	return d, err
}

// Write writes what Read reads.
func (d *Draft) Write(w *pack.Writer, options Options) {
	var days *wavelet.Matrix
	var background sync.WaitGroup
	background.Go(func() { days = wavelet.New(slices.Clone(d.days), d.dayWidth, options.RRRSampling) })
	w.Int(d.mostLegs)
	w.Int(d.legsSquared)
	d.used.Write(w)
	csa.New(d.sorted, options.PsiSampling).Write(w)
	background.Wait()
	days.Write(w)
	d.numbers.Write(w)
}

type builder struct {
	built *network.Built
	order order
	days  []sourceDay
	// text has vocabulary entries, then symbols, and once sorted, rows.
	text, bounds []uint32
}

type sourceDay struct {
	*transit.Day
	index               int
	journeys            []network.Journey
	firstTrip, firstLeg int
	trips               []uint32 // in order of their journeys
}

func (b *builder) eachDay(do func(*sourceDay) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range b.days {
		group.Go(func() error { return do(&b.days[i]) })
	}
	return group.Wait()
}

func (b *builder) check(day *sourceDay) error {
	previous := uint32(0)
	for _, end := range day.TripEnds {
		if end <= previous {
			return fmt.Errorf("%s has a trip without legs", day.Date)
		}
		previous = end
	}
	if int(previous) != len(day.Legs) {
		return fmt.Errorf("%s has %d legs, but its trips have %d", day.Date, len(day.Legs), previous)
	}
	for _, leg := range day.Legs {
		if uint(leg.Journey) >= uint(len(day.journeys)) || leg.Boarding >= leg.Alighting ||
			int(leg.Alighting) >= len(b.built.Stops(int(day.journeys[leg.Journey].Line))) {
			return fmt.Errorf("%s has a leg that does not fit its journey", day.Date)
		}
	}
	return nil
}

// spell writes a day's trips into the text.
func (b *builder) spell(day *sourceDay) error {
	if err := b.check(day); err != nil {
		return err
	}
	day.orderTrips()
	at := 2 * day.firstLeg
	for i, trip := range day.trips {
		legs := day.Trip(int(trip))
		for k, leg := range legs {
			on, off := Reboarding, Change
			if k == 0 {
				on = Origin
			}
			if k == len(legs)-1 {
				off = Destination
			}
			first := b.built.FirstSlot(int(day.journeys[leg.Journey].Line))
			b.text[at] = uint32(b.order.entry(on, first+int(leg.Boarding)))
			b.text[at+1] = uint32(b.order.entry(off, first+int(leg.Alighting)))
			at += 2
		}
		b.bounds[day.firstTrip+i+1] = uint32(at)
	}
	return nil
}

// orderTrips settles the order of trips that have the same string.
func (d *sourceDay) orderTrips() {
	ends := make([]uint32, len(d.journeys)+1)
	for trip := range d.TripEnds {
		ends[d.Trip(trip)[0].Journey+1]++
	}
	for journey := range d.journeys {
		ends[journey+1] += ends[journey]
	}
	d.trips = make([]uint32, len(d.TripEnds))
	for trip := range d.TripEnds {
		end := &ends[d.Trip(trip)[0].Journey]
		d.trips[*end] = uint32(trip)
		*end++
	}
	start := uint32(0)
	for _, end := range ends[:len(d.journeys)] {
		slices.SortFunc(d.trips[start:end], func(a, b uint32) int {
			return slices.CompareFunc(d.Trip(int(a))[1:], d.Trip(int(b))[1:], func(a, b transit.Leg) int {
				return cmp.Compare(a.Journey, b.Journey)
			})
		})
		start = end
	}
}

// dropUnusedSymbols turns the text's entries into symbols, and returns which entries occur.
func (b *builder) dropUnusedSymbols() *bitvector.Plain {
	entries := int(roleCount) * b.built.SlotCount()
	words := make([]uint64, bitvector.WordsFor(entries))
	for _, entry := range b.text {
		bitvector.Set(words, int(entry))
	}
	used, symbols := bitvector.NewPlain(words, entries), make([]uint32, entries)
	for symbol := range used.Rank(entries) {
		symbols[used.Select(symbol)] = uint32(symbol)
	}
	for i, entry := range b.text {
		b.text[i] = symbols[entry]
	}
	return used
}

// placeJourneys puts the day at each of its rows, and each leg's journey number at the alighting before it.
func (b *builder) placeJourneys(day *sourceDay, days []uint16, numbers []uint32) {
	numberOf := make([]uint32, len(day.journeys))
	for i, journey := range day.journeys {
		numberOf[i] = uint32(journey.Row - b.built.FirstRows(int(journey.Line))[day.index])
	}
	rows := b.text[2*day.firstLeg:][:2*len(day.Legs)]
	for _, row := range rows {
		days[row] = uint16(day.index)
	}
	for _, trip := range day.trips {
		legs := day.Trip(int(trip))
		before := rows[2*len(legs)-1]
		for k, leg := range legs {
			numbers[int(before)-len(numbers)], before = numberOf[leg.Journey], rows[2*k+1]
		}
		rows = rows[2*len(legs):]
	}
}
