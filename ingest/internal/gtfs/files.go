package gtfs

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"path"
	"slices"
	"strings"

	"ridewire/ingest/internal/tabular"
)

// findFiles returns the files that stand beside stop_times.txt, by their names without extension.
func findFiles(ctx context.Context, opener *tabular.Opener, feedPath string) (map[string]*tabular.File, error) {
	container, err := opener.Open(ctx, feedPath)
	if err != nil {
		return nil, err
	}
	members, err := container.Members(ctx)
	if err != nil {
		return nil, fmt.Errorf("%w; a GTFS feed is a zip or a folder", err)
	}
	members = slices.DeleteFunc(members, func(f *tabular.File) bool { return !f.LooksTabular() })
	folder, err := feedFolder(members)
	if err != nil {
		return nil, fmt.Errorf("%s %w", feedPath, err)
	}
	files := map[string]*tabular.File{}
	for _, member := range members {
		// The name that GTFS prescribes wins over copies in other formats.
		stem := member.Stem()
		if path.Dir(member.Name) == folder && (files[stem] == nil || strings.EqualFold(path.Base(member.Name), stem+".txt")) {
			files[stem] = member
		}
	}
	return files, nil
}

func feedFolder(members []*tabular.File) (string, error) {
	var folders []string
	for _, member := range members {
		if member.Stem() == "stop_times" {
			folders = append(folders, path.Dir(member.Name))
		}
	}
	if folders == nil {
		return "", errors.New("is not a GTFS feed: it has no stop_times.txt")
	}
	slices.Sort(folders)
	for _, other := range folders {
		if other != folders[0] && !strings.HasPrefix(other, folders[0]+"/") {
			return "", fmt.Errorf("holds several feeds, in %s and %s; unpack it and name one with --gtfs", folders[0], other)
		}
	}
	return folders[0], nil
}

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
