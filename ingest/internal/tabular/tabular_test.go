package tabular

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"ridewire/ingest/internal/warn"
	"ridewire/internal/testing/testfeed"
)

const (
	stopName Field = iota
	day
	clock
	riders
)

var testSchema = &Schema{Fields: []string{"stop_name", "service_date", "tap_time", "riders"}, Dated: []Field{day, clock}}

const cleanText = "stop_name,service_date,tap_time,riders\nCafé,2025-03-01,08:05:00,3\nZoo,2025-03-13,25:10:00,12\n"

var cleanRows = []string{"Café 2025-03-01 29100 3", "Zoo 2025-03-13 90600 12"}

// withTables calls use with the tables of a file, a folder or standard input.
func withTables(path string, options Options, schema *Schema, use func(*Table) error) error {
	opener := NewOpener(options)
	defer opener.Close()
	file, err := opener.Open(context.Background(), path)
	if err != nil {
		return err
	}
	tables, err := file.Tables(context.Background(), schema)
	for _, table := range tables {
		err = errors.Join(err, use(table))
	}
	return err
}

// readTyped returns a line for each row of the tables that have stop names.
func readTyped(path string, options Options) (rows []string, err error) {
	err = withTables(path, options, testSchema, func(table *Table) error {
		if table.Member && !table.Has(stopName) {
			return nil
		}
		return errors.Join(table.Require(stopName), table.Scan(context.Background(), func(row *Row) error {
			date, dateErr := row.Date(day)
			tap, timeErr := row.Time(clock)
			n, intErr := row.Int(riders)
			rows = append(rows, fmt.Sprint(row.Text(stopName), " ", date, " ", tap.Seconds, " ", n))
			return errors.Join(dateErr, timeErr, intErr)
		}))
	})
	return rows, err
}

func encode(t testing.TB, e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func gzipped(t testing.TB, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := io.WriteString(w, text); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func textForms(t testing.TB) map[string]string {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanText) }
	header, body, _ := strings.Cut(cleanText, "\n")
	first, second, _ := strings.Cut(body, "\n")
	return map[string]string{
		"clean":               cleanText,
		"UTF-8 mark":          "\uFEFF" + cleanText,
		"mark before a quote": "\uFEFF" + replace("stop_name", `"stop_name"`),
		"UTF-16LE with tabs":  encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace(",", "\t", "\n", "\r\n")),
		"UTF-16BE":            encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), cleanText),
		"UTF-16LE, no mark":   encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), cleanText),
		"UTF-16BE, no mark":   encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), cleanText),
		"UTF-32":              encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), cleanText),
		"Windows-1252":        encode(t, charmap.Windows1252, cleanText),
		"semicolons":          replace(",", ";"),
		"bars":                replace(",", "|"),
		"sep line":            "sep=~\r\n" + replace(",", "~"),
		"CRLF":                replace("\n", "\r\n"),
		"CR":                  replace("\n", "\r"),
		"mixed line ends":     header + "\r\n" + first + "\r" + second,
		"no final line end":   strings.TrimSpace(cleanText),
		"DOS end of file":     cleanText + "\x1a",
		"header as words":     " Stop Name ,SERVICE-DATE,\"Tap\nTime\",Riders\n" + body,
		"other column order":  "note,riders,tap_time,service_date,stop_name\nx,3,08:05:00,2025-03-01,Café\ny,12,25:10:00,2025-03-13,Zoo\n",
		"title":               "\"Riders; by stop, March\nExported, by, a, fare, system, today\n\n" + cleanText,
		"empty rows":          header + "\n\n" + first + "\n,,,\n   \n" + second + "\n,\"\",,\n",
		"files joined":        header + "\n" + first + "\n\uFEFF" + strings.ToUpper(header) + "\n" + second,
		"padding":             replace(",", " ,\t", "Zoo", "\u00a0Zoo\x00\x00"),
		"spaces round quotes": replace("Café", ` "Café" `, ",3", `, "3"`),
		"trailing delimiters": replace("\n", ",,\n"),
		"floats":              replace(",3", ",3.0", ",12", ",1.2E+01"),
		"day first":           replace("2025-03-01", "01/03/2025", "2025-03-13", "13/03/2025"),
		"month first":         replace("2025-03-01", "3/1/25", "2025-03-13", "3/13/25"),
		"gzip":                gzipped(t, cleanText),
		"gzip in two parts":   gzipped(t, header+"\n"+first) + gzipped(t, "\n"+second),
		"zip":                 testfeed.Files{"legs.csv": cleanText}.Zip(t, "export/"),
		"zip of several": testfeed.Files{
			"1.csv": header + "\n" + first, "2.csv.gz": gzipped(t, header+"\n"+second),
			"readme.txt": "Exported on Monday", "map.pdf": "%PDF-1.4", "__MACOSX/._1.csv": "\x00\x05\x16\x07",
		}.Zip(t, ""),
	}
}

func TestEveryFormGivesTheSameRows(t *testing.T) {
	forms := textForms(t)
	forms["xlsx"], forms["xlsx of 1904"] = workbook(t, false), workbook(t, true)
	forms["xlsx in a zip"] = testfeed.Files{"legs.xlsx": forms["xlsx"]}.Zip(t, "")
	forms["Parquet"] = parquetFile(t)
	forms["Parquet in gzip"] = gzipped(t, forms["Parquet"])
	for name, content := range forms {
		t.Run(name, func(t *testing.T) {
			for _, path := range []string{testfeed.WriteFile(t, "input", content), "-"} {
				rows, err := readTyped(path, Options{Stdin: strings.NewReader(content), TempDir: t.TempDir()})
				if err != nil || !slices.Equal(rows, cleanRows) {
					t.Errorf("%s: got %q, %v", path, rows, err)
				}
			}
		})
	}
}

func TestFolderOfFiles(t *testing.T) {
	folder := testfeed.Files{"march/legs.csv": cleanText, "march/.hidden.csv": cleanText}.Write(t)
	if rows, err := readTyped(folder, Options{}); err != nil || !slices.Equal(rows, cleanRows) {
		t.Errorf("got %q, %v", rows, err)
	}
}

func TestOtherEncodingsMustBeNamed(t *testing.T) {
	for _, c := range []struct {
		name, stop string
		encoding   encoding.Encoding
	}{{"cp1251", "Вокзал", charmap.Windows1251}, {"cp932", "東京タワー", japanese.ShiftJIS}} {
		path := testfeed.WriteFile(t, "legs.csv", encode(t, c.encoding, strings.Replace(cleanText, "Café", c.stop, 1)))
		if _, err := readTyped(path, Options{}); err == nil || !strings.Contains(err.Error(), "--encoding") {
			t.Errorf("%s was guessed at: %v", c.name, err)
		}
		named, err := EncodingNamed(c.name)
		if err != nil {
			t.Fatal(err)
		}
		if rows, err := readTyped(path, Options{Encoding: named}); err != nil || !strings.HasPrefix(rows[0], c.stop+" ") {
			t.Errorf("%s: got %q, %v", c.name, rows, err)
		}
		// The feed that goes with such a file is usually UTF-8.
		if rows, err := readTyped(testfeed.WriteFile(t, "feed.txt", cleanText), Options{Encoding: named}); !slices.Equal(rows, cleanRows) {
			t.Errorf("%s spoiled UTF-8: %q, %v", c.name, rows, err)
		}
	}
}

func TestAssumedEncodingsAreReported(t *testing.T) {
	for content, want := range map[string]string{
		encode(t, charmap.Windows1252, cleanText):                       "read as Windows-1252; --encoding",
		cleanText + "Cr\xe8me br\u00fbl\u00e9e,2025-03-01,08:05:00,3\n": "stray bytes",
	} {
		warnings := &warn.List{}
		rows, err := readTyped(testfeed.WriteFile(t, "legs.csv", content), Options{Warnings: warnings})
		if got := strings.Join(warnings.Lines(), "\n"); err != nil || !strings.Contains(got, want) {
			t.Fatalf("warned %q, %v; want %q", got, err, want)
		}
		if rows[0] != cleanRows[0] || len(rows) > 2 && !strings.HasPrefix(rows[2], "Crème brûlée ") {
			t.Errorf("got %q", rows)
		}
	}
}

func TestUnreadableFilesNameTheirFault(t *testing.T) {
	packed := gzipped(t, strings.Repeat(cleanText, 100))
	for _, c := range []struct {
		name, content, want string
		options             Options
	}{
		{name: "empty", want: "is empty"},
		{name: "other columns", content: "a,b\n1,2\n", want: `no column stop_name (it has "a, b")`},
		{name: "two columns alike", content: "Stop Name,STOP_NAME\n", want: "--column stop_name=HEADER"},
		{name: "open quote", content: cleanText + "\"Zoo,2025-03-01\nZoo\n", want: "line 4: a quotation mark"},
		{name: "two stray quotes", content: cleanText + "\"Zoo,1\nZoo,2\n\"Zoo,3\n", want: "line 4: a quotation mark"},
		{name: "open quote in a long file", content: cleanText + "\"" + strings.Repeat("Zoo\n", 1<<19), want: "line 4: a quotation mark"},
		{name: "reordered header", content: cleanText + "riders,tap_time,service_date,stop_name\n", want: "line 4: the header is repeated"},
		{name: "long line", content: cleanText + strings.Repeat("x", 3<<20), want: "longer than the limit"},
		{name: "wide row", content: cleanText + strings.Repeat("x,", maxColumns+1), want: "more than 16384 columns"},
		{name: "short gzip", content: packed[:len(packed)-12], want: "cut short"},
		{name: "short zip", content: testfeed.Files{"a.csv": cleanText}.Zip(t, "")[:60], want: "cut short"},
		{name: "short Parquet", content: parquetFile(t)[:100], want: "not a whole Parquet file"},
		{name: "large gzip", content: packed, options: Options{MaxUnpacked: 5000}, want: "--max-unpacked"},
		{name: "large zip", content: testfeed.Files{"a.csv": cleanText, "b.csv": cleanText}.Zip(t, ""), options: Options{MaxUnpacked: 150}, want: "--max-unpacked"},
		{name: "large workbook", content: workbook(t, false), options: Options{MaxUnpacked: 500}, want: "--max-unpacked"},
		{name: "large Parquet", content: parquetFile(t), options: Options{MaxUnpacked: 50}, want: "--max-unpacked"},
		{name: "deep nesting", content: gzipped(t, gzipped(t, gzipped(t, packed))), want: "packed more than 3 times"},
		{name: "old Excel", content: "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", want: "save it as CSV"},
		{name: "not UTF-8", content: "stop_name\nCaf\xe9\n", options: Options{Encoding: unicode.UTF8}, want: "not UTF-8"},
		{name: "not UTF-16", content: "stop_name\nCaf\xe9\n", options: Options{Encoding: unicode.UTF16(unicode.BigEndian, unicode.UseBOM)}, want: "not in the encoding"},
		{name: "unsettled dates", content: "stop_name,service_date\nZoo,01/03/2025\n", want: "2025-03-01 or 2025-01-03, and no date in the file settles which; give --date-order"},
		{name: "mixed dates", content: strings.NewReplacer("2025-03-01", "13/03/2025", "2025-03-13", "03/13/2025").Replace(cleanText), want: "line 3: service_date \"03/13/2025\" has its day and month in another order"},
	} {
		_, err := readTyped(testfeed.WriteFile(t, "input.csv", c.content), c.options)
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "input.csv") {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
}

func TestAColumnStandsInForOneFieldOnly(t *testing.T) {
	schema := &Schema{Fields: testSchema.Fields, Columns: map[string]string{"stop_name": "Riders", "tap_time": "absent"}}
	err := withTables(testfeed.WriteFile(t, "a.csv", cleanText), Options{}, schema, func(table *Table) error {
		if want := []int{3, 1, 2, -1}; !slices.Equal(table.columns, want) {
			t.Errorf("columns %v, want %v", table.columns, want)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestWaitingForStandardInputCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	silent, writer := io.Pipe()
	defer closeQuietly(writer)
	cancel()
	if _, err := NewOpener(Options{Stdin: silent, TempDir: t.TempDir()}).Open(ctx, "-"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// Blocks are cut without parsing, so quotes, line breaks and \r\n must survive falling on a boundary.
func TestParallelScanAgreesWithEncodingCSV(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "é", "\"", ",", "\n", "\"\"", "b b", ",\""}
	var text bytes.Buffer
	writer := csv.NewWriter(&text)
	writer.UseCRLF = true
	records, want, line := [][]string{testSchema.Fields}, map[int64][]string{}, int64(2)
	for range 60_000 {
		record := make([]string, 4)
		for i := range record {
			record[i] = "<" + pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces))] + ">"
		}
		records, want[line] = append(records, record), record
		line += 1 + int64(strings.Count(strings.Join(record, ""), "\n"))
	}
	if err := writer.WriteAll(records); err != nil || text.Len() < 5*blockBytes {
		t.Fatalf("%d bytes, %v", text.Len(), err)
	}
	var mu sync.Mutex
	visit := func(rows []Row) error {
		mu.Lock()
		defer mu.Unlock()
		for _, row := range rows {
			if got := row.Cells(); !slices.Equal(got, want[row.Line]) {
				return row.Errorf("got %q, want %q", got, want[row.Line])
			}
			delete(want, row.Line)
		}
		return nil
	}
	err := withTables(testfeed.WriteFile(t, "a.csv", text.String()), Options{}, testSchema, func(table *Table) error {
		return table.ScanBatches(t.Context(), visit, visit, visit)
	})
	if err != nil || len(want) > 0 {
		t.Errorf("%d rows not seen, %v", len(want), err)
	}
}

// FuzzText checks that no bytes crash the reader, and that what it returns is text that PostgreSQL could hold.
func FuzzText(f *testing.F) {
	for _, content := range textForms(f) {
		f.Add([]byte(content))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		opener := NewOpener(Options{MaxUnpacked: 1 << 20, Stdin: bytes.NewReader(content)})
		defer opener.Close()
		file, err := opener.Open(t.Context(), "-")
		if err != nil {
			t.Fatal(err)
		}
		tables, _ := file.Tables(t.Context(), testSchema)
		for _, table := range tables {
			last := int64(0)
			_ = table.Scan(t.Context(), func(row *Row) error {
				cells := strings.Join(row.Cells(), ",")
				if row.Line <= last || strings.ToValidUTF8(cells, "") != cells || strings.ContainsAny(cells, "\x00\r") {
					t.Errorf("line %d after %d: %q", row.Line, last, cells)
				}
				last = row.Line
				return nil
			})
		}
	})
}
