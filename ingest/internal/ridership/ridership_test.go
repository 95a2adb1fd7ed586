package ridership

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"ridewire/ingest/internal/gtfs"
	"ridewire/ingest/internal/tabular"
	"ridewire/ingest/internal/warn"
	"ridewire/internal/testing/testfeed"
	"ridewire/internal/transit"
)

// scenario is some ridership for the test feed, and what must come of it.
type scenario struct {
	name         string
	feed         testfeed.Files
	legs, counts []string // the files' contents
	options      Options

	want     []string // as outcome.rows, in any order
	rejected map[reason]int64
	mentions string // in the warnings or the first rows of the rejections
	fails    string
}

type outcome struct {
	// rows has "DAY RUN ON>OFF + ..." for a trip and "DAY RUN #POSITION +ON -OFF =LOAD" for a count,
	// where RUN is trip@start and positions count from 1.
	rows     []string
	summary  Summary
	rejected map[reason]int64
	messages string
	rejects  string
}

func (s scenario) run(t testing.TB) (outcome, error) {
	warnings := &warn.List{}
	opener := tabular.NewOpener(tabular.Options{Warnings: warnings})
	defer opener.Close()
	feed, err := gtfs.Open(t.Context(), opener, []string{testfeed.Feed(s.feed).Write(t)}, warnings)
	if err != nil {
		t.Fatal(err)
	}
	feed.Schedule.NameLines(nil)
	options := s.options
	options.TimeZone = cmp.Or(options.TimeZone, feed.Location())
	options.Warnings, options.MaxTapGap = warnings, cmp.Or(options.MaxTapGap, 30*time.Minute)
	for _, content := range s.legs {
		options.Legs = append(options.Legs, testfeed.WriteFile(t, "legs.csv", content))
	}
	for _, content := range s.counts {
		options.Counts = append(options.Counts, testfeed.WriteFile(t, "counts.csv", content))
	}
	reader, err := Open(t.Context(), opener, feed, options)
	if err != nil {
		return outcome{}, err
	}
	defer reader.Close()
	if err := errors.Join(reader.Match(t.Context()), reader.Prepare(t.Context())); err != nil {
		return outcome{}, err
	}
	return collect(t, reader), nil
}

func collect(t testing.TB, reader *Reader) outcome {
	result := outcome{rejected: map[reason]int64{}}
	for _, date := range reader.Dates() {
		day, err := reader.Day(date)
		if err != nil {
			t.Fatal(err)
		}
		if day != nil {
			result.rows = append(result.rows, describe(t, day.Schedule, day.Day)...)
		}
	}
	slices.Sort(result.rows)
	result.summary = reader.Finish()
	if s := result.summary; s.Read != s.Stored()+s.Rejected+s.WithoutCounts+s.Repeated+s.LeftOut {
		t.Errorf("rows are unaccounted for: %+v", s.Totals)
	}
	for why, rows := range reader.tally.rejections {
		if rows.count > 0 {
			result.rejected[reason(why)] = rows.count
		}
	}
	var rejects strings.Builder
	if err := reader.WriteRejects(t.Context(), &rejects); err != nil {
		t.Fatal(err)
	}
	result.rejects, result.messages = rejects.String(), fmt.Sprint(reader.options.Warnings.Lines(), result.summary.Rejections)
	return result
}

func runName(run transit.Run) string {
	return fmt.Sprintf("%s@%d:%02d", run.GTFSTripID, run.Start/3600, run.Start/60%60)
}

func describe(t testing.TB, schedule *transit.Schedule, day *transit.Day) (rows []string) {
	name := func(journey int32, position uint16) string {
		run := schedule.Runs[day.Journeys[journey]]
		if int(position) >= len(schedule.Lines[run.Line].Stops) {
			t.Fatalf("%s has no position %d", runName(run), position)
		}
		return runName(run)
	}
	for trip := range day.TripEnds {
		var legs []string
		for _, leg := range day.Trip(trip) {
			if leg.Boarding >= leg.Alighting {
				t.Fatalf("leg %+v runs backwards", leg)
			}
			legs = append(legs, fmt.Sprintf("%s %d>%d", name(leg.Journey, leg.Alighting), leg.Boarding+1, leg.Alighting+1))
		}
		rows = append(rows, fmt.Sprint(day.Date.Time().Day(), " ", strings.Join(legs, " + ")))
	}
	for _, c := range day.Counts {
		row := fmt.Sprintf("%d %s #%d +%d -%d", day.Date.Time().Day(), name(c.Journey, c.Position), c.Position+1, c.Boardings, c.Alightings)
		if c.Load != transit.Absent {
			row += fmt.Sprint(" =", c.Load)
		}
		rows = append(rows, row)
	}
	return rows
}

func check(t *testing.T, scenarios []scenario) {
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			got, err := s.run(t)
			if err != nil || s.fails != "" {
				if err == nil || s.fails == "" || !strings.Contains(err.Error(), s.fails) {
					t.Fatalf("got error %v, want %q", err, s.fails)
				}
				return
			}
			if want := slices.Sorted(slices.Values(s.want)); !slices.Equal(got.rows, want) {
				t.Errorf("stored %q\n  want %q", got.rows, want)
			}
			if fmt.Sprint(got.rejected) != fmt.Sprint(s.rejected) {
				t.Errorf("rejected %v, want %v:\n%s", got.rejected, s.rejected, got.rejects)
			}
			if !strings.Contains(got.messages, s.mentions) {
				t.Errorf("messages %s lack %q", got.messages, s.mentions)
			}
		})
	}
}

func table(header string, rows ...string) []string {
	return []string{header + "\n" + strings.Join(rows, "\n")}
}

func TestEveryReasonHasItsOwnText(t *testing.T) {
	texts := slices.Compact(slices.Sorted(slices.Values(reasonTexts[:])))
	if len(texts) != int(reasonCount) {
		t.Errorf("%d texts for %d reasons", len(texts), reasonCount)
	}
}

func TestRejectsFileHoldsEachRowAsText(t *testing.T) {
	got, err := scenario{legs: []string{
		"Taps\n" + tripHeader + ",note\n1,20250303,slow,A,B,,=1+1\n2,20250303,slow,A,B,,kept\n1,20250303,@ghost,B,C,,\"a;-b\"\n",
		"note;trip_id;boarding_stop_id;alighting_stop_id;service_date\n\"\t+cmd\";slow;A;B;20250303;spare",
	}}.run(t)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(got.rejects), "\n")
	want := []string{
		"source_file,source_line,reason," + tripHeader + ",note",
		"legs.csv,3,another leg of its trip was rejected,1,20250303,slow,A,B,,'=1+1",
		"legs.csv,5,unknown trip,1,20250303,'@ghost,B,C,,a;'-b",
		"legs.csv,2,more values than the header has columns,,20250303,slow,A,B,,'+cmd,spare",
	}
	if !slices.EqualFunc(lines, want, strings.HasSuffix) {
		t.Errorf("got\n%s", got.rejects)
	}
}

func TestGapsBetweenTapsAndDepartures(t *testing.T) {
	rows := []string{",20250303,later,A,B,11:30", ",20250303,later,A,B,"}
	for second := range 39 {
		rows = append(rows, fmt.Sprintf(",20250303,later,A,B,8:30:%02d", second))
	}
	got, err := scenario{legs: table(tripHeader, rows...)}.run(t)
	if want := (Gaps{40, 19 * time.Second, 37 * time.Second, 3 * time.Hour}); err != nil || got.summary.Gaps != want {
		t.Errorf("got %+v, %v; want %+v", got.summary.Gaps, err, want)
	}
}

// FuzzRidership checks that any input is either refused or fully accounted for, in valid days.
func FuzzRidership(f *testing.F) {
	for _, s := range slices.Concat(legScenarios, countScenarios) {
		padded := slices.Concat(s.counts, []string{"", ""})
		f.Add(strings.Join(s.legs, "\n"), padded[0], padded[1])
	}
	f.Fuzz(func(t *testing.T, legs, counts, performed string) {
		given := func(files ...string) []string {
			return slices.DeleteFunc(files, func(s string) bool { return s == "" })
		}
		got, err := scenario{legs: given(legs), counts: given(counts, performed)}.run(t)
		if lines := int64(strings.Count(got.rejects, "\n")); err == nil && lines <= got.summary.Rejected {
			t.Errorf("%d rows rejected, but the file has %d lines", got.summary.Rejected, lines)
		}
	})
}
