package ingest

import (
	"errors"
	"fmt"
	"io"

	"ridewire/ingest/internal/ridership"
	"ridewire/internal/transit"
)

// Report says what a build did with its inputs.
type Report struct {
	// Read is every row of ridership. Those not Stored or Rejected had no counts, were repeats, exits or no rides, or
	// failed a condition.
	Read, Stored, Rejected int64
	// Trips and Legs are those that the rows stored became.
	Trips, Legs int64
	Warnings    []string
	RejectsFile string // empty if none was written
	// Committed is set once the store has changed. Until then the rows Stored are only those that fit.
	Committed bool

	summary     ridership.Summary
	removals    removals
	merged      []transit.Date
	score       *ridership.Score
	isDryRun    bool
	isInference bool // there is no store

	lines, straightLines int
}

func (r *Report) countShapes(lines []transit.Line) {
	r.lines = len(lines)
	for _, line := range lines {
		if line.Hops == nil {
			r.straightLines++
		}
	}
}

func (r *Report) summarize(s ridership.Summary) {
	r.summary, r.Read, r.Stored, r.Rejected, r.Trips, r.Legs = s, s.Read, s.Stored(), s.Rejected, s.Trips, s.Legs
	if r.isInference {
		r.Trips, r.Legs = s.Inference.Legs-s.Inference.Transfers, s.Inference.Legs
	}
}

// verdict returns why a build that read everything must not be committed.
func (r *Report) verdict(allowance Allowance) error {
	outcome, cause := "the store is unchanged", ""
	if r.isInference {
		outcome = "no file of legs was made"
	}
	if rejections := r.summary.Rejections; len(rejections) > 0 {
		cause = fmt.Sprintf("\nmost common reason: %s (first: %s)", rejections[0].Reason, rejections[0].First)
	}
	switch {
	case !allowance.allows(r.summary.Totals):
		return fmt.Errorf("%d of %d rows (%.3g%%) do not fit, more than --max-rejected %s allows; %s%s",
			r.Rejected, r.summary.Wanted(), 100*float64(r.Rejected)/float64(r.summary.Wanted()), allowance, outcome, cause)
	case r.Read == 0:
		return errors.New("the ridership files have no rows; " + outcome)
	case r.summary.Days == 0 && r.Legs == 0:
		return fmt.Errorf("none of the %d rows has ridership that fits; %s%s", r.Read, outcome, cause)
	}
	return nil
}

// Print writes the report for a person: the warnings to one stream and the rest to the other.
func (r *Report) Print(out, warnings io.Writer) {
	for _, warning := range r.Warnings {
		fmt.Fprintln(warnings, "warning:", warning)
	}
	if r.Read == 0 {
		return
	}
	r.printRows(out)
	s := &r.summary
	if g := s.Gaps; g.Taps > 0 {
		fmt.Fprintf(out, "Taps from the departures matched: median %s, 95%% within %s, furthest %s\n", g.Median, g.Percentile95, g.Longest)
	}
	for _, total := range s.Roundings {
		fmt.Fprintf(out, "Rounded %s: %s before, %d after\n", total.Of, total.Before, total.After)
	}
	if s.CountedJourneys > 0 {
		fmt.Fprintf(out, "Counted journeys: %d, of which %d do not balance and %d go below zero\n", s.CountedJourneys, s.Unbalanced, s.BelowZero)
	}
	printInference(out, &s.Inference)
	printScore(out, r.score)
	if !r.isInference {
		fmt.Fprintf(out, "Lines: %d = %d along their shapes + %d straight from stop to stop\n", r.lines, r.lines-r.straightLines, r.straightLines)
	}
	if r.Committed {
		r.printChange(out, "Removed", "Merged", "Stored")
	} else if r.isDryRun {
		r.printChange(out, "Would remove", "Would merge", "Would store")
		fmt.Fprintln(out, "This was a dry run; the store is unchanged.")
	}
}

func (r *Report) printRows(out io.Writer) {
	s, stored := &r.summary, "stored"
	if !r.Committed {
		stored = "that fit"
	}
	fmt.Fprintf(out, "Rows: %d read = %d %s + %d rejected + %d without counts", r.Read, r.Stored, stored, r.Rejected, s.WithoutCounts)
	if s.Exits > 0 {
		fmt.Fprintf(out, " + %s", plural(s.Exits, "exit"))
	}
	if s.NoRides > 0 {
		fmt.Fprintf(out, " + %d without a ride", s.NoRides)
	}
	if s.Repeated > 0 {
		fmt.Fprintf(out, " + %d repeated", s.Repeated)
	}
	if s.LeftOut > 0 {
		fmt.Fprintf(out, " + %d left out by --where", s.LeftOut)
	}
	fmt.Fprintln(out)
	if r.RejectsFile != "" && r.Rejected > 0 {
		fmt.Fprintf(out, "Rejected rows are in %s:\n", r.RejectsFile)
	}
	width := len(fmt.Sprint(r.Rejected))
	for _, rejection := range s.Rejections {
		fmt.Fprintf(out, "  %*d  %s (first: %s)\n", width, rejection.Rows, rejection.Reason, rejection.First)
	}
}

func (r *Report) printChange(out io.Writer, removed, merged, stored string) {
	s := &r.summary
	if len(r.removals) > 0 {
		fmt.Fprintln(out, removed, r.removals)
	}
	if n := len(r.merged); n > 0 {
		fmt.Fprintln(out, merged, "with what the store has of", describeDates(int64(n), r.merged[0], r.merged[n-1]))
	}
	fmt.Fprintf(out, "%s %s: %s", stored, describeDates(s.Days, s.FirstDate, s.LastDate), plural(s.Journeys, "journey"))
	if r.Trips > 0 {
		fmt.Fprintf(out, ", %s of %s", plural(r.Trips, "trip"), plural(r.Legs, "leg"))
	}
	fmt.Fprintln(out)
}

func describeDates(days int64, first, last transit.Date) string {
	if days == 1 {
		return first.String()
	}
	return fmt.Sprintf("%d dates from %s to %s", days, first, last)
}

func plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
