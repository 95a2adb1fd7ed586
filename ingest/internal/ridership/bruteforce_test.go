package ridership

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ridewire/ingest/internal/gtfs"
	"ridewire/internal/testing/testfeed"
	"ridewire/internal/transit"
)

var randomStops = []string{"A", "B", "C", "P1", "P2"}

func clock(seconds int) string {
	return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

// randomFeed crowds many trips onto few stops and a coarse clock, so that loops, overtaking and ties abound.
func randomFeed(random *rand.Rand) testfeed.Files {
	trips, calls := "route_id,service_id,trip_id\n", "trip_id,stop_sequence,stop_id,departure_time,pickup_type,drop_off_type\n"
	frequencies := "trip_id,start_time,end_time,headway_secs\n"
	var patterns [][]string
	for range 14 {
		pattern := make([]string, 2+random.IntN(4))
		for i := range pattern {
			pattern[i] = randomStops[random.IntN(len(randomStops))]
		}
		patterns = append(patterns, pattern)
	}
	for trip := range 50 {
		trips += fmt.Sprintf("%s,%s,t%d\n", []string{"R1", "M"}[trip%2], []string{"WK", "WK", "TUE"}[random.IntN(3)], trip)
		seconds := 8*3600 + 300*random.IntN(24)
		for i, stop := range patterns[random.IntN(len(patterns))] {
			calls += fmt.Sprintf("t%d,%d,%s,%s,%d,%d\n", trip, i, stop, clock(seconds), random.IntN(5), random.IntN(5))
			seconds += 300 * (random.IntN(5) - 1)
		}
		if random.IntN(8) == 0 {
			frequencies += fmt.Sprintf("t%d,8:00,9:00,900\n", trip)
		}
	}
	return testfeed.Files{
		"trips.txt": trips, "stop_times.txt": calls, "frequencies.txt": frequencies,
		"calendar_dates.txt": "service_id,date,exception_type\nTUE,20250304,1\n",
	}
}

type plainLeg struct {
	rider, day, tap       int
	trip, route, from, to string
}

// bruteForce tries every call of every journey, and describes the best, or returns "".
func (l plainLeg) bruteForce(feed *gtfs.Feed, arrived int) (best string, arrives int) {
	s := &feed.Schedule
	standsFor := func(named string) func(string) bool {
		return func(stop string) bool { return stop == named || named == "ST" && stop[0] == 'P' }
	}
	bestRank := ""
	for journey, i := range feed.RunsOn(transit.Date(20147 + l.day)) {
		run := s.Runs[i]
		line := &s.Lines[run.Line]
		if run.GTFSTripID != l.trip && s.Routes[line.Route].ID != l.route {
			continue
		}
		stops := s.StopIDs(line)
		for on, stop := range stops {
			hops := 1 + slices.IndexFunc(stops[on+1:], standsFor(l.to))
			leaves := int(run.Start + s.Profiles[run.Profile].Departures[on])
			gap := max(leaves-l.tap, l.tap-leaves)
			if !standsFor(l.from)(stop) || hops == 0 || l.trip == "" && gap > 1800 {
				continue
			}
			barred := feed.Trips[slices.IndexFunc(feed.Trips, func(trip gtfs.Trip) bool { return trip.ID == run.GTFSTripID })].Barred
			isDoubtful := gap > 1800 || leaves < arrived || barred != nil && (barred[on]&gtfs.NoPickup != 0 || barred[on+hops]&gtfs.NoDropOff != 0)
			if rank := fmt.Sprintf("%t %06d %06d %d %s %04d %d", isDoubtful, gap, leaves, hops, line.ID, journey, on); best == "" || rank < bestRank {
				bestRank, best = rank, fmt.Sprintf("%s %d>%d", runName(run), on+1, on+hops+1)
				arrives = int(run.Start + s.Profiles[run.Profile].Arrivals[on+hops])
			}
		}
	}
	return best, arrives
}

func TestMatchingAgreesWithBruteForce(t *testing.T) {
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 0))
		files := randomFeed(random)
		feed, err := gtfs.Read(testfeed.Feed(files).Write(t), gtfs.Options{})
		if err != nil {
			t.Fatal(err)
		}
		feed.Schedule.NameLines(nil)
		places, trips := append([]string{"ST"}, randomStops...), map[[2]int][]plainLeg{}
		var text strings.Builder
		fmt.Fprintln(&text, "rider_trip_id,service_date,trip_id,route_id,boarding_stop_id,alighting_stop_id,boarding_time,padding")
		for range 1500 {
			l := plainLeg{rider: random.IntN(700), day: 3 + random.IntN(2), tap: 7*3600 + 150*random.IntN(96)}
			l.from, l.to = places[random.IntN(len(places))], places[random.IntN(len(places))]
			if l.route = []string{"R1", "M", ""}[random.IntN(3)]; l.route == "" {
				l.trip = fmt.Sprint("t", random.IntN(50))
			}
			// The padding spreads the rows over several blocks, and so over the workers.
			fmt.Fprintf(&text, "%d,2025-03-0%d,%s,%s,%s,%s,%s,%500d\n", l.rider, l.day, l.trip, l.route, l.from, l.to, clock(l.tap), 0)
			trips[[2]int{l.rider, l.day}] = append(trips[[2]int{l.rider, l.day}], l)
		}
		var want []string
		rejected := int64(0)
		for _, legs := range trips {
			slices.SortStableFunc(legs, func(a, b plainLeg) int { return a.tap - b.tap })
			var rides []string
			arrived := 0
			for _, l := range legs {
				ride, arrives := l.bruteForce(feed, arrived)
				rides, arrived = append(rides, ride), arrives
			}
			if slices.Contains(rides, "") {
				rejected += int64(len(legs))
			} else {
				want = append(want, fmt.Sprint(legs[0].day, " ", strings.Join(rides, " + ")))
			}
		}
		slices.Sort(want)
		got, err := scenario{feed: files, legs: []string{text.String()}}.run(t)
		if err != nil || len(want) < 100 || !slices.Equal(got.rows, want) || int64(strings.Count(got.rejects, "\n"))-1 != rejected {
			t.Fatalf("seed %d: %d trips and %d rejected rows, want %d and %d; %v", seed, len(got.rows), got.summary.Rejected, len(want), rejected, err)
		}
	}
}
