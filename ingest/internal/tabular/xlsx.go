package tabular

import (
	"archive/zip"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/xuri/excelize/v2"

	"ridewire/internal/transit"
)

const (
	// A workbook is unpacked in memory, because its library would otherwise write rider ids to disk.
	maxWorkbookBytes = 1 << 30
	// Day 0 of the two date systems: 1899-12-30 and 1904-01-01.
	epoch1900, epoch1904 transit.Date = -25569, -24107
)

func isWorkbook(archive *zip.Reader) bool {
	return slices.ContainsFunc(archive.File, func(entry *zip.File) bool { return entry.Name == "xl/workbook.xml" })
}

func (f *File) worksheets(archive *zip.Reader, content sizedReader) (tables []*Table, err error) {
	defer recoverDamaged(&err)
	if unpacksBeyond(archive, f.limit) {
		return nil, errTooLarge(f.limit)
	}
	if unpacksBeyond(archive, maxWorkbookBytes) {
		return nil, fmt.Errorf("the workbook unpacks to over %d bytes; save it as CSV", maxWorkbookBytes)
	}
	sheets, err := inspectWorkbook(archive)
	if err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(io.NewSectionReader(content, 0, content.Size()),
		excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return nil, err
	}
	f.opener.closers = append(f.opener.closers, book)
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	for _, facts := range sheets {
		sheet := facts.name
		if facts.isHidden {
			f.opener.options.Warnings.Count("hidden sheets, which were not read", f.Name+"/"+sheet)
			continue
		}
		t := f.newConvertedTable(func() (*converted, error) { return convertSheet(book, sheet) })
		t.DiskSize, t.serialEpoch, t.numberColumns, t.unsavedFormulas = 0, epoch1900, facts.numbers, facts.unsaved
		if properties.Date1904 != nil && *properties.Date1904 {
			t.serialEpoch = epoch1904
		}
		t.Member = len(sheets) > 1
		if t.Member {
			t.Name, t.Identity = t.Name+"/"+sheet, t.Identity+"/"+sheet
		}
		tables = append(tables, t)
	}
	return tables, nil
}

func (t *Table) checkFormulasAreSaved() error {
	for _, column := range slices.Sorted(maps.Keys(t.unsavedFormulas)) {
		if t.uses(column) && column < len(t.Header) {
			return fmt.Errorf("%s: the column %s has formulas with no saved value, as in cell %s; open the workbook in a spreadsheet and save it again",
				t.Name, t.Header[column], t.unsavedFormulas[column])
		}
	}
	return nil
}

func convertSheet(book *excelize.File, sheet string) (*converted, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	return &converted{close: rows.Close, appendRows: func(dst []byte) ([]byte, error) {
		if !rows.Next() {
			return dst, cmp.Or(rows.Error(), io.EOF)
		}
		// A cell's display would round counts and hide which of day and month comes first.
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		for i, cell := range cells {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = appendCell(dst, []byte(cell))
		}
		return append(dst, '\n'), err
	}}, nil
}
