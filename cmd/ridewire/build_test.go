package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ridewire/internal/testing/testfeed"
)

func TestBuildReadsAFareExportAsItsFlagsSay(t *testing.T) {
	feed, store := testfeed.Feed(nil).Write(t), filepath.Join(t.TempDir(), "store")
	// Windows-1251, with a header that means "route".
	const taps = "Card;\xcc\xe0\xf0\xf8\xf0\xf3\xf2;boarding_stop_id;alighting_stop_id;Tap time\r\n" +
		"c1;R1;A;C;04/03/2025 08:00Z\r\nc1;LOOP;C;D;04/03/2025 10:00Z\r\nc2;R1;A;Z;04/03/2025 08:00Z\r\n"
	args := []string{
		"build", store, "--gtfs", feed, "--legs", "-",
		"--column", "rider_trip_id=Card", "--column", "route_id=Маршрут", "--column", "boarding_time=tap time",
		"--psi-sampling", "128", "--rrr-sampling", "64", "--acumm", "differential", "--max-unpacked", "1GB",
	}
	for _, step := range []struct {
		status int
		says   string
		flags  []string
	}{
		{1, "--encoding", nil},
		{1, "--date-order", []string{"--encoding", "windows-1251"}},
		{1, "3 of 3 rows", []string{"--date-order", "day-first"}},
		{1, "--max-tap-gap", []string{"--timezone", "UTC", "--max-tap-gap", "10m"}},
		{1, "--max-rejected 1%", []string{"--max-tap-gap", "45m"}},
		{0, "Stored 2025-03-04: 15 journeys, 1 trip of 2 legs", []string{"--max-rejected", "50%"}},
		{1, "--replace", nil},
		{0, "furthest 40m0s", []string{"--replace"}},
	} {
		args = append(args, step.flags...)
		expectOutcome(t, step.status, step.says, taps, args...)
	}
	expectOutcome(t, 0, "A,D,1", "", "query", store, "--format", "csv", "SELECT origin_stop_id, destination_stop_id, trips FROM od_counts")
}

func TestBuildRefusesWrongUsage(t *testing.T) {
	store := filepath.Join(t.TempDir(), "store")
	expectOutcome(t, 2, "--gtfs is required", "", "build", store)
	expectOutcome(t, 1, "no such file", "", "build", store, "--gtfs", filepath.Join(store, "absent.zip"))
	for says, flags := range map[string][]string{
		"only one input":       {"--legs", "-", "--counts", "-"},
		"want FIELD=HEADER":    {"--column", "trip_id"},
		"is not a field":       {"--column", "Trip=trip_id"},
		"trip_id twice":        {"--column", "trip_id=a", "--column", "trip_id=b"},
		"want a percentage":    {"--max-rejected", "0.5"},
		"must be above 0":      {"--max-tap-gap", "0s"},
		"unknown encoding":     {"--encoding", "klingon"},
		"unknown date order":   {"--date-order", "year-first"},
		"unknown time zone":    {"--timezone", "Mars/Olympus"},
		"is not a size":        {"--max-unpacked", "99999999TB"},
		"not both":             {"--add", "--replace"},
		"syntax error":         {"--where", "kind <>"},
		"true or false":        {"--where", "kind"},
		"no subquery":          {"--compute", "trip_id=(SELECT 1)"},
		"both --column and":    {"--compute", "trip_id=a", "--column", "trip_id=a"},
		"unknown decimal mark": {"--decimal-mark", "dash"},
		"fare twice":           {"--attribute", "fare", "--attribute", "fare=Type"},
		"128":                  {"--psi-sampling", "7"},
		"accepts 1 arg(s), r":  {"another"},
	} {
		expectOutcome(t, 2, says, "", append([]string{"build", store, "--gtfs", "feed.zip"}, flags...)...)
	}
}

func TestBuildMergesIntoAStoreOfFormat1(t *testing.T) {
	store := filepath.Join(t.TempDir(), "store")
	noError(t, os.CopyFS(store, os.DirFS(filepath.Join(format1, "town.store"))))
	const others = "SELECT service_date, count(*), sum(boardings) FROM stop_boardings WHERE route_id NOT LIKE 'new:%' GROUP BY 1 ORDER BY 1"
	before := succeed(t, "query", store, "--format", "csv", others)
	const header = "route_id,boarding_stop_id,alighting_stop_id,boarding_time\n"
	build := []string{"build", store, "--gtfs", "new=" + testfeed.Feed(nil).Write(t), "--legs", "-"}
	expectOutcome(t, 1, "--add", header+"R1,A,C,2025-03-04 08:00\n", build...)
	expectOutcome(t, 0, "Merged", header+"R1,A,C,2025-03-04 08:00\n", append(build, "--add")...)
	expectOutcome(t, 0, "is sound", "", "verify", store)
	if after := succeed(t, "query", store, "--format", "csv", others); after != before || strings.Count(before, "\n") != 8 {
		t.Errorf("the old routes had\n%sand now have\n%s", before, after)
	}
	expectOutcome(t, 0, "new:slow", "", "query", store, "SELECT gtfs_trip_id FROM trip_legs WHERE route_id = 'new:R1'")
}
