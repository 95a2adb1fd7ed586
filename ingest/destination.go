package ingest

import (
	"cmp"
	"fmt"
	"strings"

	"ridewire/index"
	"ridewire/ingest/internal/merge"
	"ridewire/internal/transit"
)

// destination is the store that a build goes to. It applies the rules for dates that the store already has.
type destination struct {
	name    string
	build   *index.Build
	options *Options
	merger  merge.Merger

	merged   []transit.Date // those that keep some of what they had
	removals removals
	// clashes are the dates that need a flag, with what --replace would remove from each.
	clashes removals
	// repeat names the first file that the store has taken before.
	repeat string
}

// unitsThatStay returns those of a date that the build must not bring again.
func (d *destination) unitsThatStay(date transit.Date) merge.Units {
	if d.options.Index.Replace {
		return nil
	}
	_, units := d.build.Stored(date)
	return units
}

// take puts a date into the store, with whatever it keeps of the stored one. After a refusal it only adds to the reasons.
func (d *destination) take(incoming *merge.Date, fileName func(fingerprint string) string) error {
	if !d.options.DryRun {
		if err := d.build.Use(incoming.Schedule); err != nil {
			return err
		}
	}
	for _, unit := range incoming.Units {
		for _, file := range unit.Files {
			if d.repeat == "" && d.unitsThatStay(incoming.Date).HasFile(unit.Kind, file) {
				d.repeat = fmt.Sprintf("the content of %s, in %s", fileName(file), incoming.Date)
			}
		}
	}
	stored, err := d.whatStays(incoming)
	if err != nil || d.repeat != "" || len(d.clashes) > 0 {
		return err
	}
	if stored != nil {
		d.merged = append(d.merged, stored.Date)
		if incoming, err = d.merger.Add(stored, incoming); err != nil {
			return err
		}
	}
	if d.options.DryRun {
		return nil
	}
	incoming.Settle()
	return d.build.Put(incoming.Schedule, incoming.Day, incoming.Units)
}

// whatStays returns the part of the stored date that incoming is to join, or nil, and notes the removal or the clash.
func (d *destination) whatStays(incoming *merge.Date) (stored *merge.Date, err error) {
	size, units := d.build.Stored(incoming.Date)
	if len(units) == 0 {
		return nil, nil
	}
	stored = &merge.Date{Units: units}
	// A date that goes whole is not read, which is quick, and also mends a damaged one.
	if len(stored.Units.ReplacedBy(incoming.Units)) == len(units) && d.options.Index.Replace {
		d.removals = append(d.removals, removal{incoming.Date, merge.Removal{Units: units, Legs: size.Legs}})
		return nil, nil
	}
	if stored.Schedule, stored.Day, err = d.build.StoredDay(incoming.Date); err != nil {
		return nil, err
	}
	switch {
	case d.options.Add:
	case d.options.Index.Replace:
		if removed := merge.Remove(stored, incoming.Units); len(removed.Units) > 0 {
			d.removals = append(d.removals, removal{incoming.Date, removed})
		}
	case merge.Overlap(stored, incoming):
		d.clashes = append(d.clashes, removal{incoming.Date, merge.Remove(stored, incoming.Units)})
	}
	if len(stored.Legs) == 0 && len(stored.Counts) == 0 {
		return nil, nil
	}
	return stored, nil
}

// refusal returns why the store does not take the build, if it does not.
func (d *destination) refusal() error {
	if d.repeat == "" && len(d.clashes) == 0 {
		return nil
	}
	what, add := d.repeat, "is refused, as it would count those riders twice"
	if d.repeat == "" {
		what, add = d.clashes.describeDates(), "keeps all that is stored, and merges these rows into it"
	}
	replace := "stores these rows in place of the same units"
	if len(d.clashes) > 0 {
		replace = "removes " + d.clashes.String() + ", and stores these rows"
	}
	return fmt.Errorf("%s %w %s; the store is unchanged\n  --add      %s\n  --replace  %s", d.name, index.ErrDateExists, what, add, replace)
}

type removal struct {
	date transit.Date
	merge.Removal
}

// removals are in order of date.
type removals []removal

func (all removals) describeDates() string {
	return describeDates(int64(len(all)), all[0].date, all[len(all)-1].date)
}

// String lists a few dates one by one, and more by their totals.
func (all removals) String() string {
	const mostListed = 4
	var parts []string
	var legs, counted int64
	for _, r := range all {
		for _, kind := range []transit.Kind{transit.Legs, transit.Counts} {
			days, has := r.calendarDays(kind)
			switch {
			case has && kind == transit.Legs:
				legs, parts = legs+r.Legs, append(parts, fmt.Sprintf("%s of %s%s", plural(r.Legs, "leg"), r.date, days))
			case has:
				counted, parts = counted+1, append(parts, fmt.Sprintf("the counts of %s%s", r.date, days))
			}
		}
	}
	if len(parts) > mostListed {
		return fmt.Sprintf("%s and the counts of %s, from %s", plural(legs, "leg"), plural(counted, "date"), all.describeDates())
	}
	return cmp.Or(strings.Join(parts, ", "), "nothing")
}

// calendarDays reports whether any of a kind is removed, and says of which days, unless it is the whole date.
func (r removal) calendarDays(kind transit.Kind) (text string, has bool) {
	var days []string
	for _, unit := range r.Units {
		has = has || unit.Kind == kind
		if unit.Kind == kind && unit.Day != transit.WholeDate {
			days = append(days, (r.date + transit.Date(unit.Day)).String())
		}
	}
	if days != nil {
		text = " (recorded on " + strings.Join(days, " and ") + ")"
	}
	return text, has
}
