package merge

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"ridewire/internal/transit"
)

// share is what was counted at a call on one calendar day. Of a call's shares, only the last has a load.
type share struct {
	transit.Count
	day transit.CalendarDay
}

func (s share) isEmpty() bool {
	return s.Boardings == 0 && s.Alightings == 0 && s.Load == transit.Absent
}

func compareCalls(a, b share) int {
	return cmp.Or(cmp.Compare(a.Journey, b.Journey), cmp.Compare(a.Position, b.Position))
}

// shares returns the date's counts by call and calendar day. Journeys, unless nil, gives its journeys new numbers.
func (d *Date) shares(journeys []int32) (shares []share) {
	type call struct {
		journey  int32
		position uint16
	}
	strays := map[call][]transit.StrayCount{}
	for _, stray := range d.StrayCounts {
		at := call{stray.Journey, stray.Position}
		strays[at] = append(strays[at], stray)
	}
	for _, count := range d.Counts {
		rest, first := share{count, d.scheduledDay(count.Journey, count.Position)}, len(shares)
		if journeys != nil {
			rest.Journey = journeys[count.Journey]
		}
		rest.Load = transit.Absent
		for _, stray := range strays[call{count.Journey, count.Position}] {
			part := rest
			part.Boardings, part.Alightings, part.day = stray.Boardings, stray.Alightings, stray.Day
			rest.Boardings, rest.Alightings = rest.Boardings-stray.Boardings, rest.Alightings-stray.Alightings
			shares = append(shares, part)
		}
		if len(shares) == first || !rest.isEmpty() {
			shares = append(shares, rest)
		}
		shares[len(shares)-1].Load = count.Load
	}
	slices.SortStableFunc(shares, compareCalls)
	return shares
}

// setShares is the reverse of shares.
func (d *Date) setShares(shares []share) error {
	d.Counts, d.StrayCounts = nil, nil
	for i, s := range shares {
		if s.day != d.scheduledDay(s.Journey, s.Position) {
			d.StrayCounts = append(d.StrayCounts, transit.StrayCount{
				Journey: s.Journey, Position: s.Position, Day: s.day, Boardings: s.Boardings, Alightings: s.Alightings,
			})
		}
		if i == 0 || compareCalls(shares[i-1], s) != 0 {
			d.Counts = append(d.Counts, s.Count)
			continue
		}
		sum := &d.Counts[len(d.Counts)-1]
		if s.Boardings > math.MaxInt32-sum.Boardings || s.Alightings > math.MaxInt32-sum.Alightings {
			return fmt.Errorf("the counts of %s add up to more than an integer holds", d.Date)
		}
		sum.Boardings, sum.Alightings = sum.Boardings+s.Boardings, sum.Alightings+s.Alightings
		if s.Load != transit.Absent {
			sum.Load = s.Load
		}
	}
	return nil
}

// countDays returns the calendar days of the date's counts.
func (d *Date) countDays() (days []transit.CalendarDay) {
	for _, s := range d.shares(nil) {
		if !slices.Contains(days, s.day) {
			days = append(days, s.day)
		}
	}
	return days
}

// cutJourney parts the shares of one journey from those after them.
func cutJourney(shares []share, journey int32) (own, rest []share) {
	length := 0
	for length < len(shares) && shares[length].Journey == journey {
		length++
	}
	return shares[:length], shares[length:]
}

// keepCounts leaves the counts of some calendar days. A journey that loses counts and keeps only zeros is no longer counted.
func (d *Date) keepCounts(keep func(transit.CalendarDay) bool) {
	var kept, journey []share
	for rest := d.shares(nil); len(rest) > 0; {
		journey, rest = cutJourney(rest, rest[0].Journey)
		left := slices.DeleteFunc(slices.Clone(journey), func(s share) bool { return !keep(s.day) })
		if len(left) == len(journey) || len(withoutEmptyEnds(left)) > 0 {
			kept = append(kept, left...)
		}
	}
	_ = d.setShares(kept) // a part of each sum fits where the whole did
}

func withoutEmptyEnds(shares []share) []share {
	for len(shares) > 0 && shares[0].isEmpty() {
		shares = shares[1:]
	}
	for len(shares) > 0 && shares[len(shares)-1].isEmpty() {
		shares = shares[:len(shares)-1]
	}
	return shares
}

// addShares merges two lists of shares that are in order.
func addShares(a, b []share) (all []share) {
	for len(a) > 0 || len(b) > 0 {
		if len(a) == 0 || len(b) > 0 && b[0].Journey < a[0].Journey {
			a, b = b, a
		}
		var ours, theirs []share
		journey := a[0].Journey
		ours, a = cutJourney(a, journey)
		theirs, b = cutJourney(b, journey)
		all = appendJourney(all, ours, theirs)
	}
	return all
}

// appendJourney merges two sets of counts of one journey. Where one ends before the other begins, they are one
// vehicle's, cut in two by an export, and each load stands. Otherwise they are two vehicles', and the loads add up.
func appendJourney(all, a, b []share) []share {
	oneVehicle := precedes(a, b) || precedes(b, a)
	var loads [2]int32
	for sides := [2][]share{a, b}; len(sides[0])+len(sides[1]) > 0; {
		side := 0
		if len(sides[0]) == 0 || len(sides[1]) > 0 && sides[1][0].Position < sides[0][0].Position {
			side = 1
		}
		s := sides[side][0]
		sides[side] = sides[side][1:]
		loads[side] += s.Boardings - s.Alightings
		if s.Load != transit.Absent {
			loads[side] = s.Load
		}
		last := len(all) - 1
		isReported := s.Load != transit.Absent || last >= 0 && compareCalls(all[last], s) == 0 && all[last].Load != transit.Absent
		if isReported && !oneVehicle {
			s.Load = loads[0] + loads[1]
		}
		all = append(all, s)
	}
	return all
}

// precedes reports whether all of a's riders come before b's, along the line or across a midnight.
func precedes(a, b []share) bool {
	a, b = withoutEmptyEnds(a), withoutEmptyEnds(b)
	if len(a) == 0 || len(b) == 0 {
		return true
	}
	last, first := a[len(a)-1], b[0]
	return last.Position < first.Position || last.Position == first.Position && last.day < first.day
}
