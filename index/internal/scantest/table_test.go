package scantest

import (
	"slices"
	"testing"

	"ridewire/internal/scan"
	"ridewire/internal/testing/testcity"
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

// The index's tests ask about every column of these tables, so a column that a scan does not handle fails them.
func TestTheReferenceHasEveryColumnOfEveryTable(t *testing.T) {
	schedule, days := testcity.Awkward(1)
	var trips []string
	for _, run := range schedule.Runs {
		trips = append(trips, run.GTFSTripID)
	}
	tables := Tables(schedule, days, &schedule.Network, trips)
	for table := scan.Journeys; table < scan.TableLimit; table++ {
		for column := range scan.Attribute(0) {
			// These are those of stop_boardings, and are tested through a join of the two tables.
			joined := table == scan.JourneyLoad && (column == scan.Boardings || column == scan.Alightings)
			if !joined && table.Has(column) != slices.Contains(tables[table].Columns, column) {
				t.Errorf("%s and its reference differ in column %d", table, column)
			}
		}
	}
}
