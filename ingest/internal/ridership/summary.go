package ridership

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"ridewire/internal/transit"
)

// Totals account for every row: Read = LegRows + CountRows + Rejected + WithoutCounts + Repeated + LeftOut + Exits + NoRides,
// once each date's Day is taken.
type Totals struct {
	Read, Rejected, WithoutCounts, Repeated, LeftOut int64
	LegRows, CountRows                               int64 // rows stored
	Exits, NoRides                                   int64 // rows of taps that are an exit alone, and that are no ride

	Days, Journeys, Trips, Legs int64
	// Of the journeys with counts, those whose boardings and alightings differ, and those whose load is ever negative.
	CountedJourneys, Unbalanced, BelowZero int64
}

// Stored returns the number of rows stored.
func (t Totals) Stored() int64 { return t.LegRows + t.CountRows }

// Wanted returns the number of rows that no condition left out.
func (t Totals) Wanted() int64 { return t.Read - t.LeftOut }

// Summary is what became of the inputs.
type Summary struct {
	Totals
	FirstDate, LastDate transit.Date // of the days stored
	Rejections          []Rejection  // most frequent first
	Gaps                Gaps
	Roundings           []Rounding
	Inference           Inference
}

// Rounding gives the total of a quantity that had fractions, as read and as stored.
type Rounding struct {
	Of, Before string
	After      int64
}

// Rejection counts the rows rejected for one reason.
type Rejection struct {
	Reason string
	Rows   int64
	First  string // file, line and value
}

// Gaps says how far boarding times were from the departures matched.
type Gaps struct {
	Taps                          int64
	Median, Percentile95, Longest time.Duration
}

// Totals returns the counts so far.
func (r *Reader) Totals() Totals { return r.tally.Totals }

// Finish adds the last warnings and returns the summary. Call it once, after the last Day.
func (r *Reader) Finish() Summary {
	t := r.tally
	example := func(o occurrences) string { return o.example(r.inputs[o.first.input()]) }
	for _, warning := range []struct {
		text string
		rows occurrences
	}{
		{"times that fit a departure only after midnight, read as 24 hours later", t.readings[afterMidnight]},
		{"times near a change of the clocks that fit only by the wall clock, against the rule of GTFS, and were taken so", t.readings[byWallClock]},
		{"rows that fit both as written and in a named feed, taken as written", t.fitsNamedFeed},
		{"rows with passengers on a cancelled trip, which were not stored", t.cancelledRiders},
		{"rows left out because a blank made --where neither true nor false; coalesce gives a blank a value", t.unknownConditions},
		{"rows of counts added to an earlier row for the same call", t.repeatedCalls},
		{"rows stored once, as an overlapping export has them again", t.repeatedRows},
		{"rows passed over, as the same file has been taken already", t.repeatedFiles},
		{"taps that left by the station that they entered, and are no rides", t.turnedBack},
		{"exits that no ride leads to from their entry, for which another stop was inferred", t.unmetExits},
		{"taps with no place, put where their journey was at the time", t.placelessTaps},
		{"transfers with no earlier leg that day, stored as first legs", t.transfersFromNothing},
		{fmt.Sprintf("trips of over %d legs, which suggests that their id is not a trip's", manyLegs), t.longTrips},
	} {
		r.options.Warnings.CountMany(warning.text, warning.rows.count, example(warning.rows))
	}
	summary := Summary{Totals: t.Totals, FirstDate: t.stored.first, LastDate: t.stored.last, Gaps: t.gaps.summary()}
	summary.Inference, summary.Inference.LeastSure = r.inference, r.leastSure()
	if lone := t.Exits - t.joinedExits; lone > 0 {
		r.options.Warnings.Say("exits with no stop, or no entry of the same card before them, which were passed over: %d", lone)
	}
	for _, in := range r.inputs {
		if in.loadsOnLeaving > 4*in.loadsOnArriving {
			r.options.Warnings.Say("%s: with no load_type, load_count was read as the load on arriving, but it agrees with the counts "+
				"as the load on leaving; if it is that, give --compute load_type=1", in.Name)
		}
	}
	if t.hasFractions {
		summary.Roundings = append(summary.Roundings, t.boardings.describe("boardings"), t.alightings.describe("alightings"))
	}
	if r.hasWeights {
		summary.Roundings = append(summary.Roundings, t.weights.describe("the trips' weights"))
	}
	for why, rows := range t.rejections {
		if rows.count == 0 {
			continue
		}
		text := reasonTexts[why]
		if reason(why) == outsideCalendar {
			text += fmt.Sprintf(": the ridership covers %s, the feed %s", t.seen, r.network.dates)
		}
		summary.Rejections = append(summary.Rejections, Rejection{text, rows.count, example(rows)})
	}
	// The legs that went with another say nothing about the cause, so they come last.
	causes := summary.Rejections
	if t.rejections[siblingRejected].count > 0 {
		causes = causes[:len(causes)-1]
	}
	slices.SortStableFunc(causes, func(a, b Rejection) int { return cmp.Compare(b.Rows, a.Rows) })
	return summary
}
