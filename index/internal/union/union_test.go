package union

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"ridewire/internal/transit"
)

// drawFeed names each stop after the feed, and gives it a line of its own from the stop to itself.
func drawFeed(t *rapid.T, name string) Feed {
	ids := rapid.SliceOfDistinct(rapid.StringMatching("[a-e]"), rapid.ID).Draw(t, name)
	slices.Sort(ids)
	feed := Feed{Network: new(transit.Network), GTFSTripIDs: ids}
	for i, id := range ids {
		feed.Stops, feed.Routes = append(feed.Stops, transit.Stop{ID: id, Name: name}), append(feed.Routes, transit.Route{ID: id})
		feed.Lines = append(feed.Lines, transit.Line{ID: id, Route: int32(i), Stops: []int32{int32(i), int32(i)}})
	}
	return feed
}

func TestEveryCodeLeadsToItsIDAndTheLastFeedWins(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		feeds, names := make([]Feed, rapid.IntRange(0, 7).Draw(t, "feeds")), map[string]string{}
		for i := range feeds {
			feeds[i] = drawFeed(t, fmt.Sprint("feed ", i))
			for _, stop := range feeds[i].Stops {
				names[stop.ID] = stop.Name
			}
		}
		all, codes := Of(feeds)
		if want := slices.Sorted(maps.Keys(names)); !slices.Equal(all.GTFSTripIDs, want) || len(all.Lines) != len(want) {
			t.Fatalf("got %v and %v, want %v", all.GTFSTripIDs, all.Lines, want)
		}
		for i, feed := range feeds {
			for local, id := range feed.GTFSTripIDs {
				stop, line := all.Stops[global(codes[i].Stops, int32(local))], all.Lines[global(codes[i].Lines, int32(local))]
				got := append(all.StopIDs(&line), stop.ID, line.ID, all.Routes[line.Route].ID, all.GTFSTripIDs[global(codes[i].GTFSTrips, int32(local))])
				if !slices.Equal(slices.Compact(got), []string{id}) || stop.Name != names[id] || feed.Lines[local].Stops[0] != int32(local) {
					t.Fatalf("%s of feed %d leads to %+v and %+v", id, i, stop, line)
				}
			}
		}
	})
}
