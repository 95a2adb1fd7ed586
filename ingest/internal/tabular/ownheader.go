package tabular

import (
	"bytes"
	"context"
	"fmt"
	"slices"
)

// AnyTables is Tables for files whose columns are not known beforehand. Field i is column i, and is called what
// name makes of its header.
func (f *File) AnyTables(ctx context.Context, name func(column int, header string) string) ([]*Table, error) {
	tables, err := f.Tables(ctx, &Schema{Fields: []string{""}})
	if err != nil {
		return nil, err
	}
	for _, t := range tables {
		start, err := t.readStart()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", t.Name, explain(err))
		}
		t.layout, t.schema = layout{}, &Schema{}
		t.guessHeader(start)
		for column, header := range t.Header {
			t.columns = append(t.columns, column)
			t.schema.Fields, t.schema.Dated = append(t.schema.Fields, name(column, header)), append(t.schema.Dated, Field(column))
			if header != "" && len(t.Header) > 1 { // in a single column, a value may well equal the header
				t.nameInitial[header[0]|0x20], t.nameLength[byte(len(header))] = true, true
			}
		}
	}
	return tables, nil
}

// HasSemicolons reports whether semicolons separate the values, as they do where the comma is the decimal mark.
func (t *Table) HasSemicolons() bool { return t.delimiter == ';' }

// earlyRecord is one of a text's first records, up to its last value.
type earlyRecord struct {
	cells    []string
	split    bool // it has the delimiter, if only between empty values
	lastLine int64
}

// guessHeader tries each delimiter. Its header is the first record that is as wide as most are, which passes over
// titles, and its score is how many records from there on fit under that, less those that do not. If none fits most,
// there is one column.
func (t *Table) guessHeader(start []byte) {
	candidates, skipped := delimiters, int64(0)
	if first, rest, _ := bytes.Cut(start, newline); len(rest) > 0 {
		if declared, ok := declaredDelimiter(first); ok {
			candidates, start, skipped = declared, rest, 1
		}
	}
	t.Header, t.delimiter = nil, candidates[0]
	if records := earlyRecords(start, t.delimiter); len(records) > 0 {
		t.Header, t.headerLines = records[0].cells, skipped+records[0].lastLine
	}
	best := -1
	for _, delimiter := range []byte(candidates) {
		records := earlyRecords(start, delimiter)
		usual := max(2, commonestWidth(records))
		first := slices.IndexFunc(records, func(r earlyRecord) bool { return len(r.cells) >= usual })
		if first < 0 {
			continue
		}
		header, fitting := records[first], 0
		for _, r := range records[first:] {
			if r.split && len(r.cells) <= len(header.cells) {
				fitting++
			}
		}
		score := fitting - (len(records) - first - fitting)
		if 2*fitting >= len(records) && (score > best || score == best && len(header.cells) > len(t.Header)) {
			best, t.Header, t.delimiter, t.headerLines = score, header.cells, delimiter, skipped+header.lastLine
		}
	}
}

func earlyRecords(text []byte, delimiter byte) (records []earlyRecord) {
	for line := int64(0); line < maxTitleLines && len(text) > 0; {
		cells, lines := headerAt(text, delimiter)
		for range max(lines, 1) {
			_, text, _ = bytes.Cut(text, newline)
			line++
		}
		r := earlyRecord{cells, len(cells) > 1, line}
		for len(r.cells) > 0 && r.cells[len(r.cells)-1] == "" {
			r.cells = r.cells[:len(r.cells)-1]
		}
		if len(r.cells) > 0 {
			records = append(records, r)
		}
	}
	return records
}

// commonestWidth leaves out single values, such as titles. Of two widths that are as common, it takes the earlier.
func commonestWidth(records []earlyRecord) (width int) {
	counts := map[int]int{}
	for _, r := range records {
		if n := len(r.cells); n > 1 {
			counts[n]++
			if counts[n] > counts[width] {
				width = n
			}
		}
	}
	return width
}
