package scantest

import (
	"testing"

	"ridewire/internal/scan"
)

func TestAnswerFiltersGroupsAndKeepsTies(t *testing.T) {
	table := &Table{Rows: []Row{
		{scan.Stop: 1, scan.Passengers: 2}, {scan.Stop: 2, scan.Passengers: 5}, {scan.Stop: 1, scan.Passengers: 3},
		{scan.Stop: 3, scan.Passengers: 4}, {scan.Stop: 9, scan.Passengers: 50},
	}}
	got := table.Answer(&scan.Query{
		Where: []scan.Box{{{Column: scan.Stop, In: scan.Between(1, 3)}}}, Keys: []scan.Key{{Column: scan.Stop}}, Grouped: true,
		Measures: []scan.Measure{{Function: scan.Sum, Column: scan.Passengers}, {Function: scan.Count}}, Top: &scan.Top{N: 1},
	})
	if want := [][]int64{{1, 5, 2}, {2, 5, 1}}; !Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
