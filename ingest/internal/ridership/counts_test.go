package ridership

import (
	"path/filepath"
	"testing"

	"ridewire/internal/testing/testfeed"
)

const (
	rideHeader      = "service_date,trip_id,stop_id,stop_sequence,record_use,boardings,alightings,load_count,load_type,service_departure_time"
	visitsHeader    = "service_date,trip_id_performed,trip_stop_sequence,scheduled_stop_sequence,stop_id,boarding_1,boarding_2,alighting_1,alighting_2,departure_load,actual_departure_time"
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
		counts: table(rideHeader, "20250303,slow,A,10,0,2.5,0", "20250303,slow,A,10,0,1,0,0.4", "20250303,slow,A,10,0,-1,0", "20250303,slow,A,10,0,many,0",
			"20250303,slow,A,10,0,1e7,0", "20250303,slow,A,10,2,1,0", "20250303,slow,A,20,0,1,0", "20250303,slow,Z,10,0,1,0", "20250303,slow,,,0,1,0",
			"20250301,slow,A,10,0,1,0", "20250401,slow,A,10,0,1,0", ",slow,A,10,0,1,0", "20250303,fast,A,10,0,1000000,0", "20250303,fast,A,10,0,1,0"),
		want: []string{"3 fast@8:02 #1 +1000000 -0"},
		rejected: map[reason]int64{
			fractionalCount: 2, negativeCount: 1, badCount: 1, hugeCount: 2, badValue: 1, callNotOnTrip: 1, unknownStop: 1, noStop: 1,
			notScheduled: 1, outsideCalendar: 1, noDate: 1,
		},
		mentions: `line 2, boardings "2.5"`,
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
