package routing

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"ridewire/ingest/internal/gtfs"
	"ridewire/ingest/internal/warn"
	"ridewire/internal/testing/testfeed"
	"ridewire/internal/transit"
)

const testStops = 12

// randomFeed has loops, journeys that overtake, and calls with no pickup or no drop-off.
func randomFeed(t *testing.T, random *rand.Rand) *gtfs.Feed {
	files := testfeed.Files{
		"routes.txt": "route_id\nr\n", "calendar_dates.txt": "service_id,date,exception_type\ns,20250303,1\n", "stops.txt": "stop_id\n",
		"trips.txt": "route_id,service_id,trip_id\n", "stop_times.txt": "trip_id,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n",
	}
	for stop := range testStops {
		files["stops.txt"] += fmt.Sprintln(stop)
	}
	for line := range 6 {
		stops := append(random.Perm(testStops)[:4], random.IntN(testStops))
		for journey := range 6 {
			files["trips.txt"] += fmt.Sprintf("r,s,%d-%d\n", line, journey)
			seconds := 8*3600 + random.Int32N(3600)
			for i, stop := range stops {
				seconds += 1 + random.Int32N(600)
				files["stop_times.txt"] += fmt.Sprintf("%d-%d,%s,%d,%d,%d,%d\n", line, journey, transit.AppendClock(nil, seconds), stop, i, random.IntN(12)/11, random.IntN(12)/11)
			}
		}
	}
	feed, err := gtfs.Read(files.Write(t), gtfs.Options{Warnings: &warn.List{}})
	if err != nil {
		t.Fatal(err)
	}
	return feed
}

// earliestByTrial tries every ride in each round.
func earliestByTrial(feed *gtfs.Feed, q Query) []int32 {
	ready, arrived := never(testStops), never(testStops)
	ready[q.From[0].To] = q.Start
	for range Rounds {
		for _, trip := range feed.Trips {
			start, stops, times := feed.Schedule.Runs[trip.Runs[0]].Start, feed.Schedule.Lines[trip.Line].Stops, feed.Schedule.Profiles[trip.Profile]
			isAboard := false
			for i, stop := range stops {
				if isAboard && (trip.Barred == nil || trip.Barred[i]&gtfs.NoDropOff == 0) {
					arrived[stop] = min(arrived[stop], start+times.Arrivals[i])
				}
				isAboard = isAboard || ready[stop] <= start+times.Departures[i] && (trip.Barred == nil || trip.Barred[i]&gtfs.NoPickup == 0)
			}
		}
		for stop, time := range arrived {
			for _, link := range q.Links[stop] {
				if time != Never {
					ready[link.To] = min(ready[link.To], time+link.Seconds)
				}
			}
		}
	}
	return arrived
}

func TestSearchesFindTheEarliestArrivals(t *testing.T) {
	random, reached := rand.New(rand.NewPCG(1, 2)), 0
	for range 20 {
		feed, links := randomFeed(t, random), make([][]Link, testStops)
		for stop := range links {
			links[stop] = []Link{{int32(stop), random.Int32N(120)}, {random.Int32N(testStops), random.Int32N(400)}}
		}
		date, _ := feed.Calendar.Range()
		timetable := NewTimetable(feed, time.UTC, date, 0, transit.SecondsPerDay)
		search, bounds := NewSearch(timetable), NewBounds(timetable, links, testStops)
		for from := range int32(testStops) {
			q := Query{From: []Link{{To: from}}, Start: 8*3600 + random.Int32N(3600), Modes: AllModes, Links: links}
			for goal, want := range earliestByTrial(feed, q) {
				q.Until, q.ToGoal = transit.SecondsPerDay, nil
				search.Run(q)
				got := search.Earliest(int32(goal))
				q.Until, q.ToGoal = min(want, q.Until), bounds.To(int32(goal), []Link{{To: int32(goal)}})
				search.Run(q)
				if bounded := search.Earliest(int32(goal)); got != want || bounded != want {
					t.Fatalf("from %d to %d: got %d, and %d with bounds; want %d", from, goal, got, bounded, want)
				}
				if want != Never {
					reached++
				}
			}
		}
	}
	if reached < 1000 {
		t.Errorf("only %d goals could be reached", reached)
	}
}
