package ridership

import (
	"cmp"
	"slices"

	"ridewire/internal/transit"
)

// assembler turns one date's records into a day. Its buffers serve one date after another.
type assembler struct {
	reader    *Reader
	day       *transit.Day
	journeyOf []int32 // by run
	inputs    []inputOnDate
	legStore  *legStore

	legRecords   sorter[legRecord]
	countRecords sorter[countRecord]
	trips        sorter[tripExtent]
	legs         []transit.Leg // of trips, before they are put in order
	details      []legDetail
}

func (a *assembler) begin(r *Reader, day *transit.Day) {
	a.reader, a.day, a.legStore = r, day, &r.legs
	a.findRepeats()
	if a.journeyOf == nil {
		a.journeyOf = make([]int32, len(r.network.schedule.Runs))
	}
	for journey, run := range day.Journeys {
		a.journeyOf[run] = int32(journey)
	}
}

// sorter orders items by dealing them into buckets and sorting each, which for many small buckets
// takes linear time.
type sorter[T any] struct {
	items, sorted []T
	ends          []int
}

func (s *sorter[T]) sort(buckets int, bucketOf func(*T) int, compare func(a, b T) int) []T {
	s.sorted = slices.Grow(s.sorted[:0], len(s.items))[:len(s.items)]
	s.ends = slices.Grow(s.ends[:0], buckets+1)[:buckets+1]
	clear(s.ends)
	for i := range s.items {
		s.ends[bucketOf(&s.items[i])+1]++
	}
	for bucket := range buckets {
		s.ends[bucket+1] += s.ends[bucket]
	}
	for i := range s.items {
		bucket := bucketOf(&s.items[i])
		s.sorted[s.ends[bucket]] = s.items[i]
		s.ends[bucket]++
	}
	start := 0
	for _, end := range s.ends[:buckets] {
		if end-start > 1 {
			slices.SortFunc(s.sorted[start:end], compare)
		}
		start = end
	}
	return s.sorted
}

func (a *assembler) addCounts() (err error) {
	day, tally := a.day, a.reader.tally
	if a.countRecords.items, err = a.reader.counts.Load(day.Date, a.countRecords.items); err != nil {
		return err
	}
	a.countRecords.items = withoutRepeatedInputs(a, a.countRecords.items, func(c *countRecord) (rowID, bool) { return c.row, true })
	records := a.countRecords.sort(len(day.Journeys), func(c *countRecord) int { return int(a.journeyOf[c.run]) },
		func(x, y countRecord) int {
			return cmp.Or(cmp.Compare(x.position, y.position), cmp.Compare(x.row, y.row))
		})
	for _, record := range records {
		count := transit.Count{Journey: a.journeyOf[record.run], Position: record.position, Load: transit.Absent}
		last := len(day.Counts) - 1
		repeated := last >= 0 && day.Counts[last].Journey == count.Journey && day.Counts[last].Position == count.Position
		if repeated {
			count = day.Counts[last]
		}
		count.Boardings, count.Alightings = count.Boardings+record.boardings, count.Alightings+record.alightings
		if record.load != transit.Absent {
			count.Load = record.load
		}
		if max(count.Boardings, count.Alightings) > maxPassengers {
			if err := tally.rejectLater(record.row, hugeCount); err != nil {
				return err
			}
			continue
		}
		a.own(record.row, transit.WholeDate)
		if tally.CountRows++; repeated {
			day.Counts[last] = count
			tally.repeatedCalls.noteRow(record.row)
		} else {
			day.Counts = append(day.Counts, count)
		}
	}
	for counts := day.Counts; len(counts) > 0; {
		counts = counts[a.checkLoads(counts):]
	}
	return nil
}

// checkLoads follows the load along the first journey of counts, and returns how many counts it has.
func (a *assembler) checkLoads(counts []transit.Count) (length int) {
	schedule, tally := a.reader.network.schedule, a.reader.tally
	journey := counts[0].Journey
	hops := len(schedule.Lines[schedule.Runs[a.day.Journeys[journey]].Line].Stops) - 1
	net, load, belowZero := int64(0), int64(0), false
	for ; length < len(counts) && counts[length].Journey == journey; length++ {
		count := counts[length]
		change := int64(count.Boardings - count.Alightings)
		if net, load = net+change, load+change; count.Load != transit.Absent {
			load = int64(count.Load)
		}
		belowZero = belowZero || load < 0 && int(count.Position) < hops
	}
	if tally.CountedJourneys++; net != 0 {
		tally.Unbalanced++
	}
	if belowZero {
		tally.BelowZero++
	}
	return length
}
