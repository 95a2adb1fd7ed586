package gtfs

import (
	"fmt"
	"iter"

	"ridewire/ingest/internal/tabular"
)

// file describes one of a feed's files.
type file struct {
	name string
	tabular.Schema
	required int // how many of the first fields must have a column
}

// scan visits a file's rows in order. A file that is absent or empty has none.
func (r *reader) scan(f *file, visit func(*tabular.Row) error) error {
	source := r.files[f.name]
	if source == nil {
		return nil
	}
	tables, err := source.Tables(r.ctx, &f.Schema)
	if err != nil {
		return err
	}
	for _, table := range tables {
		if table.Header == nil || table.Member && !table.Has(0) {
			continue
		}
		for field := range f.required {
			if err := table.Require(tabular.Field(field)); err != nil {
				return err
			}
		}
		err := table.Scan(r.ctx, func(row *tabular.Row) error {
			if row.Overflows() {
				r.warnings.Count("rows of the feed with more values than their header has columns", row.Place())
			}
			return visit(row)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// values reads several fields of a row and keeps the first fault, with its place.
type values struct {
	row *tabular.Row
	err error
}

func (v *values) check(field tabular.Field, err error) {
	switch {
	case err == nil || v.err != nil:
	case tabular.IsValueFault(err):
		v.err = v.row.Errorf("%s %w", v.row.Quote(field), err)
	default:
		v.err = err
	}
}

func (v *values) int(field tabular.Field) int32 {
	n, err := v.row.Int(field)
	v.check(field, err)
	return n
}

// oneOf reads a field that must be one of two numbers, and reports whether it is the first.
func (v *values) oneOf(field tabular.Field, yes, no int32) bool {
	n := v.int(field)
	if n != yes && n != no {
		v.check(field, v.row.Errorf("%s must be %d or %d", v.row.Quote(field), min(yes, no), max(yes, no)))
	}
	return n == yes
}

func (v *values) clock(field tabular.Field) int32 {
	t, err := v.row.Time(field)
	if err == nil && t.HasDate {
		err = tabular.ErrTime
	}
	v.check(field, err)
	return t.Seconds
}

// explainMissing warns if an id that a column lacks is there with other leading zeros.
func (r *reader) explainMissing(id, column string, ids iter.Seq[string]) {
	if r.unpadded[column] == nil {
		r.unpadded[column] = map[string]string{}
		for known := range ids {
			r.unpadded[column][tabular.WithoutLeadingZeros(known)] = known
		}
	}
	if twin, ok := r.unpadded[column][tabular.WithoutLeadingZeros(id)]; ok && twin != id {
		r.warnings.Count("ids that differ between the feed's files only in leading zeros, which spreadsheets drop",
			fmt.Sprintf("%q, where the %s is %q", id, column, twin))
	}
}
