package gtfs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"ridewire/ingest/internal/warn"
	"ridewire/internal/testing/testfeed"
	"ridewire/internal/transit"
)

const (
	callsHeader       = "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n"
	frequenciesHeader = "trip_id,start_time,end_time,headway_secs\n"
)

func march(day int) transit.Date {
	return transit.DateOf(time.Date(2025, 3, day, 0, 0, 0, 0, time.UTC))
}

func mustRead(t *testing.T, path string) (*Feed, string) {
	t.Helper()
	warnings := &warn.List{}
	feed, err := Read(path, Options{Warnings: warnings})
	if err != nil {
		t.Fatal(err)
	}
	return feed, strings.Join(warnings.Lines(), "\n")
}

// timetable shows each run of a date as its trip id and its calls, in seconds.
func timetable(feed *Feed, date transit.Date) []string {
	var runs []string
	for _, i := range feed.RunsOn(date) {
		run := feed.Schedule.Runs[i]
		text, profile := run.GTFSTripID, feed.Schedule.Profiles[run.Profile]
		for position, stop := range feed.Schedule.StopIDs(&feed.Schedule.Lines[run.Line]) {
			text += fmt.Sprintf(" %s:%d-%d", stop, run.Start+profile.Arrivals[position], run.Start+profile.Departures[position])
		}
		runs = append(runs, text)
	}
	return runs
}

func TestScheduleRules(t *testing.T) {
	for _, c := range []struct {
		name, calls, frequencies string
		want                     []string
		warning                  string
	}{
		{name: "sequence order, ties in file order", calls: "slow,10,C,0:03,0:03\nslow,9,B,0:01,0:01\nslow,9,A,0:02,0:02",
			want: []string{"slow B:60-60 A:120-120 C:180-180"}},
		{name: "a blank takes the other", calls: "slow,1,A,,0:01\nslow,2,B,25:00:00,", want: []string{"slow A:60-60 B:90000-90000"}},
		{name: "blanks spread evenly, rounding down", calls: "slow,1,A,0:00:00,0:00:10\nslow,2,B,,\nslow,3,C,,\nslow,4,D,0:00:20,0:00:30",
			want: []string{"slow A:0-10 B:13-13 C:16-16 D:20-30"}},
		{name: "times that run back are raised first", calls: "slow,1,A,0:00:20,0:00:20\nslow,2,B,,\nslow,3,C,,\nslow,4,D,0:00:10,0:00:10",
			want: []string{"slow A:20-20 B:20-20 C:20-20 D:20-20"}},
		{name: "blank ends", calls: "slow,1,A,,\nslow,2,B,0:01,0:02\nslow,3,C,,", want: []string{"slow A:60-60 B:60-120 C:120-120"}},
		{name: "one call", calls: "slow,1,A,0:01,\nslow,2,B,0:02,\nfast,1,A,0:01,", want: []string{"slow A:60-60 B:120-120"}, warning: "under two calls"},
		{name: "no time", calls: "slow,1,A,0:01,\nslow,2,B,0:02,\nfast,1,A,,\nfast,2,B,,", want: []string{"slow A:60-60 B:120-120"},
			warning: "no time at all: 1 (first: fast)"},
		{name: "unlisted stop", calls: "slow,1,A,0:01,\nslow,2,Z,0:02,", want: []string{"slow A:60-60 Z:120-120"},
			warning: "missing from stops.txt, stored with only their ids: 1 (first: Z)"},
		{name: "leading zeros lost", calls: "slow,1,A,0:01,\nslow,2,7,0:02,", want: []string{"slow A:60-60 7:120-120"},
			warning: `spreadsheets drop: 1 (first: "7", where the stop_id of stops.txt is "007")`},
		{name: "unlisted trip", calls: "slow,1,A,0:01,\nghost,1,A,0:01,\nslow,2,B,0:02,", want: []string{"slow A:60-60 B:120-120"},
			warning: `line 3, trip_id "ghost"`},
		{name: "by start, then trip id", calls: "slow,1,A,0:01,\nslow,2,B,0:02,\nfast,1,A,0:01,\nfast,2,B,0:03,\nloop,1,A,0:00,\nloop,2,A,0:09,",
			want: []string{"loop A:0-0 A:540-540", "fast A:60-60 B:180-180", "slow A:60-60 B:120-120"}},
		{name: "frequencies stop before their end, and overlap once", calls: "metro,1,A,4:59,5:00\nmetro,2,B,5:01,",
			frequencies: "metro,0:10,0:30,600\nmetro,0:20,0:21,60", want: []string{"metro A:540-600 B:660-660", "metro A:1140-1200 B:1260-1260"}},
		{name: "frequencies without a run", calls: "slow,1,A,0:01,\nslow,2,B,0:02,\nmetro,1,A,5:00,\nmetro,2,B,5:01,",
			frequencies: "metro,0:10,0:10,0", want: []string{"slow A:60-60 B:120-120"}, warning: "give no run"},
	} {
		t.Run(c.name, func(t *testing.T) {
			files := testfeed.Feed(testfeed.Files{"stop_times.txt": callsHeader + c.calls, "frequencies.txt": frequenciesHeader + c.frequencies})
			feed, warnings := mustRead(t, files.Write(t))
			if got := timetable(feed, march(3)); !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
			if !strings.Contains(warnings, c.warning) {
				t.Errorf("warnings %q lack %q", warnings, c.warning)
			}
		})
	}
}

func TestCalendarExceptions(t *testing.T) {
	exceptions := "service_id,date,exception_type\nWK,20250304,2\nWK,20250308,1\nWK,20250405,1\nUNUSED,20300101,1\n"
	for _, c := range []struct {
		files   testfeed.Files
		running []int
		first   int
	}{
		{testfeed.Files{"calendar_dates.txt": exceptions}, []int{3, 5, 6, 7, 8, 10}, 1},
		{testfeed.Files{"calendar_dates.txt": exceptions, "calendar.txt": ""}, []int{8}, 8},
	} {
		feed, _ := mustRead(t, testfeed.Feed(c.files).Write(t))
		var running []int
		for day := -2; day <= 10; day++ {
			if len(feed.RunsOn(march(day))) > 0 {
				running = append(running, day)
			}
		}
		if first, last := feed.Calendar.Range(); !slices.Equal(running, c.running) || first != march(c.first) || last != march(36) {
			t.Errorf("runs on %v in %s to %s, want %v", running, first, last, c.running)
		}
	}
}

func TestStopsAndRoutes(t *testing.T) {
	feed, warnings := mustRead(t, testfeed.Feed(testfeed.Files{
		"stops.txt":  "stop_id;stop_name;stop_lat;stop_lon;zone_id\n007;Old;1;1;\n7; \"Zoo; east\" ;40,5;n/a;Z1\n007;Zoo;;;\n",
		"routes.txt": "route_id,agency_id,route_long_name,route_type\nR1,HL,Harbour,700\nTotal,,,700\n",
	}).Write(t))
	if got, want := fmt.Sprint(feed.Schedule.Stops[:3]), "[{007  Zoo NaN NaN  } {7  Zoo; east 40.5 NaN Z1 } {A   NaN NaN  }]"; got != want {
		t.Errorf("stops %s, want %s", got, want)
	}
	if got, want := feed.Schedule.Routes[2:4], []transit.Route{{ID: "N", Type: transit.Absent}, {ID: "R1", AgencyID: "HL", LongName: "Harbour", Type: 700}}; !slices.Equal(got, want) {
		t.Errorf("routes %v, want %v", got, want)
	}
	for _, want := range []string{"listed again", `stop_lon "n/a"`, "routes missing from routes.txt", "line 3 is a closing row of totals"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("warnings %q lack %q", warnings, want)
		}
	}
}

func TestPackingAndRowOrderMakeNoDifference(t *testing.T) {
	files := testfeed.Feed(nil)
	want, warnings := mustRead(t, files.Write(t))
	if warnings != "" || want.TimeZone != "America/New_York" || len(want.Schedule.Lines) != 8 || len(want.Schedule.Runs) != 15 {
		t.Fatalf("%d lines, %d runs in %s; warnings %q", len(want.Schedule.Lines), len(want.Schedule.Runs), want.TimeZone, warnings)
	}
	shuffled, nested, random := testfeed.Files{}, testfeed.Files{}, rand.New(rand.NewPCG(1, 1))
	for name, content := range files {
		lines := strings.Split(content, "\n")
		random.Shuffle(len(lines)-1, func(i, j int) { lines[i+1], lines[j+1] = lines[j+1], lines[i+1] })
		shuffled[strings.ToUpper(name)], nested["feed/"+name] = "\uFEFF"+strings.Join(lines, "\r\n"), content
	}
	for _, path := range []string{shuffled.Write(t), nested.Write(t), testfeed.WriteFile(t, "feed.zip", files.Zip(t, "a/b/"))} {
		if got, _ := mustRead(t, path); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s:\ngot  %v\nwant %v", path, got, want)
		}
	}
}

func TestUnusableFeedsSayWhy(t *testing.T) {
	var longTrip strings.Builder
	for i := range 300 {
		fmt.Fprintf(&longTrip, "metro,%d,A,1:00,1:00\n", i)
	}
	for want, files := range map[string]testfeed.Files{
		"has no trips: trips.txt is missing or empty": {"trips.txt": ""},
		"none of the 10 in trips.txt has two calls":   {"stop_times.txt": callsHeader},
		"runs on no date": {"calendar.txt": ""},
		"stop_times.txt has no column stop_sequence":         {"stop_times.txt": "trip_id,stop_id\nslow,A\n"},
		`stop_times.txt line 2: arrival_time "8h" is not a`:  {"stop_times.txt": callsHeader + "slow,1,A,8h,\n"},
		`line 2: stop_sequence "1.5" is not a whole number`:  {"stop_times.txt": callsHeader + "slow,1.5,A,8:00,\n"},
		`line 2: exception_type "3" must be 1 or 2`:          {"calendar_dates.txt": "service_id,date,exception_type\nWK,20250304,3\n"},
		`line 2: headway_secs "0" must be above 0`:           {"frequencies.txt": frequenciesHeader + "metro,1:00,2:00,0\n"},
		"line 3: the frequencies expand to more than the":    {"frequencies.txt": frequenciesHeader + strings.Repeat("metro,0:00,700:00,1\n", 9)},
		"the frequencies expand to 216000000 calls":          {"frequencies.txt": frequenciesHeader + "metro,0:00,200:00,1\n", "stop_times.txt": callsHeader + longTrip.String()},
		`trip_id "metro" has more than the limit of 4096 ca`: {"stop_times.txt": callsHeader + strings.Repeat(longTrip.String(), 14)},
	} {
		if _, err := Read(testfeed.Feed(files).Write(t), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for want, path := range map[string]string{
		"has no stop_times.txt":            t.TempDir(),
		"a GTFS feed is a zip or a folder": testfeed.WriteFile(t, "feed.zip", "<html>Not found</html>"),
		"bus has no trips":                 testfeed.Files{"bus/stop_times.txt": "", "rail/stop_times.txt": ""}.Write(t),
	} {
		if _, err := Read(path, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// FuzzFeed checks that any feed that is accepted keeps the promises of transit.Schedule.
func FuzzFeed(f *testing.F) {
	seed := testfeed.Feed(nil)
	f.Add(seed["trips.txt"], seed["stop_times.txt"], seed["frequencies.txt"], seed["calendar.txt"], seed["stops.txt"])
	f.Fuzz(func(t *testing.T, trips, calls, frequencies, calendar, stops string) {
		files := testfeed.Files{"trips.txt": trips, "stop_times.txt": calls, "frequencies.txt": frequencies, "calendar.txt": calendar, "stops.txt": stops}
		feed, err := Read(files.Write(t), Options{})
		if err != nil {
			return
		}
		s := &feed.Schedule
		for i, run := range s.Runs {
			line, profile := s.Lines[run.Line], s.Profiles[run.Profile]
			if len(line.Stops) < 2 || len(profile.Arrivals) != len(line.Stops) || profile.Departures[0] != 0 ||
				slices.Contains(s.StopIDs(&line), "") || s.Routes[line.Route].ID == "" || i > 0 && s.Runs[i-1].Start > run.Start {
				t.Fatalf("run %+v on %+v with %+v", run, line, profile)
			}
		}
	})
}
