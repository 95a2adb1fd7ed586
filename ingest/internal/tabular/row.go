package tabular

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Row is the current row of a scan.
type Row struct {
	// Line is where the row starts in its file, from 1.
	Line int64
	// Verdict is that of the table's conditions, and Failure the error of its first formula that has one.
	Verdict Verdict
	Failure error
	table   *Table
	text    []byte // as written, with its line end
	record
	// written has the cells as they were, where an extender has changed them.
	written [][]byte
}

// holdsData reports false for an empty row or a repeat of the header.
func (r *Row) holdsData() (bool, error) {
	if blankFrom(r.cells, 0) {
		return false, nil
	}
	if !r.mayBeHeader() {
		return true, nil
	}
	same, reordered := r.compareWithHeader()
	if reordered {
		return false, errors.New("the header is repeated with its columns in another order; give the parts as separate files")
	}
	return !same, nil
}

var (
	totalLabel  = regexp.MustCompile(`(?i)^((grand|overall|report) )?(totals?|totale?s?|totaal|sum|summe|suma|gesamt)\b`)
	plainNumber = regexp.MustCompile(`^[-+0-9.,%' ]*$`)
)

// isTotal recognizes a report's closing row: a label, and then nothing but numbers and at least one gap.
// A stop that is called Total has a name, a time or some other text beside it.
func (r *Row) isTotal() bool {
	labels, values := 0, 0
	for _, cell := range r.cells {
		switch {
		case IsMissing(cell):
		case values == 0 && totalLabel.Match(cell):
			labels++
		case plainNumber.Match(cell):
			values++
		default:
			return false
		}
	}
	return labels > 0 && 1+values < len(r.table.Header)
}

func (r *Row) mayBeHeader() bool {
	t := r.table
	if t.probe >= len(r.cells) {
		return false
	}
	cell := r.cells[t.probe]
	return len(cell) > 0 && t.nameInitial[cell[0]|0x20] && t.nameLength[byte(len(cell))] &&
		slices.ContainsFunc(t.Header, func(name string) bool { return len(name) == len(cell) && equalFold(cell, name) })
}

// equalFold compares ASCII letters without their case.
func equalFold(value []byte, word string) bool {
	if len(value) != len(word) {
		return false
	}
	for i, c := range value {
		if lower := c | 0x20; c != word[i] && (lower != word[i]|0x20 || lower < 'a' || lower > 'z') {
			return false
		}
	}
	return true
}

func (r *Row) compareWithHeader() (same, reordered bool) {
	same = true
	for column, cell := range r.Cells() {
		switch {
		case cell == "" || column < len(r.table.Header) && strings.EqualFold(cell, r.table.Header[column]):
		case r.table.HasHeader(cell):
			same = false
		default:
			return false, false
		}
	}
	return same, !same
}

// Bytes returns a field's value, trimmed. It is empty if the row or the table lacks the field.
func (r *Row) Bytes(field Field) []byte {
	if column := r.table.columns[field]; uint(column) < uint(len(r.cells)) {
		return r.cells[column]
	}
	return nil
}

// Text returns a copy of a field's value.
func (r *Row) Text(field Field) string { return string(r.Bytes(field)) }

func (r *Row) own() [][]byte {
	if len(r.written) > 0 {
		return r.written
	}
	return r.cells
}

// Cells returns a copy of every value that the file has in the row.
func (r *Row) Cells() []string {
	cells := make([]string, len(r.own()))
	for i, cell := range r.own() {
		cells[i] = string(cell)
	}
	return cells
}

// Overflows reports whether the row has values beyond the header's last column, as when a value
// holds the delimiter and is not quoted.
func (r *Row) Overflows() bool { return !blankFrom(r.own(), len(r.table.Header)) }

// Place names the row's file and line.
func (r *Row) Place() string { return r.table.Place(r.Line) }

// Place names a line of the table.
func (t *Table) Place(line int64) string { return fmt.Sprintf("%s line %d", t.Name, line) }

// Quote shows a field and its value in a message.
func (r *Row) Quote(field Field) string {
	return fmt.Sprintf("%s %.80q", r.table.schema.name(field), r.Bytes(field))
}

// Errorf returns an error that starts with the row's file and line.
func (r *Row) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.Place(), fmt.Errorf(format, args...))
}

// IsMissing reports whether a value is empty, or is how R, pandas, a database, a spreadsheet or a
// report writes that there is none.
func IsMissing(value []byte) bool {
	switch string(value) {
	case "", "NA", "NaN", "nan", "NaT", "NULL", "null", `\N`, "None", "<NA>", "#N/A", "n/a", "N/A", "N/a", "n.a.", "-", "--", "–", "—":
		return true
	}
	return false
}
