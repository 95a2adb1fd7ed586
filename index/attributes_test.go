package index

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/scantest"
	"ridewire/internal/scan"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

// Each date has values of its own and the first has none, so every segment's codes differ from the store's.
func TestAttributesKeepTheirValuesAcrossSegmentsAndRewrites(t *testing.T) {
	schedule, days := testcity.Awkward(1)
	random := rand.New(rand.NewPCG(1, 2))
	testcity.AddAttributes(days, random)
	for _, segmentDays := range []int{1, 0} {
		dir := newDir(t)
		for _, day := range days {
			check(t, buildOn(folder.OS{}, dir, Options{SegmentDays: segmentDays}, schedule, day))
		}
		check(t, Verify(t.Context(), dir, func(string) {}))
		_, s := openSnapshot(t, dir)
		for name, table := range scantest.Tables(schedule, days, s.Network(), s.GTFSTripIDs()) {
			if name == scan.TripLegs {
				adoptTripNumbers(t, s, table)
			}
			checkQuery(t, s, table, table.Everything())
			for i := 0; i < 100 && name.HoldsTrips(); i++ {
				checkQuery(t, s, table, table.RandomQuery(random))
			}
		}
	}
}

// withValues returns a day whose legs have so many attributes, with values that no other date has.
func withValues(date transit.Date, day *transit.Day, attributes, values int) *transit.Day {
	day = on(date, day)
	leg := day.Legs[0]
	day.Legs, day.TripEnds = nil, nil
	var a transit.Attribute
	for i := range values {
		day.Legs, day.TripEnds = append(day.Legs, leg), append(day.TripEnds, uint32(i+1))
		a.Values, a.Codes = append(a.Values, fmt.Sprint(date, i)), append(a.Codes, uint16(i+1))
	}
	for i := range attributes {
		a.Name = fmt.Sprint("category_", i)
		day.Attributes = append(day.Attributes, a)
	}
	return day
}

func TestTheLimitsOnAttributesAreThoseOfTheWholeStore(t *testing.T) {
	schedule, days := testcity.Small()
	dir, date := newDir(t), days[0].Date
	check(t, buildOn(folder.OS{}, dir, Options{SegmentDays: 1}, schedule, withValues(date, days[0], 8, 600)))
	before := namesIn(dir)
	for want, day := range map[string]*transit.Day{"category_0": withValues(date+1, days[0], 1, 401), "category_8": withValues(date+1, days[0], 9, 1)} {
		err := buildOn(folder.OS{}, dir, Options{SegmentDays: 1}, schedule, day)
		if err == nil || !strings.Contains(err.Error(), want) || !slices.Equal(namesIn(dir), before) {
			t.Errorf("got %v, want a refusal of %s that changes nothing", err, want)
		}
	}
	check(t, buildOn(folder.OS{}, dir, Options{SegmentDays: 1}, schedule, withValues(date+1, days[0], 1, 400)))
	if _, s := openSnapshot(t, dir); len(s.Attributes()[0].Values) != 1000 {
		t.Errorf("got %d values", len(s.Attributes()[0].Values))
	}
}

func TestHopsFollowTheShapeThroughARewriteAndAreOtherwiseStraight(t *testing.T) {
	schedule, days := testcity.Small()
	line := &schedule.Lines[0]
	for i := range line.Stops[1:] {
		line.Hops = append(line.Hops, transit.Hop{Meters: 100.5 + float64(i), Path: []transit.Point{{Lat: 40.5, Lon: -3.25}, {Lat: -33.125, Lon: float64(i)}}})
	}
	dir := newDir(t)
	check(t, buildOn(folder.OS{}, dir, Options{}, schedule, days...))
	_, err := Drop(dir, days[1].Date)
	check(t, err)
	_, s := openSnapshot(t, dir)
	for i, stored := range s.Network().Lines {
		want := s.Network().StraightHops(&stored)
		if stored.ID == line.ID {
			want = line.Hops
		}
		if got := s.Hops(i); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("line %s has the hops %v, want %v", stored.ID, got, want)
		}
	}
}
