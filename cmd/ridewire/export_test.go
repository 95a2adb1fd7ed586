package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// loopFeed has a trip that passes A and B twice, at times that stand still, and that runs every ten minutes
// past midnight; and a plain trip whose ids need quoting.
var loopFeed = map[string]string{
	"agency.txt": "agency_id,agency_name,agency_timezone\ncity,City,Europe/Madrid\n",
	"stops.txt":  "stop_id,stop_name\nA,Harbour\nB,Market\n007,Park\n\"C, \"\"east\"\"\",Central\n",
	"routes.txt": "route_id,route_short_name,route_type\nring,C,3\n=2,2,3\n",
	"trips.txt":  "route_id,service_id,trip_id\nring,daily,loop\n=2,daily,\"out,1\"\n",
	"calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n" +
		"daily,1,1,1,1,1,1,1,20250301,20250331\n",
	"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nloop,23:40:00,24:30:00,600\n",
	"stop_times.txt": `trip_id,arrival_time,departure_time,stop_id,stop_sequence
loop,0:00:00,0:00:00,A,10
loop,0:00:00,0:00:00,B,20
loop,0:00:00,0:00:00,A,30
loop,0:25:00,0:25:00,B,40
loop,0:30:00,0:30:00,007,50
"out,1",8:00:00,8:00:00,007,1
"out,1",8:10:00,8:10:00,"C, ""east""",2
`,
}

const loopLegs = `rider_trip_id,leg_no,service_date,trip_id,boarding_stop_sequence,alighting_stop_sequence,boarding_time
a,1,20250303,loop,10,40,23:50:00
a,2,20250303,"out,1",1,2,
b,1,20250303,loop,30,40,23:50:00
c,1,20250303,loop,40,50,24:45:00
c,2,20250303,loop,10,30,24:00:00
a,1,20250304,loop,20,50,24:10:00
`

const loopCounts = `service_date,trip_id,stop_sequence,service_departure_time,boardings,alightings,load_count,load_type
20250304,loop,30,24:00:00,5,0,,
20250304,loop,40,24:25:00,0,9,,
20250305,loop,20,23:40:00,2,0,7,0
20250305,"out,1",2,,0,0,,
`

func TestAnExportBuildsTheSameTables(t *testing.T) {
	dir := t.TempDir()
	file := func(name, text string) string {
		noError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
		return filepath.Join(dir, name)
	}
	for name, text := range loopFeed {
		file(name, text)
	}
	build := func(legs, counts string) string {
		store := filepath.Join(t.TempDir(), "city.store")
		succeed(t, "build", store, "--gtfs", dir, "--legs", file("legs.csv", legs), "--counts", file("counts.csv", counts), "--max-rejected", "0")
		return store
	}
	original := build(loopLegs, loopCounts)
	rebuilt := build(succeed(t, "export", original), succeed(t, "export", original, "--records", "counts"))
	for table, rows := range map[string]int{"journeys": 18, "stop_boardings": 41, "journey_load": 31, "trip_legs": 6, "od_counts": 4, "transfer_counts": 2} {
		sql := fmt.Sprintf("SELECT * FROM %s ORDER BY 1, 2, 3, 4, 5, 6, 7, 8", table)
		got, want := succeed(t, "query", rebuilt, "--format", "csv", sql), succeed(t, "query", original, "--format", "csv", sql)
		if got != want || strings.Count(want, "\n") != 1+rows {
			t.Errorf("%s should have %d rows; it was\n%s\nand is now\n%s", table, rows, want, got)
		}
	}

	_, oneDate, _ := strings.Cut(succeed(t, "export", original, "--from", "2025-03-04", "--to", "2025-03-04"), "\n")
	if want := "1,1,2025-03-04,ring,loop,B,2,007,5,24:10:00\n"; oneDate != want {
		t.Errorf("got %q, want %q", oneDate, want)
	}
	expectOutcome(t, 0, "counts for 2 service dates, 2025-03-04 to 2025-03-05; export them with --records counts", "", "export", original)
}
