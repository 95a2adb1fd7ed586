package ingest

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"ridewire/index"
	"ridewire/internal/testing/testfeed"
	"ridewire/internal/transit"
)

type plainLeg struct {
	Rider string `parquet:"rider_trip_id"`
	Date  string `parquet:"service_date"`
	Trip  string `parquet:"trip_id,dict"`
	From  string `parquet:"boarding_stop_id"`
	To    string `parquet:"alighting_stop_id"`
}

func someLegs() (legs []plainLeg, rows []string) {
	for i := range 12 {
		legs = append(legs, plainLeg{fmt.Sprint(i), "20250303", []string{"slow", "fast"}[i%2], "A", "C"}, plainLeg{fmt.Sprint(i), "20250303", "loop", "C", "BD"[i%2:][:1]})
	}
	for _, l := range legs {
		rows = append(rows, strings.Join([]string{l.Rider, l.Date, l.Trip, l.From, l.To}, ",")+"\n")
	}
	return legs, rows
}

func packed(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func gzipOf(t *testing.T, text string) string {
	return packed(t, func(out io.Writer) error {
		w := gzip.NewWriter(out)
		_, err := io.WriteString(w, text)
		return errors.Join(err, w.Close())
	})
}

// storedZip does not compress, so a member that is itself a zip keeps its own directory intact.
func storedZip(t *testing.T, members ...string) string {
	return packed(t, func(out io.Writer) error {
		archive := zip.NewWriter(out)
		for i, content := range members {
			member, err := archive.CreateHeader(&zip.FileHeader{Name: fmt.Sprint(i, ".zip")})
			if err == nil {
				_, err = io.WriteString(member, content)
			}
			if err != nil {
				return err
			}
		}
		return archive.Close()
	})
}

func workbookOf(t *testing.T, rows []string) string {
	return packed(t, func(out io.Writer) error {
		book := excelize.NewFile()
		for i, row := range append([]string{legsHeader}, rows...) {
			cells := strings.Split(strings.TrimSpace(row), ",")
			if err := book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &cells); err != nil {
				return err
			}
		}
		return errors.Join(book.Write(out), book.Close())
	})
}

// storedDay returns what a build stores of its first date, or nil if it fails. It allows every row to be rejected,
// so that damage must be found as such.
func storedDay(t *testing.T, options Options) *transit.Day {
	store := filepath.Join(t.TempDir(), "store")
	options.MaxRejected = Allowance{Percent: 100}
	if _, err := Build(t.Context(), store, options); err != nil {
		return nil
	}
	opened, err := index.Open(store)
	if err != nil {
		t.Fatal(err)
	}
	snapshot := opened.Snapshot()
	defer snapshot.Release()
	_, day, err := snapshot.Day(snapshot.Dates()[0])
	if err := errors.Join(err, opened.Close()); err != nil {
		t.Fatal(err)
	}
	return day
}

func TestADamagedFileFailsOrGivesWhatTheWholeOneDoes(t *testing.T) {
	legs, rows := someLegs()
	all, first, second := legsHeader+strings.Join(rows, ""), legsHeader+strings.Join(rows[:10], ""), legsHeader+strings.Join(rows[10:], "")
	feedFiles := testfeed.Feed(nil)
	feed, plain := feedFiles.Write(t), testfeed.WriteFile(t, "legs.csv", all)
	want := storedDay(t, Options{GTFS: []string{feed}, Legs: []string{plain}})
	for name, whole := range map[string]string{
		"legs.csv.gz":      gzipOf(t, all),
		"part/half.csv.gz": gzipOf(t, second),
		"legs.zip":         testfeed.Files{"a.csv": first, "b.csv": second}.Zip(t, ""),
		"zips.zip":         storedZip(t, testfeed.Files{"a.csv": first}.Zip(t, ""), testfeed.Files{"b.csv": second}.Zip(t, "")),
		"legs.xlsx":        workbookOf(t, rows),
		"legs.parquet":     packed(t, func(out io.Writer) error { return parquet.Write(out, legs) }),
		"feed.zip":         feedFiles.Zip(t, ""),
	} {
		t.Run(name, func(t *testing.T) {
			folder := testfeed.Files{"part/other.csv": first}.Write(t)
			path := filepath.Join(folder, name)
			options := Options{GTFS: []string{feed}, Legs: []string{path}}
			switch name {
			case "feed.zip":
				options = Options{GTFS: []string{path}, Legs: []string{plain}}
			case "part/half.csv.gz":
				options.Legs = []string{filepath.Dir(path)}
			}
			try := func(content []byte) *transit.Day {
				if err := os.WriteFile(path, content, 0o600); err != nil {
					t.Fatal(err)
				}
				return storedDay(t, options)
			}
			if got := try([]byte(whole)); want == nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("the whole file gives %v, want %v", got, want)
			}
			const places = 40
			for at := 0; at < len(whole); at += 1 + len(whole)/places {
				flipped := []byte(whole)
				flipped[at] ^= 1 << (at % 8)
				for damage, content := range map[string][]byte{"cut": []byte(whole[:at]), "flipped": flipped} {
					if got := try(content); got != nil && !reflect.DeepEqual(got, want) {
						t.Errorf("%s at byte %d of %d, it gives %d legs on %d journeys", damage, at, len(whole), len(got.Legs), len(got.Journeys))
					}
				}
			}
		})
	}
}
