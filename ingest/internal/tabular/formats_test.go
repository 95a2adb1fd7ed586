package tabular

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/xuri/excelize/v2"

	"ridewire/internal/testing/testfeed"
)

// workbook has the clean rows on its second sheet, below a title and off the first column.
func workbook(t *testing.T, is1904 bool) string {
	march1 := 45717.0
	if is1904 {
		march1 -= 1462
	}
	book := excelize.NewFile()
	_, err := book.NewSheet("Taps")
	err = errors.Join(err,
		book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &is1904}),
		book.SetCellValue("Sheet1", "A1", "Notes"),
		book.SetCellValue("Taps", "B1", "Taps in March"),
		book.SetSheetRow("Taps", "B3", &[]any{"Stop name", "Service date", "Tap time", "Riders"}),
		book.SetSheetRow("Taps", "B4", &[]any{"Café", march1, march1 + 29100.0/86400, 3}),
		book.SetSheetRow("Taps", "B6", &[]any{"Zoo", "2025-03-13", 90600.0 / 86400, 12.0}),
	)
	saved, saveErr := book.WriteToBuffer()
	if err := errors.Join(err, saveErr, book.Close()); err != nil {
		t.Fatal(err)
	}
	return saved.String()
}

func writeParquet[T any](t *testing.T, rows ...T) string {
	var saved bytes.Buffer
	if err := parquet.Write(&saved, rows); err != nil {
		t.Fatal(err)
	}
	return saved.String()
}

func parquetFile(t *testing.T) string {
	type row struct {
		Tags   []string `parquet:"tags,list"`
		Stop   string   `parquet:"stop_name,dict,snappy"`
		Date   int32    `parquet:"service_date,date"`
		Time   string   `parquet:"tap_time"`
		Riders float64  `parquet:"riders"`
	}
	return writeParquet(t, row{[]string{"a", "b"}, "Café", 20148, "8:05 AM", 3}, row{nil, "Zoo", 20160, "25:10", 12})
}

func TestParquetTypesBecomeText(t *testing.T) {
	type row struct {
		Name    string           `parquet:"stop_name"`
		Null    *int64           `parquet:"riders,optional"`
		UTC     time.Time        `parquet:"utc,timestamp(microsecond)"`
		Local   int64            `parquet:"local,timestamp(millisecond:local)"`
		Clock   int32            `parquet:"clock,time(millisecond)"`
		Spark   deprecated.Int96 `parquet:"spark"`
		Decimal int64            `parquet:"decimal,decimal(2:10)"`
		Wide    [2]byte          `parquet:"wide,decimal(1:4)"`
		Flag    bool             `parquet:"flag"`
		Hash    [2]byte          `parquet:"hash"`
		ID      [16]byte         `parquet:"id,uuid"`
		Large   uint64           `parquet:"large"`
	}
	tap := time.Date(2025, 3, 1, 8, 5, 0, 0, time.UTC)
	content := writeParquet(t, row{
		Name: "a \"b\", c", UTC: tap, Local: tap.UnixMilli(), Clock: 29_100_000, Spark: deprecated.Int96{2e9, 0, 2460736},
		Decimal: 250, Wide: [2]byte{0xff, 0xe2}, Flag: true, Hash: [2]byte{0xab, 0}, ID: [16]byte{0: 0xab, 15: 1}, Large: 1 << 63,
	})
	want := []string{
		"a \"b\", c", "", "2025-03-01T08:05:00Z", "2025-03-01T08:05:00", "08:05:00", "2025-03-01T00:00:02Z", "2.50", "-3.0", "true", "ab00",
		"ab000000-0000-0000-0000-000000000001", "9223372036854775808",
	}
	var got []string
	err := withTables(testfeed.WriteFile(t, "a.parquet", content), Options{}, testSchema, func(table *Table) error {
		return table.Scan(t.Context(), func(row *Row) error { got = row.Cells(); return nil })
	})
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
}
