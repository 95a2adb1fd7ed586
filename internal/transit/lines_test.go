package transit

import (
	"slices"
	"testing"
)

func network(stopIDs []string, lines ...Line) *Network {
	n := &Network{Routes: []Route{{ID: "R"}}, Lines: lines}
	for _, id := range stopIDs {
		n.Stops = append(n.Stops, Stop{ID: id})
	}
	return n
}

func checkIDs(t *testing.T, n *Network, want ...string) {
	t.Helper()
	var got []string
	for _, line := range n.Lines {
		got = append(got, line.ID)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLinesAreNumberedLongestFirstAndKeepTheirIDs(t *testing.T) {
	first := network([]string{"b", "a", "c"},
		Line{Stops: []int32{0, 2}}, Line{Stops: []int32{1, 2}}, Line{Stops: []int32{0, 1, 2}},
		Line{Direction: Absent, Stops: []int32{0, 2}})
	first.NameLines(nil)
	checkIDs(t, first, "R:0:3", "R:0:2", "R:0:1", "R::1")

	later := network([]string{"c", "b", "d", "a"}, Line{Stops: []int32{3, 1, 0, 2}}, Line{Stops: []int32{1, 0}})
	later.NameLines(first)
	checkIDs(t, later, "R:0:4", "R:0:3")
}
