package ridership

import (
	"math"
	"slices"

	"ridewire/ingest/internal/merge"
	"ridewire/internal/transit"
)

// inputOnDate is what one input brings to the date being assembled.
type inputOnDate struct {
	// isRepeat is set where its rows are stored by way of another input, or were by an earlier build.
	isRepeat bool
	days     [256]bool // by transit.CalendarDay
}

// findRepeats marks the inputs that are copies of earlier ones. A feed's own ridership comes with the feed whether it
// is wanted or not, so beside other inputs it is passed over where the store has it, and does not get the build refused.
func (a *assembler) findRepeats() {
	r := a.reader
	a.inputs = append(a.inputs[:0], make([]inputOnDate, len(r.inputs))...)
	var stored merge.Units
	if r.options.Stored != nil && len(r.options.Legs)+len(r.options.Counts)+len(r.options.Taps) > 0 {
		stored = r.options.Stored(a.date.Date)
	}
	for i, in := range r.inputs {
		a.inputs[i].isRepeat = in.isCopy || in.ride != nil && stored.HasFile(in.kind.stored(), in.fingerprint)
	}
}

// withoutRepeatedInputs drops and counts their records. rowOf also says whether a record stands for a row that fits.
func withoutRepeatedInputs[T any](a *assembler, records []T, rowOf func(*T) (rowID, bool)) []T {
	if !slices.ContainsFunc(a.inputs, func(in inputOnDate) bool { return in.isRepeat }) {
		return records
	}
	return slices.DeleteFunc(records, func(record T) bool {
		row, fits := rowOf(&record)
		isRepeat := a.inputs[row.input()].isRepeat
		if isRepeat && fits {
			a.reader.tally.Repeated++
			a.reader.tally.repeatedFiles.noteRow(row)
		}
		return isRepeat
	})
}

// calendarDay completes a record's day. In a table with timestamps, a row without one goes by its departure.
func (a *assembler) calendarDay(row rowID, day transit.CalendarDay, journey int32, position uint16) transit.CalendarDay {
	if day != transit.WholeDate || !a.reader.inputs[row.input()].hasCalendarDays {
		return day
	}
	return a.scheduledDay(journey, position)
}

func (a *assembler) scheduledDay(journey int32, position uint16) transit.CalendarDay {
	return transit.CalendarDayAt(a.reader.schedule.Departure(a.date.Journeys[journey], position))
}

// noteRepeat accounts for a row that is stored by way of an equal one.
func (a *assembler) noteRepeat(row rowID, day transit.CalendarDay) {
	a.reader.tally.Repeated++
	a.reader.tally.repeatedRows.noteRow(row)
	a.own(row, day)
}

// own notes that a row's input has some of a unit.
func (a *assembler) own(row rowID, day transit.CalendarDay) {
	a.inputs[row.input()].days[uint8(day)] = true
}

func (a *assembler) units() (units merge.Units) {
	for i, in := range a.reader.inputs {
		for day := math.MinInt8; day <= math.MaxInt8; day++ {
			isUndated := transit.CalendarDay(day) == transit.WholeDate && in.hasCalendarDays // a repeat of another file's row
			if a.inputs[i].days[uint8(day)] && !isUndated {
				units = append(units, transit.Unit{Kind: in.kind.stored(), Day: transit.CalendarDay(day), Files: []string{in.fingerprint}})
			}
		}
	}
	return units.Joined()
}

// FileName returns the name of the input that has a fingerprint.
func (r *Reader) FileName(fingerprint string) string {
	return r.inputs[slices.IndexFunc(r.inputs, func(in *input) bool { return in.fingerprint == fingerprint })].Name
}
