package ridership

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"ridewire/internal/testing/testfeed"
)

const (
	rideHeader      = "service_date,trip_id,stop_id,stop_sequence,record_use,boardings,alightings,load_count,load_type,service_departure_time"
	visitsHeader    = "service_date,trip_id_performed,trip_stop_sequence,scheduled_stop_sequence,stop_id,boarding_1,boarding_2,alighting_1,alighting_2,departure_load,actual_departure_time"
	runHeader       = "service_date,route_id,direction_id,stop_id,service_departure_time,boardings,alightings"
	performedHeader = "service_date,trip_id_performed,trip_id_scheduled,schedule_trip_start,actual_trip_start"
)

var countScenarios = []scenario{
	{
		name: "the feed's board_alight.txt",
		feed: testfeed.Files{"board_alight.txt": table(rideHeader,
			"20250303,slow,B,20,0,2,1,4,0", "20250303,slow,A,10,0,3.0,,3,1", "20250303,slow,C,30,0,,,,", "20250304,ghost,Z,99,1,5,5")[0]},
		want: []string{"3 slow@8:00 #1 +3 -0 =3", "3 slow@8:00 #2 +2 -1 =5", "3 slow@8:00 #3 +0 -0"},
	},
	{
		name:   "rows for one call add up, and the last load stands",
		counts: table(rideHeader, "20250303,slow,A,10,0,1,0,7,1", "20250303,slow,A,10,0,2,1,3,", "20250303,slow,A,10,0,4,0,,"),
		want:   []string{"3 slow@8:00 #1 +7 -1 =4"}, mentions: "for the same call: 2",
	},
	{
		name: "frequencies are matched by time",
		counts: table(rideHeader, "20250303,metro,C,2,0,1,0,,,7:26", "20250303,metro,C,2,0,2,0,,,2025-03-03T12:06:00Z", "20250303,metro,C,2,0,1,0,,,",
			"20250303,slow,A,10,0,1,0,,,unused"),
		want: []string{"3 metro@7:20 #2 +1 -0", "3 metro@7:00 #2 +2 -0", "3 slow@8:00 #1 +1 -0"}, rejected: map[reason]int64{noTimeForRepeats: 1},
	},
	{
		name:   "a stop alone",
		counts: table(rideHeader, "20250303,loop,C,,0,1,0", "20250303,loop,A,,0,2,0,,,9:28", "20250303,loop,A,,0,3,0", "20250303,loop,104,,0,0,4"),
		want:   []string{"3 loop@9:00 #3 +1 -0", "3 loop@9:00 #4 +2 -0", "3 loop@9:00 #6 +0 -4"}, rejected: map[reason]int64{noTimeForLoop: 1},
	},
	{
		name:   "a repeated stop_sequence",
		feed:   testfeed.Files{"stop_times.txt": "trip_id,stop_sequence,stop_id,departure_time\nslow,1,A,8:00\nslow,1,B,8:01\n"},
		counts: table(rideHeader, "20250303,slow,,1,0,1,0", "20250303,slow,B,1,0,0,1"),
		want:   []string{"3 slow@8:00 #1 +1 -0", "3 slow@8:00 #2 +0 -1"},
	},
	{
		name:   "current_load is not people",
		counts: table("service_date,trip_id,stop_sequence,boardings,alightings,current_load", "20250303,slow,10,2,0,45"),
		want:   []string{"3 slow@8:00 #1 +2 -0"}, mentions: "current_load is a percentage",
	},
	{
		name: "each fault has its reason",
		counts: table(rideHeader, "20250303,slow,A,10,0,-1,0", "20250303,slow,A,10,0,many,0",
			"20250303,slow,A,10,0,1e7,0", "20250303,slow,A,10,2,1,0", "20250303,slow,A,20,0,1,0", "20250303,slow,Z,10,0,1,0", "20250303,slow,,,0,1,0",
			"20250301,slow,A,10,0,1,0", "20250401,slow,A,10,0,1,0", ",slow,A,10,0,1,0", "20250303,fast,A,10,0,1000000,0", "20250303,fast,A,10,0,1,0"),
		want: []string{"3 fast@8:02 #1 +1000000 -0"},
		rejected: map[reason]int64{
			negativeCount: 1, badCount: 1, hugeCount: 2, badValue: 1, callNotOnTrip: 1, unknownStop: 1, noStop: 1,
			notScheduled: 1, outsideCalendar: 1, noDate: 1,
		},
		mentions: `line 2, boardings "-1"`,
	},
	{
		name: "TIDES",
		counts: append(
			table(visitsHeader, "2025-03-03,p1,1,10,A,2,1,0,NA,3", "2025-03-03,p1,2,30,C,0,0,1,2,", "2025-03-04,p1,1,NA,B,4,,,,", "2025-03-03,p2,4,,A,1,,,,",
				"2025-03-03,no-counter,1,10,A,NA,NA,NA,NA,NA", "2025-03-05,p1,1,10,A,1", "2025-03-03,extra,1,10,A,1", "2025-03-03,twice,1,10,A,1", "2025-03-03,p3,1,10,A,1"),
			table(performedHeader, "2025-03-03,p1,slow", "2025-03-04,p1,fast", "2025-03-03,p2,loop", "2025-03-03,extra,NA",
				"2025-03-03,twice,slow", "2025-03-03,twice,fast", "2025-03-03,p3,ghost")...),
		want:     []string{"3 slow@8:00 #1 +3 -0 =3", "3 slow@8:00 #3 +0 -3", "4 fast@8:02 #2 +4 -0", "3 loop@9:00 #4 +1 -0"},
		rejected: map[reason]int64{notPerformed: 1, unscheduledTrip: 1, performedTwice: 1, unknownTrip: 1},
	},
	{
		name: "a TIDES vehicle that falls behind stays on its run",
		counts: append(
			table(performedHeader, "2025-03-03,p1,metro,2025-03-03T07:10:00-05:00,2025-03-03T07:19:00-05:00", "2025-03-03,p2,metro,,2025-03-03T07:31:00", "2025-03-03,p3,metro"),
			table(visitsHeader, "2025-03-03,p1,3,3,007,0,0,1,0,,2025-03-03T07:39:00", "2025-03-03,p2,3,3,007,0,0,2,0,,2025-03-03T07:49:00",
				"2025-03-03,p3,3,3,007,0,0,3,0,,2025-03-03T07:59:00")...),
		want: []string{"3 metro@7:10 #3 +0 -1", "3 metro@7:30 #3 +0 -2", "3 metro@7:50 #3 +0 -3"},
	},
	{
		name: "two vehicles' rows in order of time, one of them nearly a headway late",
		counts: table(runHeader, "20250303,M,0,P1,7:11,5,0", "20250303,M,0,C,7:19,1,0", "20250303,M,0,P1,7:20:30,3,0", "20250303,M,0,C,7:25:40,0,1",
			"20250303,M,0,007,7:28,0,6", "20250303,M,0,007,7:31,0,2"),
		want: []string{"3 metro@7:10 #1 +5 -0", "3 metro@7:10 #2 +1 -0", "3 metro@7:10 #3 +0 -6", "3 metro@7:20 #1 +3 -0", "3 metro@7:20 #2 +0 -1", "3 metro@7:20 #3 +0 -2"},
	},
	{
		name:   "a run is matched whole although another overtakes it, and with no direction",
		counts: table(runHeader+",vehicle_id", "20250303,R1,,A,8:01:30,4,0,v", "20250303,R1,,B,8:11,0,1,v", "20250303,R1,,C,8:21,0,3,v", "20250303,R1,,A,8:31,1,0,v"),
		want:   []string{"3 slow@8:00 #1 +4 -0", "3 slow@8:00 #2 +0 -1", "3 slow@8:00 #3 +0 -3", "3 later@8:30 #1 +1 -0"},
	},
	{
		name:   "scheduled times stay on their own journeys",
		counts: table(runHeader, "20250303,R1,0,A,8:00,1,0", "20250303,R1,0,B,8:06,2,0", "20250303,R1,1,A,8:00,1,0", "20250303,R1,0,A,15:00,1,0", "20250303,R1,0,A,,1,0"),
		want:   []string{"3 slow@8:00 #1 +1 -0", "3 fast@8:02 #2 +2 -0"}, rejected: map[reason]int64{callNotOnRoute: 1, tapTooFar: 1, noTimeForRoute: 1},
	},
	{
		name: "a loop's terminal ends one run and begins the next", feed: blocks,
		counts: table(runHeader, "20250303,LOOP,,C,12:20,2,0", "20250303,LOOP,,A,12:30,0,2", "20250303,LOOP,,A,12:30,3,0", "20250303,LOOP,,B,12:40,0,3"),
		want:   []string{"3 round@12:00 #3 +2 -0", "3 round@12:00 #4 +0 -2", "3 round@12:30 #1 +3 -0", "3 round@12:30 #2 +0 -3"},
	},
	{
		name: "passenger events",
		counts: append(table(performedHeader+",route_id,schedule_relationship", "2025-03-03,p1,slow", "2025-03-03,p2,,,,M", "2025-03-03,p3,,,,M,Added"),
			table("service_date,event_timestamp,trip_id_performed,trip_stop_sequence,stop_id,event_type,event_count",
				"2025-03-03,2025-03-03T08:00:01,p1,1,A,Door opened,", "2025-03-03,2025-03-03T08:00:05,p1,1,A,Passenger boarded,",
				"2025-03-03,2025-03-03T08:00:09,p1,1,A,Passenger boarded,2", "2025-03-03,2025-03-03T08:00:09,p1,1,A,Individual bike boarded,1",
				"2025-03-03,2025-03-03T08:20:00,p1,3,C,Passenger alighted,3", "2025-03-03,2025-03-03T07:31:00,p2,1,P1,Passenger boarded,1",
				"2025-03-03,2025-03-03T07:49:00,p2,3,007,Passenger alighted,1", "2025-03-03,2025-03-03T07:31:00,p3,1,P1,Passenger boarded,1")...),
		want:     []string{"3 slow@8:00 #1 +3 -0", "3 slow@8:00 #3 +0 -3", "3 metro@7:30 #1 +1 -0", "3 metro@7:30 #3 +0 -1"},
		rejected: map[reason]int64{unscheduledTrip: 1},
	},
	{
		name: "events are not added to their own totals",
		counts: slices.Concat(table(performedHeader, "2025-03-03,p1,slow", "2025-03-03,p2,fast"), table(visitsHeader, "2025-03-03,p1,1,10,A,2", "2025-03-03,p2,1,10,A"),
			table("service_date,trip_id_performed,stop_id,event_type,event_count", "2025-03-03,p1,A,Passenger boarded,2", "2025-03-03,p2,A,Passenger boarded,4")),
		want: []string{"3 slow@8:00 #1 +2 -0", "3 fast@8:02 #1 +4 -0"},
	},
	{
		name:   "GTFS-ride's cancellations",
		counts: table(rideHeader+",schedule_relationship", "20250303,slow,A,10,0,0,0,,,,1", "20250303,fast,A,10,0,2,0,,,,2", "20250303,later,A,10,0,0,0,,,,3"),
		want:   []string{"3 later@8:30 #1 +0 -0"}, mentions: "passengers on a cancelled trip, which were not stored: 1",
	},
	{
		name: "overlapping exports are read once, and two doors' files add up",
		counts: append(table(rideHeader, "20250303,slow,A,10,0,2,0", "20250303,fast,A,10,0,1,0", "20250303,fast,C,30,0,0,1"),
			table(rideHeader, "20250303,slow,A,10,0,2,0", "20250303,slow,C,30,0,0,2", "20250303,fast,A,10,0,1,0", "20250303,fast,C,30,0,0,5")...),
		want: []string{"3 slow@8:00 #1 +2 -0", "3 slow@8:00 #3 +0 -2", "3 fast@8:02 #1 +2 -0", "3 fast@8:02 #3 +0 -6"},
	},
	{
		name:   "another value settles that 1.200 is over a thousand",
		counts: table(rideHeader, "20250303,slow,A,10,0,1.200,0", `20250303,slow,B,20,0,"2,0",0`),
		want:   []string{"3 slow@8:00 #1 +1200 -0", "3 slow@8:00 #2 +2 -0"},
	},
	{name: "nothing settles 1,200", counts: table(rideHeader, `20250303,slow,A,10,0,"1,200",0`, "20250303,slow,B,20,0,950,0"), fails: "--decimal-mark"},
	{name: "TIDES without trips_performed", counts: table(visitsHeader), fails: "give that table with another --counts"},
	{name: "no column of counts", counts: table("service_date,trip_id,stop_sequence,ons"), fails: "has no column boardings"},
}

func TestCounts(t *testing.T) { check(t, countScenarios) }

func TestTIDESTablesAreFoundTogether(t *testing.T) {
	files := testfeed.Files{
		"stop_visits.csv":     table(visitsHeader, "2025-03-03,p1,1,10,A,2")[0],
		"trips_performed.csv": table(performedHeader, "2025-03-03,p1,slow")[0],
		"vehicles.csv":        "vehicle_id\n1\n",
	}
	folder, want := files.Write(t), []string{"3 slow@8:00 #1 +2 -0"}
	visits := filepath.Join(folder, "stop_visits.csv")
	check(t, []scenario{
		{name: "in a zip", counts: []string{files.Zip(t, "")}, want: want, mentions: "hold no counts: 1"},
		{name: "beside each other", options: Options{Counts: []string{visits}}, want: want},
		{name: "named twice", options: Options{Counts: []string{folder, visits}}, want: want, mentions: "named twice"},
	})
}

func TestFractionsAreRoundedSoThatTotalsHold(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		var rows []string
		errors := map[string]float64{}
		add := func(date, trip string, position int, on, off float64) {
			line, stop := trip[:4], strconv.Itoa(position)
			if line == "loop" {
				stop = "ABCABD"[position-1 : position]
			}
			for _, total := range []string{"", line, trip, line + " stop " + stop, trip + " call " + strconv.Itoa(position)} {
				errors[date+" on "+total] += on
				errors[date+" off "+total] += off
			}
			errors[date+" balance "+trip] += on - off
		}
		for _, trip := range []string{"metro@7:00", "metro@7:10", "metro@7:20", "metro@7:30", "metro@7:40", "loop@9:00"} {
			id, start, _ := strings.Cut(trip, "@")
			stops, aboard := map[string]int{"metro": 3, "loop": 6}[id], 0
			for position := 1; position <= stops; position++ {
				on, off := random.IntN(300), random.IntN(aboard+1)
				if position == stops {
					on, off = 0, aboard+random.IntN(2)*random.IntN(100)
				}
				aboard += on - off
				rows = append(rows, fmt.Sprintf("20250303,%s,%d,%s,%.2f,%.2f", id, position, minutesAfter(start, 5*(position-1)), float64(on)/100, float64(off)/100))
				add("3", trip, position, float64(on)/100, float64(off)/100)
			}
		}
		const header = "service_date,trip_id,stop_position,service_departure_time,boardings,alightings"
		got, err := scenario{counts: table(header, rows...)}.run(t)
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		again, againErr := scenario{counts: table(header, rows...)}.run(t)
		if err != nil || againErr != nil || len(got.rows) != len(rows) || !slices.Equal(got.rows, again.rows) {
			t.Fatalf("seed %d: got %q, %v, and then %q, %v", seed, got.rows, err, again.rows, againErr)
		}
		for _, row := range got.rows {
			var date, trip string
			var position, on, off int
			if _, err := fmt.Sscanf(row, "%s %s #%d +%d -%d", &date, &trip, &position, &on, &off); err != nil {
				t.Fatal(err)
			}
			add(date, trip, position, float64(-on), float64(-off))
		}
		for total, off := range errors {
			if math.Abs(off) > 0.999 || total == "3 on " && math.Abs(off) > 0.501 {
				t.Errorf("seed %d: %s is off by %v", seed, total, off)
			}
		}
	}
}

func minutesAfter(start string, minutes int) string {
	at, _ := time.Parse("15:04", start)
	return at.Add(time.Duration(minutes) * time.Minute).Format(time.TimeOnly)
}

func TestLoadsAreCheckedAndNotClamped(t *testing.T) {
	got, err := scenario{counts: table(rideHeader,
		"20250303,slow,A,10,0,2,0", "20250303,slow,C,30,0,0,2", // balances
		"20250303,fast,A,10,0,0,1", "20250303,fast,B,20,0,1,0", // balances, but dips below zero
		"20250303,later,A,10,0,0,1,5,1", "20250303,later,C,30,0,0,9", // negative only after its last hop
		"20250303,later,B,20,1",
	)}.run(t)
	want := Totals{Read: 7, WithoutCounts: 1, CountRows: 6, Days: 1, Journeys: 15, CountedJourneys: 3, Unbalanced: 1, BelowZero: 1}
	if err != nil || got.summary.Totals != want {
		t.Errorf("got %+v, %v; want %+v", got.summary.Totals, err, want)
	}
}
