package ttctr

import (
	"fmt"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/bitvector"
	"ridewire/index/internal/succinct/csa"
	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/succinct/wavelet"
	"ridewire/internal/parallel"
	"ridewire/internal/scan"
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

	attributeValues [][]string
	attributeCodes  [][]uint16 // for the rows from the first Change on
}

// Sort sorts the trips of the days that a network was built from. The order that they come in makes no difference.
// The days' attributes must be among those named, whose places are their numbers.
func Sort(built *network.Built, days []*transit.Day, attributes ...string) (*Draft, error) {
	d := &Draft{dayWidth: bits.Len(uint(max(len(days), 1) - 1))}
	t := &text{numberWidth: bits.Len64(uint64(max(built.Bounds(scan.JourneyNo).Last, 1) - 1))}
	legs := 0
	for _, day := range days {
		legs += len(day.Legs)
	}
	if 2*legs > csa.MaxRows || d.dayWidth > wavelet.MaxWidth || d.dayWidth+t.numberWidth > 32 {
		return nil, fmt.Errorf("%d legs on %d dates are too many for one segment", legs, len(days))
	}
	coder, err := newAttributeCoder(attributes, days)
	if err != nil {
		return nil, err
	}
	d.attributeValues, t.attributeCount = coder.values, len(coder.values)
	if d.used, d.shape, err = t.spell(built, days, coder); err != nil {
		return nil, err
	}
	t.sortTrips()
	d.sorted = csa.Sort(csa.Strings{Text: t.symbols, FirstEnd: int(t.firstDestination), Symbols: d.used.Rank(d.used.Len())})
	d.placeJourneys(t)
	return d, nil
}

// placeJourneys takes a text whose symbols have become rows. It puts the day at each row, and each leg's journey
// number and attributes at the alighting before it.
func (d *Draft) placeJourneys(t *text) {
	rows, legs, firstDestination := t.symbols, len(t.journeys), d.sorted.Starts[t.firstDestination]
	d.days = make([]uint16, len(rows))
	numbers := make([]uint32, legs)
	for range t.attributeCount {
		d.attributeCodes = append(d.attributeCodes, make([]uint16, legs))
	}
	parallel.Run(runtime.GOMAXPROCS(0), len(t.groups)-1, func(_, group int) bool {
		for leg, first := t.groups[group], t.groups[group]; leg < t.groups[group+1]; leg++ {
			day, next := uint16(t.journeys[leg]>>t.numberWidth), leg+1
			if rows[2*leg+1] >= firstDestination {
				next, first = first, next
			}
			d.days[rows[2*leg]], d.days[rows[2*leg+1]] = day, day
			numbers[int(rows[2*leg+1])-legs] = t.journeys[next] & (1<<t.numberWidth - 1)
			for number, code := range t.codes(next, next+1) {
				d.attributeCodes[number][int(rows[2*leg+1])-legs] = code
			}
		}
		return true
	})
	d.numbers = pack.NewInts(numbers)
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
