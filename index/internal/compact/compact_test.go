package compact

import (
	"slices"
	"testing"

	"ridewire/index/internal/folder"
	"ridewire/internal/transit"
)

// largeCityDays returns days of which a segment holds 33.
func largeCityDays(first, count int) (days []folder.Day) {
	for date := first; date < first+count; date++ {
		days = append(days, folder.Day{Date: transit.Date(date), Legs: 505_000, Calls: 2_350_000})
	}
	return days
}

func whole(feed uint32, days []folder.Day) Piece {
	piece := Piece{Segment: folder.Segment{Days: days}, Keep: days}
	piece.Segment.Schedule.Checksum = feed
	return piece
}

// apply returns the segments after a plan, and how many days had to be rewritten.
func apply(pieces []Piece) (segments []Piece, rewritten int) {
	for _, group := range Plan(pieces, MaxDays) {
		var days []folder.Day
		for _, piece := range group {
			days = append(days, piece.Keep...)
		}
		if len(group) > 1 || !group[0].Whole() {
			rewritten += len(days)
		}
		segments = append(segments, whole(group[0].Segment.Schedule.Checksum, days))
	}
	return segments, rewritten
}

func lengths(segments []Piece) (days []int) {
	for _, segment := range segments {
		days = append(days, len(segment.Keep))
	}
	return days
}

func TestAYearOfNightsLeavesAboutTwelveSegmentsForLittleWork(t *testing.T) {
	for _, daysPerFeed := range []int{365, 31} {
		var segments []Piece
		work := 0
		for night := range 365 {
			var rewritten int
			segments, rewritten = apply(append(segments, whole(uint32(night/daysPerFeed), largeCityDays(night, 1))))
			if work += rewritten; len(segments) > night/31+3 || slices.Max(lengths(segments)) > 33 {
				t.Fatalf("after night %d the segments have %v days", night, lengths(segments))
			}
		}
		if work > 8*365 {
			t.Errorf("each day was rewritten %d times", work/365)
		}
	}
}

func TestPlans(t *testing.T) {
	month, cut, otherSettings := whole(1, largeCityDays(0, 31)), whole(1, largeCityDays(0, 31)), whole(1, largeCityDays(1, 1))
	cut.Keep, otherSettings.Segment.Settings.AcumM = cut.Keep[:30], "plain"
	for name, c := range map[string]struct {
		pieces []Piece
		want   []int
	}{
		"a night leaves a month alone":        {[]Piece{month, whole(1, largeCityDays(31, 1))}, []int{31, 1}},
		"months stay apart":                   {[]Piece{month, whole(1, largeCityDays(31, 30))}, []int{31, 30}},
		"a replaced day rejoins its month":    {[]Piece{whole(1, largeCityDays(30, 1)), cut}, []int{31}},
		"a new feed closes the old one's bin": {[]Piece{month, whole(1, largeCityDays(31, 1)), whole(2, largeCityDays(32, 1))}, []int{32, 1}},
		"settings are not mixed":              {[]Piece{whole(1, largeCityDays(0, 1)), otherSettings}, []int{1, 1}},
	} {
		if got, _ := apply(c.pieces); !slices.Equal(lengths(got), c.want) {
			t.Errorf("%s: got %v, want %v", name, lengths(got), c.want)
		}
	}
}

func TestCountsTakeMoreRoomThanCalls(t *testing.T) {
	day := folder.Day{Calls: maxCalls / 2}
	plain := Load{}.With(day)
	if day.Counted = true; !plain.Fits(1) || (Load{}).With(day).Fits(1) {
		t.Error("only the day without counts should fit")
	}
}
