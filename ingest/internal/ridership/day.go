package ridership

import (
	"iter"
	"slices"

	"ridewire/internal/transit"
)

// assembler turns one date's records into a day. Its buffers serve one date after another.
type assembler struct {
	reader *Reader
	matcher
	legStore *legStore

	date *transit.Day
	// runs are the date's journeys as the feed has them, and so as records do. The date's own are in the reader's schedule.
	runs      []int32
	service   *serviceDay
	journeyOf []int32 // by run
	inputs    []inputOnDate

	legRecords   sorter[legRecord]
	countRecords sorter[countRecord]
	trips        sorter[tripExtent]
	legs         []transit.Leg // of trips, before they are put in order
	details      []legDetail   // one for each of legs, in a build that has any
	cells        []cell
}

func (r *Reader) newAssembler() *assembler {
	return &assembler{reader: r, matcher: r.newMatcher(), legStore: &r.legs, journeyOf: make([]int32, len(r.network.schedule.Runs))}
}

func (a *assembler) begin(date transit.Date) {
	a.runs, a.service = a.feed.RunsOn(date), a.serviceOn(date).serviceDay
	a.date = &transit.Day{Date: date, Journeys: slices.Clone(a.runs)}
	for journey, run := range a.runs {
		a.journeyOf[run] = int32(journey)
		if twin, hasTwin := a.reader.schedule.twins[date][run]; hasTwin {
			a.date.Journeys[journey] = twin
		}
	}
	a.findRepeats()
}

// stretches yields the longest slices of items that all belong with their first.
func stretches[T any](items []T, belong func(first, item *T) bool) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for len(items) > 0 {
			length := 1
			for length < len(items) && belong(&items[0], &items[length]) {
				length++
			}
			if !yield(items[:length]) {
				return
			}
			items = items[length:]
		}
	}
}
