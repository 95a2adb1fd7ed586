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
	ridership.Summary
	Warnings    []string
	RejectsFile string // empty if none was written
	// Committed is set once the store has changed. Until then the rows "stored" are only those that fit.
	Committed bool
}

// verdict returns why a build that read everything must not be committed.
func (r *Report) verdict(allowance Allowance) error {
	cause := ""
	if len(r.Rejections) > 0 {
		cause = fmt.Sprintf("\nmost common reason: %s (first: %s)", r.Rejections[0].Reason, r.Rejections[0].First)
	}
	switch {
	case !allowance.allows(r.Totals):
		return fmt.Errorf("%d of %d rows (%.3g%%) do not fit, more than --max-rejected %s allows; the store is unchanged%s",
			r.Rejected, r.Read, 100*float64(r.Rejected)/float64(r.Read), allowance, cause)
	case r.Read == 0:
		return errors.New("the ridership files have no rows; the store is unchanged")
	case r.Stored() == 0:
		return fmt.Errorf("none of the %d rows has ridership that fits; the store is unchanged%s", r.Read, cause)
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
	stored := "stored"
	if !r.Committed {
		stored = "that fit"
	}
	fmt.Fprintf(out, "Rows: %d read = %d %s + %d rejected + %d without counts\n", r.Read, r.Stored(), stored, r.Rejected, r.WithoutCounts)
	if r.Rejected > 0 {
		r.printRejections(out)
	}
	if g := r.Gaps; g.Taps > 0 {
		fmt.Fprintf(out, "Taps from the departures matched: median %s, 95%% within %s, furthest %s\n", g.Median, g.Percentile95, g.Longest)
	}
	if r.CountedJourneys > 0 {
		fmt.Fprintf(out, "Counted journeys: %d, of which %d do not balance and %d go below zero\n", r.CountedJourneys, r.Unbalanced, r.BelowZero)
	}
	if r.Committed {
		fmt.Fprintf(out, "Stored %s: %s", describeDates(r.Days, r.FirstDate, r.LastDate), plural(r.Journeys, "journey"))
		if r.Trips > 0 {
			fmt.Fprintf(out, ", %s of %s", plural(r.Trips, "trip"), plural(r.Legs, "leg"))
		}
		fmt.Fprintln(out)
	}
}

func (r *Report) printRejections(out io.Writer) {
	if r.RejectsFile != "" {
		fmt.Fprintf(out, "Rejected rows are in %s:\n", r.RejectsFile)
	}
	width := len(fmt.Sprint(r.Rejected))
	for _, rejection := range r.Rejections {
		fmt.Fprintf(out, "  %*d  %s (first: %s)\n", width, rejection.Rows, rejection.Reason, rejection.First)
	}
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
