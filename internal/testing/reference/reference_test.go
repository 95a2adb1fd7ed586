package reference

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

func TestRowsFitTheirColumns(t *testing.T) {
	schedule, days := testcity.Awkward(1)
	testcity.AddAttributes(days, rand.New(rand.NewPCG(1, 1)))
	tables := Tables(schedule, days)
	if len(tables) != 11 {
		t.Fatalf("got %d tables", len(tables))
	}
	for name, table := range tables {
		if len(table.Rows) == 0 {
			t.Errorf("%s is empty", name)
		}
		for _, row := range table.Rows {
			if !slices.EqualFunc(table.Columns, row, fits) {
				t.Fatalf("%v does not fit %s", row, table.Definition())
			}
		}
	}
}

func fits(column Column, value sqltype.Value) bool {
	switch value.(type) {
	case int64:
		return column.Type.Kind == sqltype.IntKind
	case float64:
		return column.Type.Kind == sqltype.FloatKind
	case string:
		return column.Type.Kind == sqltype.TextKind
	}
	return value == nil
}

func TestTripsAreGroupedByTheirEndsAndTransfers(t *testing.T) {
	tables := Tables(testcity.Small())
	monday := time.Date(2025, 3, 3, 0, 0, 0, 0, time.UTC)
	date := int64(transit.DateOf(monday))
	at := func(d time.Duration) int64 { return monday.Add(d).UnixMicro() }
	for name, rows := range map[string][][]sqltype.Value{
		"od_counts": {
			{date, "A", "D", "1", "1:0:1", int64(1), "1", "1:0:1", at(7 * time.Hour), int64(7), int64(2)},
			{date, "A", "F", "1", "1:0:1", int64(1), "2", "2:0:1", at(7 * time.Hour), int64(7), int64(1)},
			{date, "C", "A", "1", "1:1:1", int64(2), "1", "1:1:1", at(24 * time.Hour), int64(0), int64(1)},
		},
		"transfer_counts": {
			{date, "C", "E", "1", "1:0:1", "2", "2:0:1", int64(1), at(445 * time.Minute), int64(7), int64(1)},
		},
	} {
		for _, want := range rows {
			if !slices.ContainsFunc(tables[name].Rows, func(row []sqltype.Value) bool { return slices.Equal(row, want) }) {
				t.Errorf("%s lacks %v", name, want)
			}
		}
	}
}

func TestCountsReplaceTheirRoutesLegsAndReportedLoadsRestartTheSum(t *testing.T) {
	schedule, days := testcity.Small()
	days[0].Counts = []transit.Count{
		{Journey: 0, Position: 0, Boardings: 5, Load: transit.Absent},
		{Journey: 0, Position: 1, Boardings: 1, Alightings: 2, Load: 10},
		{Journey: 0, Position: 2, Alightings: 12, Load: transit.Absent},
	}
	table := Tables(schedule, days[:1])["journey_load"]
	var loads []sqltype.Value
	for _, row := range table.Rows {
		loads = append(loads, row[table.Index("load")])
	}
	if want := []sqltype.Value{int64(5), int64(10), int64(-2), int64(1), int64(1), int64(0), int64(1)}; !slices.Equal(loads, want) {
		t.Errorf("got loads %v, want %v", loads, want)
	}
}
