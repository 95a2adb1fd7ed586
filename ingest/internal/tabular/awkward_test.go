package tabular

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"ridewire/internal/testing/testfeed"
)

// scanText returns what describe makes of each row, parted by bars.
func scanText(t *testing.T, path string, options Options, describe func(*Row) (string, error)) (string, error) {
	var rows []string
	schema := *testSchema
	schema.Quantities = []Field{riders}
	err := withTables(path, options, &schema, func(table *Table) error {
		return table.Scan(t.Context(), func(row *Row) error {
			text, err := describe(row)
			rows = append(rows, text)
			return err
		})
	})
	return strings.Join(rows, "|"), err
}

func quantity(row *Row) (string, error) {
	n, err := row.Quantity(riders)
	return fmt.Sprint(n), err
}

func TestQuantities(t *testing.T) {
	for _, c := range []struct {
		values string
		mark   DecimalMark
		want   string
	}{
		{"1.200|0.5", 0, "1.2|0.5"}, {"1.200|0,5", 0, "1200|0.5"}, {"1,200|12.25", 0, "1200|12.25"}, {"1,200|1.234.567", 0, "1.2|1.234567e+06"},
		{"1,200.5|1.200,5|1 200|0,125|1234.567|2e1", 0, "1200.5|1200.5|1200|0.125|1234.567|20"},
		{"1.200|7", ',', "1200|7"}, {"1.200|1,200", '.', "1.2|1200"},
		{"1.200|7", 0, "--decimal-mark"}, {"1,000", 0, "--decimal-mark"}, {"0.5", ',', "not a number"}, {"1,20,0", 0, "not a number"},
	} {
		path := testfeed.WriteFile(t, "a.csv", "stop_name;riders\nA;"+strings.ReplaceAll(c.values, "|", "\nA;"))
		got, err := scanText(t, path, Options{DecimalMark: c.mark}, quantity)
		if err == nil && got != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %q: got %s, %v; want %s", c.values, c.mark, got, err, c.want)
		}
	}
}

func TestTypedNumbersAreNotAmbiguous(t *testing.T) {
	type row struct {
		Riders float64 `parquet:"riders"`
	}
	book := excelize.NewFile()
	err := errors.Join(book.SetCellValue("Sheet1", "A1", "riders"), book.SetCellValue("Sheet1", "A2", 1.234),
		book.SetCellValue("Sheet1", "B1", "unread"), book.SetCellFormula("Sheet1", "B2", "A2*2"))
	saved, saveErr := book.WriteToBuffer()
	if err := errors.Join(err, saveErr, book.Close()); err != nil {
		t.Fatal(err)
	}
	for _, content := range []string{writeParquet(t, row{1.234}), saved.String()} {
		if got, err := scanText(t, testfeed.WriteFile(t, "a", content), Options{DecimalMark: ','}, quantity); got != "1.234" || err != nil {
			t.Errorf("got %s, %v", got, err)
		}
	}
}

func TestADamagedParquetDictionaryIsFound(t *testing.T) {
	type row struct {
		Stop string `parquet:"stop_name,dict"`
	}
	damaged := strings.Replace(writeParquet(t, row{"Harbour"}), "Harbour", "Harbous", 1)
	if got, err := readTyped(testfeed.WriteFile(t, "a", damaged), Options{}); err == nil || !strings.Contains(err.Error(), "damaged in its column stop_name") {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAZipMemberWithADamagedNameIsNotPassedOver(t *testing.T) {
	whole := testfeed.Files{"a.csv": cleanText, "b.csv": cleanText}.Zip(t, "")
	const nameLength = 18 // bytes before the name in the directory
	for _, at := range []int{strings.LastIndex(whole, "b.csv") + 2, strings.LastIndex(whole, "b.csv") - nameLength} {
		damaged := []byte(whole)
		damaged[at] ^= 1
		if got, err := readTyped(testfeed.WriteFile(t, "a", string(damaged)), Options{}); err == nil || !strings.Contains(err.Error(), "zip is damaged") {
			t.Errorf("byte %d: got %q, %v", at, got, err)
		}
	}
}

func TestAwkwardRows(t *testing.T) {
	for text, want := range map[string]string{
		"\"Gare \"Nord\" 2\",1\n\"Gare \"Sud\"\",2\n\"Pier 5\"\",3\n\"Zoo\",4": `Gare "Nord" 2 1|Gare "Sud" 2|Pier 5" 3|Zoo 4`,
		"\"a \"\"b\"\",\nc\",1\n\"12\" Street,2,\"x\"":                         "a \"b\",\nc 1|12 Street 2",
		"Zoo,1\nGrand total:,1\n,,\n":                                          "Zoo 1",
		"Total,1\nZoo,2":                                                       "Total 1|Zoo 2",
		"Zoo,1\nTotal,2,petrol station":                                        "Zoo 1|Total 2",
	} {
		path := testfeed.WriteFile(t, "a.csv", "stop_name,riders,note\n"+text)
		got, err := scanText(t, path, Options{}, func(row *Row) (string, error) { return row.Text(stopName) + " " + row.Text(riders), nil })
		if got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestPartitionsGiveColumnsInFoldersAndZips(t *testing.T) {
	files := testfeed.Files{
		"README.md": "taps", "_temporary/0/part.csv": "riders\n9",
		"stop_name=Old%20Mill/year=2025/part.csv":       "riders\n1",
		"stop_name=__HIVE_DEFAULT_PARTITION__/part.csv": "riders\n1",
		"stop_name=wrong/part.csv":                      "stop_name,riders\nZoo,3",
	}
	for _, path := range []string{files.Write(t), testfeed.WriteFile(t, "lake.zip", files.Zip(t, ""))} {
		prints := map[Fingerprint]bool{}
		got, err := scanText(t, path, Options{}, func(row *Row) (string, error) {
			var own Fingerprint
			own.Add(row)
			prints[own] = true
			return row.Text(stopName) + " " + row.Text(riders), nil
		})
		if got != "Old Mill 1| 1|Zoo 3" || err != nil || len(prints) != 3 {
			t.Errorf("%s: got %q with %d fingerprints, %v", filepath.Base(path), got, len(prints), err)
		}
	}
}
