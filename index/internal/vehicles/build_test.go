package vehicles

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"ridewire/index/internal/scantest"
	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/scan"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

// checkTables compares every row, the row counts and the bounds with the reference.
func checkTables(t *testing.T, x *Index, schedule *transit.Schedule, days []*transit.Day) {
	t.Helper()
	if err := x.Verify(); err != nil {
		t.Fatal(err)
	}
	for _, table := range plainTables(x.net, schedule, days) {
		q := table.Everything()
		if !scantest.Equal(run(t, x, q, nil), table.Answer(q)) || x.RowCount(table.Table) != int64(len(table.Rows)) {
			t.Errorf("table %d differs from the reference", table.Table)
		}
		for _, row := range table.Rows {
			for _, column := range table.Columns {
				if row[column] != scan.Null && !(scan.Set{x.Bounds(column)}).Contains(row[column]) {
					t.Fatalf("column %d has %d, outside %v", column, row[column], x.Bounds(column))
				}
			}
		}
	}
}

func TestDecodedCountsBuildTheSameSections(t *testing.T) {
	schedule, days := testcity.Awkward(7)
	days = slices.DeleteFunc(days, func(day *transit.Day) bool { return len(day.Counts) == 0 })
	for _, form := range forms {
		first := mustBuild(t, schedule, days, Options{Form: form})
		var decodedDays []*transit.Day
		for day := range days {
			decoded := first.net.DecodeDay(day)
			decoded.Day.Counts = first.Counts(day, decoded)
			decodedDays = append(decodedDays, decoded.Day)
		}
		testcity.Check(t, first.net.Decode(), decodedDays)
		second := mustBuild(t, first.net.Decode(), decodedDays, Options{Form: form})
		checkTables(t, second.Index, schedule, days)
		for i, section := range first.sections {
			if !bytes.Equal(section.Data, second.sections[i].Data) {
				t.Errorf("%s: section %s changed", form, section.Name)
			}
		}
	}
}

func TestADayOfLegsHasNoCounts(t *testing.T) {
	schedule, days := testcity.Awkward(7)
	x := mustBuild(t, schedule, days, Options{})
	for i, day := range days {
		if counts := x.Counts(i, x.net.DecodeDay(i)); (len(counts) > 0) != (len(day.Counts) > 0) {
			t.Errorf("%s had %d counts, and decodes to %d", day.Date, len(day.Counts), len(counts))
		}
	}
}

func TestVerifyFindsAJourneyWronglyLeftOut(t *testing.T) {
	schedule, days := testcity.Awkward(7)
	for day, want := range []string{"missing on a date without counts", "not counted has riders"} {
		x := mustBuild(t, schedule, days, Options{})
		line := x.net.LineCount() - 3
		x.existingRows(line).unset(int(x.net.FirstRows(line)[day]), int(x.net.FirstRows(line)[day+1]))
		if err := x.Verify(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestTheLargestCountsAreExact(t *testing.T) {
	schedule, days := testcity.Awkward(8)
	for i := range days[1].Counts {
		count := &days[1].Counts[i]
		count.Boardings, count.Alightings = math.MaxInt32*int32(i%2), math.MaxInt32*int32(i%3%2)
		count.Load = []int32{math.MaxInt32, math.MinInt32 + 1}[i%5%2]
	}
	for _, form := range forms {
		checkTables(t, mustBuild(t, schedule, days, Options{Form: form, EveryRollUp: true}).Index, schedule, days)
	}
}

func TestSegmentsWithNothingInThem(t *testing.T) {
	schedule, days := testcity.Awkward(9)
	for _, days := range [][]*transit.Day{nil, {{Date: 20000}}, {{Date: 20000, Journeys: days[0].Journeys}}} {
		checkTables(t, mustBuild(t, schedule, days, Options{EveryRollUp: true}).Index, schedule, days)
	}
}

func TestBadRidershipIsRefused(t *testing.T) {
	for _, test := range []struct {
		want  string
		spoil func(legs []transit.Leg, counts []transit.Count)
	}{
		{"not on a journey", func(legs []transit.Leg, _ []transit.Count) { legs[3].Journey = -1 }},
		{"not on a journey", func(legs []transit.Leg, _ []transit.Count) { legs[3].Alighting = 99 }},
		{"not on a journey", func(legs []transit.Leg, _ []transit.Count) { legs[3].Boarding = legs[3].Alighting }},
		{"a count that is", func(_ []transit.Leg, counts []transit.Count) { counts[3].Boardings = -1 }},
		{"a count that is", func(_ []transit.Leg, counts []transit.Count) { counts[3] = counts[2] }},
		{"does not fit in an integer", func(_ []transit.Leg, counts []transit.Count) {
			for i := range counts {
				counts[i].Boardings = math.MaxInt32
			}
		}},
	} {
		schedule, days := testcity.Awkward(10)
		test.spoil(days[0].Legs, days[1].Counts)
		if _, err := buildSegment(schedule, days, Options{}); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want an error with %q", err, test.want)
		}
	}
}

func TestDamagedSectionsAreFound(t *testing.T) {
	schedule, days := tamed(11)
	s := mustBuild(t, schedule, days, Options{})
	for i, section := range s.sections {
		damaged := slices.Clone(s.sections)
		damaged[i].Data = section.Data[:len(section.Data)-8]
		if _, err := Open(s.net, finderOf(damaged)); !errors.Is(err, pack.ErrMalformed) || !strings.Contains(err.Error(), section.Name) {
			t.Errorf("a short section %s gave %v", section.Name, err)
		}
		for _, at := range []int{0, 8, len(section.Data) / 2, len(section.Data) / 3} {
			if section.Name == SectionSummary && at > 8 {
				continue // padding lies there
			}
			damaged[i].Data = slices.Clone(section.Data)
			damaged[i].Data[at&^7] ^= 0x11
			x, err := Open(s.net, finderOf(damaged))
			if err == nil {
				err = x.Verify()
			}
			if err == nil {
				t.Errorf("a change at byte %d of section %s was not found", at&^7, section.Name)
			}
		}
	}
}
