// Package compact decides how much goes in a segment, and which segments to merge.
//
// Segments with the same schedule and settings are packed, in date order, into bins that each fit one segment.
// A bin that later dates have passed is merged whole. The bin with the store's last date is still growing, and
// there a segment is rewritten only when those after it come near its size. So nightly builds end up with the
// segments of one large build, and a date is rewritten only a few times on the way.
package compact

import (
	"cmp"
	"slices"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/storefile"
)

// The most that a segment holds, unless a single date has more. They bound the memory of a build.
const (
	maxLegs  = 17_000_000
	maxCalls = 80_000_000
	// A call on a date with counts weighs as several, since its count is in memory until the segment is built.
	countedCallWeight = 3
	// MaxDays bounds the calendar of a small network, and the work of replacing one date.
	MaxDays = 366
)

const (
	// A growing bin's segment is merged with those after it unless it is over ratio times their size,
	ratio = 3
	// and always if together they fill less than this share of a segment, because then it takes no time.
	trivial = 1.0 / 64
)

// Load is how much some days ask of a segment.
type Load struct {
	days        int
	legs, calls int64
}

// With returns the load with more days.
func (l Load) With(days ...folder.Day) Load {
	for _, day := range days {
		if day.Counted {
			day.Calls *= countedCallWeight
		}
		l = Load{l.days + 1, l.legs + day.Legs, l.calls + day.Calls}
	}
	return l
}

// Fits reports whether one segment, of at most so many dates, can hold the load.
func (l Load) Fits(maxDays int) bool { return l.days <= maxDays && l.share() <= 1 }

func (l Load) share() float64 { return max(float64(l.legs)/maxLegs, float64(l.calls)/maxCalls) }

// Piece is the days of a segment that the store is to keep. There is at least one.
type Piece struct {
	Segment folder.Segment
	Keep    []folder.Day
}

// Whole reports whether all the segment's days are kept.
func (p *Piece) Whole() bool { return len(p.Keep) == len(p.Segment.Days) }

// Plan groups pieces into the segments that the store should have.
func Plan(pieces []Piece, maxDays int) (groups [][]Piece) {
	pieces = slices.Clone(pieces)
	slices.SortFunc(pieces, func(a, b Piece) int { return cmp.Compare(a.Keep[0].Date, b.Keep[0].Date) })
	bins, growing := pack(pieces, maxDays)
	for i, bin := range bins {
		apart := 0
		if i == growing {
			apart = leftApart(bin)
		}
		groups = append(slices.AppendSeq(groups, slices.Chunk(bin[:apart], 1)), bin[apart:])
	}
	return groups
}

func pack(pieces []Piece, maxDays int) (bins [][]Piece, growing int) {
	type kind struct {
		schedule storefile.Reference
		settings folder.Settings
	}
	open := map[kind]int{}
	var loads []Load
	var latest *folder.Day
	for _, piece := range pieces {
		k := kind{piece.Segment.Schedule, piece.Segment.Settings}
		bin, found := open[k]
		if !found || !loads[bin].With(piece.Keep...).Fits(maxDays) {
			bin, open[k] = len(bins), len(bins)
			bins, loads = append(bins, nil), append(loads, Load{})
		}
		bins[bin], loads[bin] = append(bins[bin], piece), loads[bin].With(piece.Keep...)
		if last := &piece.Keep[len(piece.Keep)-1]; latest == nil || last.Date > latest.Date {
			latest, growing = last, bin
		}
	}
	return bins, growing
}

// leftApart returns how many of a growing bin's first pieces are not worth merging yet.
func leftApart(bin []Piece) int {
	apart, after := len(bin)-1, Load{}
	for i, piece := range slices.Backward(bin) {
		together := after.With(piece.Keep...)
		if !piece.Whole() || together.share() < trivial || (Load{}).With(piece.Keep...).share() <= ratio*after.share() {
			apart = i
		}
		after = together
	}
	return apart
}
