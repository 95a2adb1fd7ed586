package ingest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"ridewire/index"
	"ridewire/ingest/internal/ridership"
	"ridewire/internal/testing/testfeed"
	"ridewire/internal/transit"
)

const legsHeader = "rider_trip_id,service_date,trip_id,boarding_stop_id,alighting_stop_id\n"

func legsOptions(t *testing.T, feed testfeed.Files, rows ...string) Options {
	legs := testfeed.WriteFile(t, "legs.csv", legsHeader+strings.Join(rows, "\n"))
	return Options{GTFS: []string{testfeed.Feed(feed).Write(t)}, Legs: []string{legs}}
}

func mustBuild(t *testing.T, store string, options Options) *Report {
	t.Helper()
	report, err := Build(t.Context(), store, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func snapshotOf(t *testing.T, store string) *index.Snapshot {
	t.Helper()
	opened, err := index.Open(store)
	if err != nil {
		t.Fatal(err)
	}
	snapshot := opened.Snapshot()
	t.Cleanup(func() {
		snapshot.Release()
		if err := opened.Close(); err != nil {
			t.Error(err)
		}
	})
	return snapshot
}

// contents returns every file below a folder.
func contents(t *testing.T, folder string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(folder, name))
		files[name] = string(content)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestReportAccountsForEveryRow(t *testing.T) {
	store := filepath.Join(t.TempDir(), "city.store")
	options := legsOptions(t, testfeed.Files{"board_alight.txt": "service_date,trip_id,stop_sequence,record_use,boardings,alightings\n" +
		"20250305,slow,10,0,1,0\n20250305,slow,10,0,0,2\n20250305,slow,20,1,,\n"},
		"1,20250303,slow,A,C", "1,20250303,loop,C,D", "2,20250304,slow,A,C", "2,20250304,ghost,C,D")
	options.MaxRejected = Allowance{Rows: 2}
	var out strings.Builder
	mustBuild(t, store+"/", options).Print(&out, &out)
	got := strings.NewReplacer(store, "STORE", options.GTFS[0], "FEED", options.Legs[0], "LEGS").Replace(out.String())
	want := `warning: rows of counts added to an earlier row for the same call: 1 (first: FEED/board_alight.txt line 3)
Rows: 7 read = 4 stored + 2 rejected + 1 without counts
Rejected rows are in STORE.rejects.csv:
  1  unknown trip (first: LEGS line 5, trip_id "ghost")
  1  another leg of its trip was rejected (first: LEGS line 4)
Counted journeys: 1, of which 1 do not balance and 1 go below zero
Lines: 8 = 0 along their shapes + 8 straight from stop to stop
Stored 2 dates from 2025-03-03 to 2025-03-05: 30 journeys, 1 trip of 2 legs
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if dates := fmt.Sprint(snapshotOf(t, store).Dates()); dates != "[2025-03-03 2025-03-05]" {
		t.Errorf("the store has %s", dates)
	}
}

func TestAFailedBuildLeavesTheStoreAsItWas(t *testing.T) {
	store := filepath.Join(t.TempDir(), "store")
	mustBuild(t, store, legsOptions(t, nil, "1,20250303,slow,A,C"))
	before := contents(t, store)
	for want, rows := range map[string][]string{
		"1 of 3 rows (33.3%) do not fit, more than --max-rejected 33%": {"1,20250304,slow,A,C", "2,20250305,slow,A,C", "3,20250305,slow,C,A"},
		"the ridership covers 2024-05-06, the feed 2025-03-01 to":      {"1,20240506,slow,A,C"},
		"--replace":    {"1,20250303,fast,A,C"},
		"--date-order": {"1,04/03/2025,slow,A,C"},
		"have no rows": nil,
	} {
		options := legsOptions(t, nil, rows...)
		options.MaxRejected = Allowance{Percent: 33}
		report, err := Build(t.Context(), store, options)
		if err == nil || !strings.Contains(err.Error(), want) || report.Committed || !reflect.DeepEqual(contents(t, store), before) {
			t.Errorf("got %v, want %q and an unchanged store", err, want)
		}
	}
}

func TestACancelledBuildLeavesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	parent := t.TempDir()
	_, err := Build(ctx, filepath.Join(parent, "store"), legsOptions(t, nil, "1,20250303,slow,A,C"))
	if left, _ := os.ReadDir(parent); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("got %v, and left %v", err, left)
	}
}

func TestCorrectedRejectsCanBeBuilt(t *testing.T) {
	store := filepath.Join(t.TempDir(), "store")
	options := legsOptions(t, nil, "1,20250303,slow,A,C", "1,20250303,lop,C,D")
	if _, err := Build(t.Context(), store, options); err == nil {
		t.Fatal("no row fits, yet the build succeeded")
	}
	rejects := store + ".rejects.csv"
	written, err := os.ReadFile(rejects)
	if err := errors.Join(err, os.WriteFile(rejects, bytes.Replace(written, []byte("lop"), []byte("loop"), 1), 0o600)); err != nil {
		t.Fatal(err)
	}
	options.Legs = []string{rejects}
	if _, err := Build(t.Context(), store, options); err == nil || !strings.Contains(err.Error(), "would overwrite it") {
		t.Fatalf("got %v", err)
	}
	options.Rejects = store + ".again.csv"
	if report := mustBuild(t, store, options); report.Trips != 1 || report.Legs != 2 {
		t.Errorf("stored %+v", report)
	}
	if again, err := os.ReadFile(options.Rejects); string(again) != "source_file,source_line,reason\n" {
		t.Errorf("the rejects file that was asked for holds %q, %v", again, err)
	}
}

func TestRowOrderAndRiderIDsLeaveNoTrace(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var days [2]*transit.Day
	for i, prefix := range []string{"card-", "ticket-"} {
		var rows []string
		for trip := range 200 {
			rows = append(rows, fmt.Sprintf("%s%d,20250303,%s,A,C", prefix, trip, []string{"slow", "fast"}[trip%2]))
			rows = append(rows, fmt.Sprintf("%s%d,20250303,loop,C,%c", prefix, trip, "ABD"[trip%3]))
		}
		random.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
		parent := t.TempDir()
		store := filepath.Join(parent, "store")
		mustBuild(t, store, Options{
			GTFS: []string{testfeed.Feed(nil).Write(t)}, Legs: []string{"-"},
			Stdin: strings.NewReader(legsHeader + strings.Join(rows, "\n")),
		})
		if strings.Contains(fmt.Sprint(contents(t, parent)), prefix) {
			t.Errorf("a file holds an id that starts with %q", prefix)
		}
		snapshot := snapshotOf(t, store)
		var err error
		if _, days[i], err = snapshot.Day(snapshot.Dates()[0]); err != nil {
			t.Fatal(err)
		}
	}
	if len(days[0].TripEnds) != 200 || !reflect.DeepEqual(days[0], days[1]) {
		t.Errorf("the stores differ:\n%v\n%v", days[0], days[1])
	}
}

func TestALaterFeedKeepsLineIDsAndUnlistedStops(t *testing.T) {
	store := filepath.Join(t.TempDir(), "store")
	mustBuild(t, store, legsOptions(t, nil, "1,20250303,slow,A,C"))
	mustBuild(t, store, legsOptions(t, testfeed.Files{
		"stops.txt": "stop_id,stop_name\nB,New bakery\n", "routes.txt": "",
		"stop_times.txt": "trip_id,stop_sequence,stop_id,departure_time\n" +
			"slow,1,A,8:00\nslow,2,B,\nslow,3,C,\nslow,4,D,8:30\nfast,1,A,8:02\nfast,2,B,\nfast,3,C,8:10\n",
	}, "1,20250304,slow,A,D"))
	network := snapshotOf(t, store).Network()
	var got []string
	for _, line := range network.Lines {
		if route := network.Routes[line.Route]; route.ID == "R1" {
			got = append(got, fmt.Sprint(line.ID, " ", route.ShortName, " ", len(line.Stops), " ", network.Stops[line.Stops[0]].Name, " ", network.Stops[line.Stops[1]].Name))
		}
	}
	if want := []string{"R1:0:1 1 3 Arsenal New bakery", "R1:0:2 1 4 Arsenal New bakery"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAllowance(t *testing.T) {
	for _, c := range []struct {
		text       string
		read, most int64
	}{{"1%", 100, 1}, {"1%", 99, 0}, {"29%", 100, 29}, {"0.5%", 1000, 5}, {"0", 10, 0}, {"0%", 10, 0}, {"250", 300, 250}} {
		var allowance Allowance
		err := allowance.Set(c.text)
		report := ridership.Totals{}
		report.Read, report.Rejected = c.read, c.most
		allowed := allowance.allows(report)
		report.Rejected++
		if err != nil || !allowed || allowance.allows(report) {
			t.Errorf("%s of %d is not %d: %v", c.text, c.read, c.most, err)
		}
	}
	for _, text := range []string{"", "0.05", "-1", "101%", "NaN%", "few"} {
		if err := new(Allowance).Set(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestADryRunChangesNothing(t *testing.T) {
	parent := t.TempDir()
	store := filepath.Join(parent, "store")
	options := legsOptions(t, nil, "1,20250303,slow,A,C", "2,20250303,ghost,A,C")
	options.MaxRejected, options.DryRun = Allowance{Rows: 1}, true
	if report := mustBuild(t, store, options); report.Committed || report.Legs != 1 || len(contents(t, parent)) > 0 {
		t.Fatalf("a first build reported %+v and left %v", report, contents(t, parent))
	}
	mustBuild(t, store, legsOptions(t, nil, "1,20250303,fast,A,C"))
	before := contents(t, parent)
	if _, err := Build(t.Context(), store, options); !errors.Is(err, index.ErrDateExists) {
		t.Errorf("without a flag it gave %v", err)
	}
	options.Add = true
	mustBuild(t, store, options)
	if !reflect.DeepEqual(contents(t, parent), before) {
		t.Error("the folder has changed")
	}
}

func TestANightlyBuildRewritesOnlyTheNightBefore(t *testing.T) {
	store, feed := filepath.Join(t.TempDir(), "store"), testfeed.Feed(nil).Write(t)
	build := func(days ...int) []index.SegmentContents {
		text := "route_id,boarding_stop_id,alighting_stop_id,boarding_time\n"
		for _, day := range days {
			text += fmt.Sprintf("N,B,C,2025-03-%02d 00:30\nR1,A,B,2025-03-%02[1]d 08:00\n", day)
		}
		mustBuild(t, store, Options{GTFS: []string{feed}, Legs: []string{testfeed.WriteFile(t, "taps.csv", text)}, Index: index.Options{SegmentDays: 3}})
		held, err := snapshotOf(t, store).Contents()
		if err != nil {
			t.Fatal(err)
		}
		return held.Segments
	}
	before := build(4, 5, 6)
	after := build(7)
	if len(before) != 2 || len(after) != 3 || after[0].File != before[0].File || after[1].Dates[0].Legs != 2 {
		t.Errorf("the segments were %+v and are %+v", before, after)
	}
}

func TestAttributesThatAreRefused(t *testing.T) {
	text := "rider_id,service_date,trip_id,boarding_stop_id,alighting_stop_id,serial\n"
	for i := range transit.MaxAttributeValues + 1 {
		text += fmt.Sprintf("c,20250303,slow,A,C,4929%d\n", i)
	}
	options := Options{GTFS: []string{testfeed.Feed(nil).Write(t)}, Legs: []string{testfeed.WriteFile(t, "legs.csv", text)}}
	for want, attribute := range map[string]Attribute{
		"line 1002: the attribute serial has more than 1000": {Name: "serial"},
		"read as rider_id":                     {"card", "Rider ID"},
		"a table has a column":                 {Name: "boarding_stop_id"},
		"no file of legs or taps has a column": {Name: "fare"},
	} {
		options.Attributes = []Attribute{attribute}
		_, err := Build(t.Context(), filepath.Join(t.TempDir(), "store"), options)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "49291000") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Taps fall on both sides of midnight from their departures, and many trips are alike but for that.
func TestNightlyBuildsAndCorrectionsGiveWhatOneBuildDoes(t *testing.T) {
	random, feed := rand.New(rand.NewPCG(5, 6)), testfeed.Feed(nil).Write(t)
	export := func(day int) string {
		text := "rider_trip_id,route_id,boarding_stop_id,alighting_stop_id,boarding_time,fare\n"
		for trip := range 30 {
			rides := [][]string{{"N,A,B,%s 23:55"}, {"N,A,B,%s 00:03"}, {"N,D,A,%s 23:58"}, {"N,D,A,%s 00:01"}, {"N,A,B,%s 00:02", "N,B,C,%s 00:29"}, {"R1,A,C,%s 08:00"}}
			for _, ride := range rides[random.IntN(len(rides))] {
				text += fmt.Sprintf("%d-%d,"+ride+",%d\n", day, trip, fmt.Sprint("2025-03-0", day), random.IntN(2))
			}
		}
		return testfeed.WriteFile(t, "taps.csv", text)
	}
	build := func(store string, replace bool, files ...string) {
		mustBuild(t, store, Options{GTFS: []string{feed}, Legs: files, Attributes: []Attribute{{Name: "fare"}}, Index: index.Options{Replace: replace}})
	}
	nightly, atOnce, files := filepath.Join(t.TempDir(), "store"), filepath.Join(t.TempDir(), "store"), []string{export(4), export(5), export(6)}
	for _, i := range []int{0, 2, 1} {
		build(nightly, false, files[i])
	}
	for _, i := range []int{1, 0, 1} {
		files[i] = export(4 + i)
		build(nightly, true, files[i])
	}
	build(atOnce, false, files...)
	if got, want := tripsOf(t, nightly), tripsOf(t, atOnce); !slices.Equal(got, want) || len(want) != 90 {
		t.Errorf("nightly builds gave\n%v\nand one build\n%v", got, want)
	}
}

func tripsOf(t *testing.T, store string) (trips []string) {
	snapshot := snapshotOf(t, store)
	for _, date := range snapshot.Dates() {
		_, day, err := snapshot.Day(date)
		if err != nil {
			t.Fatal(err)
		}
		for i, end := range day.TripEnds {
			text, fares := fmt.Sprint(date, day.Trip(i)), day.Attributes[0]
			for _, code := range fares.Codes[int(end)-len(day.Trip(i)) : end] {
				text += fares.Values[code-1]
			}
			trips = append(trips, text)
		}
	}
	slices.Sort(trips)
	return trips
}
