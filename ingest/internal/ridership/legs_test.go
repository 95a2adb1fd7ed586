package ridership

import (
	"strings"
	"testing"
	"time"

	"ridewire/internal/testing/testfeed"
)

const (
	tripHeader  = "rider_trip_id,service_date,trip_id,boarding_stop_id,alighting_stop_id,boarding_time"
	routeHeader = "rider_trip_id,service_date,route_id,boarding_stop_id,alighting_stop_id,boarding_time"
	stampHeader = "rider_trip_id,route_id,boarding_stop_id,alighting_stop_id,boarding_time"
	riderHeader = "rider_id,transfer_status,service_date,trip_id,boarding_stop_id,alighting_stop_id"
)

var noAgency = testfeed.Files{"agency.txt": ""}

var everyDay = testfeed.Files{"calendar_dates.txt": "service_id,date,exception_type\nWK,20250308,1\nWK,20250309,1\n"}

var blocks = testfeed.Files{
	"trips.txt":       "route_id,service_id,trip_id,block_id\nR1,WK,out,b1\nM,WK,on,b1\nLOOP,WK,round,b2\n",
	"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nround,12:00,13:00,600\n",
	"stop_times.txt": "trip_id,stop_sequence,stop_id,departure_time\nout,1,A,8:00\nout,2,B,8:10\nout,3,C,8:20\n" +
		"on,1,C,8:25\non,2,D,8:30\non,3,B,8:35\non,4,A,8:40\nround,1,A,0:00\nround,2,B,0:10\nround,3,C,0:20\nround,4,A,0:30\n",
}

var legScenarios = []scenario{
	{
		name: "legs of a trip join in any row order and across files",
		legs: append(table(tripHeader, "7,20250303,loop,C,D,", "7,20250304,slow,A,B,", "07,20250303,fast,A,B,", ",20250303,later,A,B,", "NA,20250303,later,A,B,", "NA,20250303,later,B,C,"),
			table(tripHeader, "7,2025-03-03,slow,A,C,")...),
		want: []string{"3 slow@8:00 1>3 + loop@9:00 3>6", "4 slow@8:00 1>2", "3 fast@8:02 1>2", "3 later@8:30 1>2", "3 later@8:30 1>2", "3 later@8:30 2>3"},
	},
	{
		name: "boarding time orders legs, with ties in file order",
		legs: table(tripHeader, "1,20250303,slow,A,B,9:00", "1,20250303,loop,C,D,8:00", "1,20250303,fast,A,B,9:00"),
		want: []string{"3 loop@9:00 3>6 + slow@8:00 1>2 + fast@8:02 1>2"},
	},
	{
		name: "leg numbers and positions",
		legs: table("rider_trip_id,leg_no,service_date,trip_id,boarding_position,alighting_position", "1,2,20250303,slow,1,2", "1,1,20250303,loop,1,5"),
		want: []string{"3 loop@9:00 1>5 + slow@8:00 1>2"},
	},
	{
		name: "the nearest departure at that stop, then the earlier",
		legs: table(routeHeader, "1,20250303,R1,B,C,8:07", "2,20250303,R1,B,C,8:08", "3,20250303,R1,B,C,8:08:01", "4,20250303,R1,A,C,8:01"),
		want: []string{"3 fast@8:02 2>3", "3 fast@8:02 2>3", "3 slow@8:00 2>3", "3 slow@8:00 1>3"},
	},
	{
		name: "thirty minutes at most from a route's departure",
		legs: table(routeHeader, "1,20250303,R1,A,B,9:00:00", "2,20250303,R1,A,B,9:00:01"),
		want: []string{"3 later@8:30 1>2"}, rejected: map[reason]int64{tapTooFar: 1}, mentions: `legs.csv line 3, boarding_time "9:00:01"`,
	},
	{
		name: "a wider gap", options: Options{MaxTapGap: time.Hour},
		legs: table(routeHeader, "1,20250303,R1,A,B,9:20"), want: []string{"3 later@8:30 1>2"},
	},
	{
		name: "loops",
		legs: table(tripHeader, "1,20250303,loop,A,B,", "2,20250303,loop,A,B,9:29", "3,20250303,loop,A,A,9:30", "4,20250303,loop,C,B,"),
		want: []string{"3 loop@9:00 1>2", "3 loop@9:00 4>5", "3 loop@9:00 1>4", "3 loop@9:00 3>5"},
	},
	{
		name: "frequencies need a time",
		legs: table(tripHeader, "1,20250303,metro,C,007,7:26", "2,20250303,metro,P1,C,15:00", "3,20250303,metro,P1,C,"),
		want: []string{"3 metro@7:20 2>3", "3 metro@7:50 1>2"}, rejected: map[reason]int64{noTimeForRepeats: 1},
	},
	{
		name: "a station stands for its platforms",
		legs: table(routeHeader, "1,20250303,M,ST,007,7:09", "2,20250303,M,007,ST,10:00", "3,20250303,M,007,P1,10:00"),
		want: []string{"3 metro@7:10 1>3", "3 back@10:00 1>2"}, rejected: map[reason]int64{rideNotOnRoute: 1},
	},
	{
		name: "stop sequences",
		legs: table("service_date,trip_id,boarding_stop_id,boarding_stop_sequence,alighting_stop_sequence",
			"20250303,slow,,10,30.0", "20250303,loop,A,4,6", "20250303,loop,,1,5", "20250303,slow,B,10,30", "20250303,slow,,x,30"),
		want: []string{"3 slow@8:00 1>3", "3 loop@9:00 4>6", "3 loop@9:00 1>5"}, rejected: map[reason]int64{rideNotOnTrip: 1, badValue: 1},
	},
	{
		name: "short names and codes",
		legs: table("service_date,route_short_name,boarding_stop_code,alighting_stop_code,boarding_time",
			"20250303,1,101,102,8:00", "20250303,Metro,200,103,7:00", "20250303,1,300,101,12:00", "20250303,X,101,102,12:00"),
		want: []string{"3 slow@8:00 1>2", "3 metro@7:00 1>2"}, rejected: map[reason]int64{sharedStopCode: 1, rideNotOnRoute: 1},
	},
	{
		name: "short names and codes in the columns for ids",
		legs: table(routeHeader, "1,20250303,L,103,104.0,9:20"), want: []string{"3 loop@9:00 3>6"}, mentions: "read as a stop_code: 2",
	},
	{
		name:  "a short name that is another route's id",
		feed:  testfeed.Files{"routes.txt": "route_id,route_short_name\nR1,M\nLOOP,L\nM,Metro\n"},
		legs:  table(routeHeader, "1,20250303,L,C,D,9:20", "2,20250303,M,A,B,8:00"),
		fails: `line 3, route_id "M" is ambiguous: it is a route_id and also another's route_short_name`,
	},
	{
		name: "leading zeros lost", legs: table(tripHeader, "1,20250303,back,7,P2,"),
		rejected: map[reason]int64{lostZeros: 1}, mentions: `boarding_stop_id "7", where the feed has "007"`,
	},
	{
		name: "leading zeros that the feed has lost", legs: table("service_date,trip_id,boarding_stop_code,alighting_stop_id", "20250303,slow,0101,B"),
		rejected: map[reason]int64{lostZeros: 1}, mentions: `boarding_stop_code "0101", where the feed has "101"`,
	},
	{
		name: "card numbers rounded", legs: table(tripHeader, "4.92918E+15,20250303,slow,A,B,", "4.92918E+15,20250303,fast,A,B,"),
		rejected: map[reason]int64{roundedID: 2},
	},
	{
		name: "timestamps in the agency's zone, on both sides of a clock change",
		legs: table(stampHeader, "1,R1,A,B,2025-03-03 08:30:10", "1,R1,A,B,2025-03-07T13:30:00Z", "1,R1,A,B,2025-03-10T12:30:00Z", "1,R1,A,B,2025-03-11T18:00:00+05:30"),
		want: []string{"3 later@8:30 1>2", "7 later@8:30 1>2", "10 later@8:30 1>2", "11 later@8:30 1>2"},
	},
	{name: "an offset without a zone", feed: noAgency, legs: table(stampHeader, "1,R1,A,B,2025-03-07T08:30:00Z"), fails: "give --timezone"},
	{
		name: "a zone given", feed: noAgency, options: Options{TimeZone: time.UTC},
		legs: table(stampHeader, "1,R1,A,B,2025-03-07T08:30:00Z"), want: []string{"7 later@8:30 1>2"},
	},
	{
		name: "timestamps across midnight",
		legs: table(stampHeader, "1,N,B,C,2025-03-08 00:29", "1,N,A,B,2025-03-07 23:50", "2,N,D,A,2025-03-02 23:59:50", "3,N,B,C,2025-04-01 00:30", "4,N,B,C,2025-03-03 00:30"),
		want: []string{"7 night@23:50 1>2 + night@23:50 2>3", "3 dawn@0:00 1>2", "31 night@23:50 2>3"}, rejected: map[reason]int64{tapTooFar: 1},
	},
	{
		name: "timestamps with a trip id",
		legs: table(tripHeader, "1,,night,B,C,2025-03-04 00:31", "2,20250304,night,B,C,2025-03-05 00:31", "3,,slow,A,B,2025-03-08 08:00", "4,,night,B,C,2025-03-03 00:30", "5,20250304,slow,A,B,1899-12-30 08:00"),
		want: []string{"3 night@23:50 2>3", "4 night@23:50 2>3"}, rejected: map[reason]int64{notScheduled: 2, timeOffDate: 1},
	},
	{
		name: "a calendar date and a time in two columns",
		legs: table("boarding_date,route_id,boarding_stop_id,alighting_stop_id,boarding_time", "2025-03-04,N,B,C,12:30 AM"),
		want: []string{"3 night@23:50 2>3"},
	},
	{
		name: "a clock that has wrapped at midnight",
		legs: table(routeHeader, "1,20250303,N,B,C,0:30", "1,20250303,N,A,B,23:50"),
		want: []string{"3 night@23:50 1>2 + night@23:50 2>3"}, mentions: "read as 24 hours later: 1",
	},
	{
		name: "transfers in the feed's rider_trip.txt",
		feed: testfeed.Files{"rider_trip.txt": table(riderHeader, "a,1,20250303,loop,C,D", "a,0,20250303,slow,A,C", "b,1,20250303,fast,A,B",
			"a,0,20250303,back,007,P2", "a,1,20250304,x1,E,A", "b,,20250303,later,B,C")[0]},
		want:     []string{"3 slow@8:00 1>3 + loop@9:00 3>6", "3 back@10:00 1>2", "4 x1@12:00 1>2", "3 fast@8:02 1>2", "3 later@8:30 2>3"},
		mentions: "no earlier leg that day, stored as first legs: 2",
	},
	{
		name: "a rejected leg takes its trip, and not the rider's others",
		legs: table(riderHeader, "a,0,20250303,slow,A,C", "a,0,20250303,loop,C,D", "a,1,20250303,ghost,D,007", "a,1,20250303,back,007,P2", "a,0,20250303,x1,E,A"),
		want: []string{"3 slow@8:00 1>3", "3 x1@12:00 1>2"}, rejected: map[reason]int64{unknownTrip: 1, siblingRejected: 2},
	},
	{
		name: "a rejected timestamp takes the trip near it, not the next day's with that id",
		legs: table(stampHeader, "1,N,A,B,2025-03-03 23:50", "1,N,B,Z,2025-03-04 00:30", "1,R1,A,B,2025-03-04 08:00"),
		want: []string{"4 slow@8:00 1>2"}, rejected: map[reason]int64{unknownStop: 1, siblingRejected: 1},
	},
	{
		name: "a leg with a bad date takes its trip where the id is on one date only",
		legs: table(tripHeader, "1,20250303,slow,A,B,", "1,20250332,loop,C,D,", "2,20250303,fast,A,B,", "2,20250304,fast,A,B,", "2,soon,loop,C,D,"),
		want: []string{"3 fast@8:02 1>2", "4 fast@8:02 1>2"}, rejected: map[reason]int64{badDate: 2, siblingRejected: 1},
	},
	{
		name: "each fault has its reason",
		legs: append(table(tripHeader, ",20250303,slow,A,,", ",20250303,slow,,B,", ",20250303,,A,B,", ",20250301,slow,A,B,", ",20250303,slow,B,A,",
			",,slow,A,B,8:00", ",45000,slow,A,B,", ",20250303,slow,A,B,noon"),
			table(routeHeader, ",20250303,R9,A,B,8:00", ",20250303,R1,A,B,", ",20250301,R1,A,B,8:00")...),
		rejected: map[reason]int64{
			noAlightingStop: 1, noBoardingStop: 1, noTripOrRoute: 1, notScheduled: 1, rideNotOnTrip: 1, noDate: 1, serialDate: 1, badTime: 1,
			unknownRoute: 1, noTimeForRoute: 1, routeNotScheduled: 1,
		},
	},
	{
		name: "taps without exits", legs: table("service_date,route_id,boarding_stop_id,boarding_time", "20250303,R1,A,8:00"),
		rejected: map[reason]int64{noAlightingStop: 1}, mentions: "destinations must be inferred first",
	},
	{
		name: "ridership of another period", legs: table(tripHeader, "1,20240108,old,A,B,", "2,20240119,old,A,B,"),
		rejected: map[reason]int64{outsideCalendar: 2}, mentions: "the ridership covers 2024-01-08 to 2024-01-19, the feed 2025-03-01 to 2025-03-31",
	},
	{
		name: "timestamps of another period", legs: table(stampHeader, "1,OLD,A,B,2024-01-08 08:00"),
		rejected: map[reason]int64{outsideCalendar: 1}, mentions: "the ridership covers 2024-01-08, the feed 2025-03-01 to 2025-03-31",
	},
	{
		name: "an id that is not a trip's", legs: table(tripHeader, legsAtEachSecond(13)...),
		want: []string{"3" + strings.Repeat(" slow@8:00 1>2 +", 12) + " slow@8:00 1>2"}, mentions: "trips of over 12 legs",
	},
	{
		name: "columns under other names", options: Options{Columns: map[string]string{"rider_trip_id": "trip_id", "route_id": "Línea"}},
		legs: table("trip_id,service_date,LÍNEA,boarding_stop_id,alighting_stop_id,boarding_time", "9,20250303,R1,A,C,8:00", "9,20250303,LOOP,C,D,9:20"),
		want: []string{"3 slow@8:00 1>3 + loop@9:00 3>6"},
	},
	{
		name: "a short name of two routes is settled by the stops, or not at all",
		feed: testfeed.Files{"routes.txt": "route_id,route_short_name\nR1,1\nLOOP,1\n"},
		legs: table(routeHeader, "1,20250303,1,C,D,9:20", "2,20250303,1,A,B,7:59", "3,20250303,1,A,B,8:45"),
		want: []string{"3 loop@9:00 3>6", "3 slow@8:00 1>2"}, rejected: map[reason]int64{sharedRouteName: 1},
	},
	{
		name: "a connection is not to a run that has left, also with no times or with positions",
		legs: append(table(tripHeader, "1,20250303,metro,P1,C,7:10", "1,20250303,metro,C,007,7:11", "2,20250303,metro,ST,007,7:20", "2,20250303,metro,ST,C,7:21"),
			table("rider_trip_id,leg_no,service_date,trip_id,boarding_stop_id,alighting_stop_id", "3,1,20250303,loop,B,C", "3,2,20250303,loop,A,B")...),
		want: []string{"3 metro@7:10 1>2 + metro@7:10 2>3", "3 metro@7:20 1>3 + metro@7:30 1>2", "3 loop@9:00 2>3 + loop@9:00 4>5"},
	},
	{
		name: "through a terminal on one block, but not round and past the boarding stop", feed: blocks,
		legs:     table(tripHeader, "1,20250303,out,B,D,", "2,20250303,out,B,A,", "3,20250303,on,B,C,", "4,20250303,round,C,B,12:41"),
		want:     []string{"3 out@8:00 2>3 + on@8:25 1>2", "3 round@12:20 3>4 + round@12:50 1>2"},
		rejected: map[reason]int64{rideNotOnTrip: 2},
	},
	{
		name: "a card's leg in two exports is one, and twice in one export is two",
		legs: append(table("rider_id,"+tripHeader, "c,,20250303,slow,A,B,8:00", "c,,20250303,slow,A,B,8:00", ",,20250303,fast,A,B,8:02"),
			table("rider_id,"+tripHeader, "c,,20250303,slow,A,B,8:00", "c,,20250303,slow,A,B,8:00", "c,,20250303,slow,A,B,8:00", ",,20250303,fast,A,B,8:02")...),
		want:     []string{"3 slow@8:00 1>2", "3 slow@8:00 1>2", "3 slow@8:00 1>2", "3 fast@8:02 1>2", "3 fast@8:02 1>2"},
		mentions: "overlapping export has them again: 2",
	},
	{
		name: "a copy of a file, in another order",
		legs: append(table(tripHeader, ",20250303,slow,A,B,", ",20250303,fast,A,B,"), table(tripHeader, ",20250303,fast,A,B,", ",20250303,slow,A,B,")...),
		want: []string{"3 slow@8:00 1>2", "3 fast@8:02 1>2"}, mentions: "the same file has been taken already: 2",
	},
	{
		name: "a feed that ignores the rule for a change of the clocks", feed: everyDay,
		legs: table(stampHeader, "1,N,D,A,2025-03-09 00:00:20"), want: []string{"9 dawn@0:00 1>2"}, mentions: "only by the wall clock",
	},
	{
		name: "a tap on the evening before the clocks go forward is for the next date's first bus", feed: everyDay,
		legs: table(stampHeader, "1,N,D,A,2025-03-08 23:00:20", "2,N,D,A,2025-03-09T04:00:20Z"), want: []string{"9 dawn@0:00 1>2", "9 dawn@0:00 1>2"},
	},
	{
		name: "a spreadsheet's numbers for the feed's dates", legs: table(tripHeader, "1,45719,slow,A,B,", "2,,metro,P1,C,45720.3056", "3,44259,fast,A,B,n/a"),
		want: []string{"3 slow@8:00 1>2", "4 metro@7:20 1>2", "5 fast@8:02 1>2"},
	},
	{
		name: "weights hold the total of each pair of stops", options: Options{Columns: map[string]string{"weight": "w"}},
		legs: table(tripHeader+",w", "1,20250303,slow,A,B,,0.5", "2,20250303,slow,A,C,,0.5", "3,20250303,fast,A,B,,0.5", "4,20250303,fast,A,C,,1.5",
			"5,20250303,later,B,C,,2", "5,20250303,loop,C,D,,", "6,20250303,later,A,B,,", "7,20250303,later,A,B,,-1", "8,20250303,later,A,B,,0"),
		want:     []string{"3 slow@8:00 1>2", "3 slow@8:00 1>3", "3 fast@8:02 1>3", "3 later@8:30 2>3 + loop@9:00 3>6", "3 later@8:30 2>3 + loop@9:00 3>6"},
		rejected: map[reason]int64{missingWeight: 1, negativeCount: 1},
	},
	{name: "a weight is never read unasked", legs: table(tripHeader+",weight", "1,20250303,slow,A,B,,70"), want: []string{"3 slow@8:00 1>2"}},
	{name: "a column that is nowhere", options: Options{Columns: map[string]string{"rider_id": "Card"}}, legs: table(tripHeader), fails: "no input has such a column"},
	{name: "a missing column", legs: table("service_date,route_id,boarding_stop_id,alighting_stop_id"), fails: "has no column boarding_time"},
	{name: "no ridership", fails: "give --legs or --counts"},
}

func legsAtEachSecond(count int) (rows []string) {
	for second := range count {
		rows = append(rows, "1,20250303,slow,A,B,"+clock(8*3600+second))
	}
	return rows
}

func TestLegs(t *testing.T) { check(t, legScenarios) }
