// Package merge joins a build's ridership to what the store already has of the same service date.
//
// Fare systems export by calendar day, so one service date arrives in parts. Each part is a unit, which a later
// build may add to or replace without touching the others. A record belongs to the calendar day of its departure,
// except for the few strays that its date lists, so units cost nothing for each trip.
package merge

import (
	"slices"

	"ridewire/internal/transit"
)

// Date is a service date's ridership, and the units that it consists of.
type Date struct {
	Schedule *transit.Schedule
	*transit.Day
	Units Units
}

// Merger merges dates. It remembers the schedules that it has combined, so that dates share them.
type Merger struct {
	combined map[[2]*transit.Schedule]*combination
}

// Removal is what replacing takes from a stored date.
type Removal struct {
	Units Units
	Legs  int64
}

// Overlap reports whether incoming has a unit that stored has too, and so needs leave to add to it or replace it.
// It first splits stored into calendar days where incoming has them.
func Overlap(stored, incoming *Date) bool {
	// Legs and counts of one day are one unit until a flag says otherwise, but a night's taps do not touch its counts.
	sameDay := stored.Units.any(func(s transit.Unit) bool {
		return incoming.Units.any(func(u transit.Unit) bool { return s.Kind != u.Kind && mainDay(s) == mainDay(u) })
	})
	stored.splitFor(incoming.Units)
	return sameDay || stored.Units.any(incoming.Units.cover)
}

// Remove takes from stored the units that incoming replaces.
func Remove(stored *Date, incoming Units) Removal {
	stored.splitFor(incoming)
	removal := Removal{Units: stored.Units.ReplacedBy(incoming), Legs: int64(len(stored.Legs))}
	stored.Units = slices.DeleteFunc(slices.Clone(stored.Units), removal.Units.cover)
	stored.keepLegs(func(day transit.CalendarDay) bool {
		return !removal.Units.cover(transit.Unit{Kind: transit.Legs, Day: day})
	})
	stored.keepCounts(func(day transit.CalendarDay) bool {
		return !removal.Units.cover(transit.Unit{Kind: transit.Counts, Day: day})
	})
	removal.Legs -= int64(len(stored.Legs))
	return removal
}

// Add returns one date with the ridership of two. It may change both.
func (m *Merger) Add(stored, incoming *Date) (*Date, error) {
	stored.splitFor(incoming.Units)
	incoming.splitFor(stored.Units)
	// The journeys are those of the feed that came with the date's own day, not with a few taps of its night.
	base, other := stored, incoming
	if isMain := func(u transit.Unit) bool { return mainDay(u) == 0 }; !stored.Units.any(isMain) && incoming.Units.any(isMain) {
		base, other = incoming, stored
	}
	merged, journeys, err := m.joinJourneys(base, other)
	if err != nil {
		return nil, err
	}
	merged.Units = base.Units.Joined(other.Units...)
	var legs legList
	var shares [2][]share
	for i, side := range []*Date{base, other} {
		legs.addDate(side, journeys[i], func(transit.CalendarDay) bool { return true })
		shares[i] = side.shares(journeys[i])
	}
	legs.storeIn(merged)
	return merged, merged.setShares(addShares(shares[0], shares[1]))
}
