package folder

import (
	"slices"

	"ridewire/internal/transit"
)

// Find returns a date's entry and its segment.
func (m *Manifest) Find(date transit.Date) (*Segment, Day, bool) {
	for i := range m.Segments {
		segment := &m.Segments[i]
		at, found := slices.BinarySearchFunc(segment.Days, date, func(day Day, date transit.Date) int { return int(day.Date - date) })
		if found {
			return segment, segment.Days[at], true
		}
	}
	return nil, Day{}, false
}

// UnitsOf returns the units of one of the store's dates. Where none were noted, as in format 1, it was stored whole.
func (m *Manifest) UnitsOf(day Day) []transit.Unit {
	if units := m.Units[day.Date]; len(units) > 0 {
		return slices.Clone(units)
	}
	var units []transit.Unit
	if day.Legs > 0 || !day.Counted {
		units = append(units, transit.Unit{Kind: transit.Legs, Day: transit.WholeDate})
	}
	if day.Counted {
		units = append(units, transit.Unit{Kind: transit.Counts, Day: transit.WholeDate})
	}
	return units
}

// keepUnits gives the manifest the units of those dates that it has.
func (m *Manifest) keepUnits(units map[transit.Date][]transit.Unit) {
	m.Units = map[transit.Date][]transit.Unit{}
	for _, date := range m.Dates() {
		if len(units[date]) > 0 {
			m.Units[date] = units[date]
		}
	}
}
