package tabular

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"

	"ridewire/internal/transit"
)

// Table is one file or worksheet whose header has been found.
type Table struct {
	Name     string
	Identity string   // as File.Identity
	Header   []string // the column names as written; nil if the table is empty
	DiskSize int64    // the bytes that one scan reads from disk
	// Member is set for one of several tables in a folder, an archive or a workbook, which may
	// also hold tables of other kinds.
	Member bool

	options *Options
	schema  *Schema
	text    func() (io.ReadCloser, error)
	layout
	// serialEpoch is day 0 of a workbook's date numbers, and 0 outside workbooks.
	serialEpoch  transit.Date
	dateOrder    func() (DateOrder, error)
	decimalMarks func() (map[Field]DecimalMark, error)

	partitions     []partition
	partitionsHash uint64
	// numberColumns are those that a workbook or a Parquet file has as numbers.
	numberColumns map[int]bool
	// unsavedFormulas has, by column, a workbook's cell that has a formula and not its value.
	unsavedFormulas map[int]string
	// mustBePacked is set for text in a file whose name promises more, which is damage unless the text is a table.
	mustBePacked bool
}

// Tables returns the tables in a file or folder, with the schema's fields located in each.
func (f *File) Tables(ctx context.Context, schema *Schema) ([]*Table, error) {
	if f.folder {
		members, err := f.Members(ctx)
		if err != nil {
			return nil, err
		}
		return tablesOfMembers(ctx, members, schema)
	}
	tables, inner, err := f.unpack(ctx)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, explain(err))
	}
	if tables == nil {
		return tablesOfMembers(ctx, inner, schema)
	}
	for _, t := range tables {
		t.schema = schema
		t.dateOrder = sync.OnceValues(func() (DateOrder, error) { return t.findDateOrder(ctx) })
		t.decimalMarks = sync.OnceValues(func() (map[Field]DecimalMark, error) { return t.findDecimalMarks(ctx) })
		if err := t.findHeader(); err != nil {
			return nil, fmt.Errorf("%s: %w", t.Name, explain(err))
		}
	}
	return tables, nil
}

// unpack returns either a file's own tables or the files inside it.
func (f *File) unpack(ctx context.Context) ([]*Table, []*File, error) {
	if f.depth > maxNesting {
		return nil, nil, errTooDeep
	}
	format, err := f.format()
	if err != nil {
		return nil, nil, err
	}
	switch format {
	case gzipFormat:
		return f.gunzipped().unpack(ctx)
	case parquetFormat:
		table, err := f.parquetTable(ctx)
		return []*Table{table}, nil, err
	case zipFormat:
		archive, content, err := f.openZip(ctx)
		if err != nil {
			return nil, nil, err
		}
		if !isWorkbook(archive) {
			return nil, f.zipMembers(archive), nil
		}
		tables, err := f.worksheets(archive, content)
		return tables, nil, err
	default:
		table := f.newTable(f.stream)
		table.mustBePacked = f.isNamedAsPacked() && !f.isUnpacked
		return []*Table{table}, nil, nil
	}
}

func (f *File) newTable(text func() (io.ReadCloser, error)) *Table {
	return &Table{Name: f.Name, Identity: f.Identity, DiskSize: f.diskSize, options: &f.opener.options, text: text, partitions: partitionsOf(f.Name)}
}

func tablesOfMembers(ctx context.Context, members []*File, schema *Schema) ([]*Table, error) {
	var all []*Table
	for _, member := range members {
		if len(members) > 1 && !member.LooksTabular() {
			member.opener.options.Warnings.Count("files left out because they are not named as tables", member.Name)
			continue
		}
		tables, err := member.Tables(ctx, schema)
		if err != nil {
			return nil, err
		}
		for _, t := range tables {
			t.Member = t.Member || len(members) > 1
		}
		all = append(all, tables...)
	}
	return all, nil
}

func explain(err error) error {
	if errors.Is(err, zip.ErrChecksum) || errors.Is(err, gzip.ErrChecksum) {
		return errors.New("the file is damaged: its checksum does not fit")
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the file is cut short")
	}
	return err
}
