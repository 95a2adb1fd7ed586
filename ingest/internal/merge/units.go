package merge

import (
	"cmp"
	"slices"
	"strings"

	"ridewire/internal/transit"
)

// Units are those of one service date. In a store, each kind has either its whole date or calendar days.
type Units []transit.Unit

func (units Units) any(test func(transit.Unit) bool) bool { return slices.ContainsFunc(units, test) }

// cover reports whether one of the units includes all of another.
func (units Units) cover(other transit.Unit) bool {
	return units.any(func(u transit.Unit) bool {
		return u.Kind == other.Kind && (u.Day == other.Day || u.Day == transit.WholeDate)
	})
}

func (units Units) hasWhole(kind transit.Kind) bool {
	return units.cover(transit.Unit{Kind: kind, Day: transit.WholeDate})
}

func (units Units) hasDays(kind transit.Kind) bool {
	return units.any(func(u transit.Unit) bool { return u.Kind == kind && u.Day != transit.WholeDate })
}

func mainDay(u transit.Unit) transit.CalendarDay {
	if u.Day == transit.WholeDate {
		return 0
	}
	return u.Day
}

// HasFile reports whether a file brought some of the date's ridership of a kind.
func (units Units) HasFile(kind transit.Kind, fingerprint string) bool {
	sharesRows := func(other string) bool {
		return strings.HasPrefix(other, fingerprint) || strings.HasPrefix(fingerprint, other)
	}
	return units.any(func(u transit.Unit) bool { return u.Kind == kind && slices.ContainsFunc(u.Files, sharesRows) })
}

// ReplacedBy returns the units that go whole when others replace them. Two whole dates are one unit, whatever
// their kinds.
func (units Units) ReplacedBy(incoming Units) Units {
	ownsDate := incoming.hasWhole(transit.Legs) || incoming.hasWhole(transit.Counts)
	return slices.DeleteFunc(slices.Clone(units), func(u transit.Unit) bool {
		sameDate := ownsDate && u.Day == transit.WholeDate && !incoming.hasDays(u.Kind)
		return !sameDate && !incoming.cover(u)
	})
}

// Joined returns the units and any more, in order, with the files of equal ones together.
func (units Units) Joined(more ...transit.Unit) (all Units) {
	sorted := slices.Concat(units, more)
	slices.SortFunc(sorted, func(a, b transit.Unit) int { return cmp.Or(cmp.Compare(b.Kind, a.Kind), cmp.Compare(a.Day, b.Day)) })
	for _, u := range sorted {
		if last := len(all) - 1; last >= 0 && all[last].Kind == u.Kind && all[last].Day == u.Day {
			u.Files, all = slices.Concat(all[last].Files, u.Files), all[:last]
		}
		u.Files = slices.Compact(slices.Sorted(slices.Values(u.Files)))
		all = append(all, u)
	}
	return all
}

// Settle makes the units fit for a store: where a kind came both with calendar days and without, all of it gets them.
func (d *Date) Settle() { d.splitFor(d.Units) }

// splitFor turns each of the date's whole units into calendar days, if others have such days of its kind.
func (d *Date) splitFor(others Units) {
	for _, kind := range []transit.Kind{transit.Legs, transit.Counts} {
		i := slices.IndexFunc(d.Units, func(u transit.Unit) bool { return u.Kind == kind && u.Day == transit.WholeDate })
		if i < 0 || !others.hasDays(kind) {
			continue
		}
		files, days := d.Units[i].Files, d.countDays
		if kind == transit.Legs {
			days = d.guessLegDays
		}
		parts := days()
		d.Units = slices.Delete(slices.Clone(d.Units), i, i+1)
		for _, day := range parts {
			d.Units = d.Units.Joined(transit.Unit{Kind: kind, Day: day, Files: files})
		}
	}
}

// nearMidnight is how far a tap commonly is from its departure.
const nearMidnight = 5 * 60

// guessLegDays returns the calendar days of legs whose taps were not dated. The export of one day has a few
// departures just beyond its midnights, and those alone are no sign that another day's export has been taken.
func (d *Date) guessLegDays() []transit.CalendarDay {
	days := d.legDays()
	if !d.Units.hasDays(transit.Legs) {
		var isFar [256]bool
		for i, leg := range d.Legs {
			departure := d.Schedule.Departure(d.Journeys[leg.Journey], leg.Boarding)
			if departure <= -nearMidnight || departure >= transit.SecondsPerDay+nearMidnight {
				isFar[uint8(days[i])] = true
			}
		}
		for i, day := range days {
			if !isFar[uint8(day)] {
				days[i] = 0
			}
		}
		d.setLegDays(days)
	}
	slices.Sort(days)
	return slices.Compact(days)
}
