package ridership

import (
	"errors"
	"fmt"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// rowReader reads the fields of the rows that one goroutine sees of one input, and accounts for each row. It knows
// nothing of journeys. Reading goes on past a fault, because a rejected leg must still tell which trip it takes with it.
type rowReader struct {
	reader *Reader
	in     *input
	tally  *tally

	content         tabular.Fingerprint
	hasCalendarDays bool
	zone            zonePeriod
	knownValues     []map[string]uint16 // by attribute

	row *tabular.Row
	fault
}

// fault is the first thing found wrong with the current row.
type fault struct {
	why   reason
	field tabular.Field
	twin  string // the feed's id, for lostZeros
	fatal error  // stops the build
}

func (r *Reader) newRowReader(in *input) rowReader {
	w := rowReader{reader: r, in: in, tally: r.newTally()}
	for range r.attributes {
		w.knownValues = append(w.knownValues, map[string]uint16{})
	}
	return w
}

// begin starts on a row, and reports whether it is wanted.
func (w *rowReader) begin(row *tabular.Row) bool {
	w.row, w.fault = row, fault{}
	w.content.Add(row)
	w.tally.Read++
	if row.Verdict != tabular.Wanted && !row.Overflows() {
		if row.Verdict == tabular.Unknown {
			w.tally.unknownConditions.noteRow(w.rowID())
		}
		w.tally.LeftOut++
		return false
	}
	if row.Overflows() {
		w.fail(extraValues, noField)
	}
	if row.Failure != nil {
		w.fail(formulaFailed, noField)
	}
	return true
}

func (w *rowReader) rowID() rowID { return newRowID(w.in.number, w.row.Line) }

func (w *rowReader) fail(why reason, field tabular.Field) {
	if w.why == accepted {
		w.why, w.field = why, field
	}
}

func (w *rowReader) failLostZeros(field tabular.Field, twin string) {
	if w.why == accepted {
		w.why, w.field, w.twin = lostZeros, field, twin
	}
}

// failOn records an error from reading a field, and reports whether the field has no usable value.
// A blank is no fault.
func (w *rowReader) failOn(err error, why reason, field tabular.Field) bool {
	switch {
	case err == nil:
		return false
	case errors.Is(err, tabular.ErrMissing):
	case errors.Is(err, tabular.ErrSerial):
		w.fail(serialDate, field)
	case tabular.IsValueFault(err):
		w.fail(why, field)
	default:
		w.fatal = err
	}
	return true
}

// reject records the current row's fault.
func (w *rowReader) reject() error {
	rows := &w.tally.rejections[w.why]
	isFirst := rows.note(w, w.field)
	if isFirst && w.twin != "" {
		rows.detail += fmt.Sprintf(", where the feed has %q", w.twin)
	} else if isFirst && w.why == formulaFailed {
		rows.detail += fmt.Sprintf(", %.300s", w.row.Failure)
	}
	if w.in.kind == historyInput { // it was never going to be stored
		return nil
	}
	return w.tally.writeReject(w.rowID(), w.why)
}

func (w *rowReader) date(field tabular.Field) (transit.Date, bool) {
	date, err := w.row.Date(field)
	return date, !w.failOn(err, badDate, field)
}

func (w *rowReader) optionalInt(field tabular.Field) int32 {
	if len(w.row.Bytes(field)) == 0 {
		return transit.Absent
	}
	n, err := w.row.Int(field)
	if w.failOn(err, badValue, field) {
		return transit.Absent
	}
	return n
}

// flag reads a field that is 1, 0 or blank.
func (w *rowReader) flag(field tabular.Field) bool {
	switch string(w.row.Bytes(field)) {
	case "", "0", "false", "False", "FALSE":
		return false
	case "1", "true", "True", "TRUE":
		return true
	}
	n := w.optionalInt(field)
	if n != 0 && n != 1 && n != transit.Absent {
		w.fail(badValue, field)
	}
	return n == 1
}
