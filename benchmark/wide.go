package main

import (
	_ "embed"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

//go:embed wide.sql
var wideSQL string

// townValues turns the reports of the pack, which ask about the demo's town, to the benchmark's city.
var townValues = strings.NewReplacer(
	"'T1:0:1'", "'{line}'", "'airport'", "'{destination}'", "parent_station = 'central'", "stop_id = '{origin}'",
	"'2025-03-04'", "'{date}'",
	// At exactly half a mark, a bar's length would turn on the last digit of an average, which DuckDB has as a float.
	"round(40 * ", "round(40.001 * ",
)

// unracedReports are those of the pack that need an attribute, which the part "attributes" measures, or JSON functions
// that DuckDB lacks.
var unracedReports = []string{"ridership-by-category", "load-map"}

// wideQueries returns the report pack, and then the reports of wide.sql.
func (b *bench) wideQueries() (queries []query, err error) {
	files, err := filepath.Glob(filepath.Join(b.root, "examples", "sql", "reports", "*.sql"))
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		if name := strings.TrimSuffix(filepath.Base(file), ".sql"); !slices.Contains(unracedReports, name) {
			queries = append(queries, query{"pack: " + strings.ReplaceAll(name, "-", " "), townValues.Replace(string(text))})
		}
	}
	for report := range strings.SplitSeq(strings.TrimSpace(wideSQL), "\n\n") {
		name, sql, _ := strings.Cut(report, "\n")
		queries = append(queries, query{strings.TrimPrefix(name, "-- "), sql})
	}
	return slices.DeleteFunc(queries, func(q query) bool { return !strings.Contains(q.name, b.only) }), nil
}

// race is one report's times on Ridewire and DuckDB.
type race struct {
	name                    string
	ridewire, first, duckDB time.Duration
	rollUp                  bool
	summarized              time.Duration // DuckDB's on a summary table, or 0 if none gives the answer
}

func (r race) speedUp() float64 { return ratio(r.duckDB, r.ridewire) }

func measureWide(b *bench, s *section) error {
	queries, err1 := b.wideQueries()
	duckDB, err2 := b.startDuckDB()
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	drawn := drawValues(b.city, b.month.period, 21)
	var races []race
	var failures []error
	for _, q := range queries {
		r, err := b.race(q, drawn, duckDB)
		failures = append(failures, err)
		if err == nil {
			races = append(races, r)
			log.Printf("%s: Ridewire %s (first %s), DuckDB %s: %s", q.name, duration(r.ridewire), duration(r.first), duration(r.duckDB), times(r.speedUp()))
		}
	}
	if len(races) > 0 {
		s.describeRaces(races, duckDB.name)
	}
	return errors.Join(failures...)
}

// race gives each report a server of its own, so that its first run finds nothing decoded by another.
func (b *bench) race(q query, drawn []values, duckDB engine) (r race, err error) {
	defer func(running int) { err = errors.Join(err, b.stopFrom(running)) }(len(b.stops))
	ridewire, err := b.serve(b.month)
	if err != nil {
		return r, err
	}
	theirs, err := b.try(duckDB, q.variants(drawn), 3, b.workload.budget/3)
	if err != nil {
		return r, err
	}
	ours, err := b.try(ridewire, theirs.queries, len(theirs.queries), 0)
	if err != nil {
		return r, err
	}
	r = race{name: q.name, ridewire: median(ours.times), first: ours.first, duckDB: median(theirs.times)}
	r.rollUp, r.summarized, err = b.raceSummaries(ridewire, duckDB, theirs)
	return r, errors.Join(err, agree(ours, theirs))
}

func (s *section) describeRaces(races []race, peer string) {
	slices.SortStableFunc(races, func(a, b race) int { return int(1e6 * (a.speedUp() - b.speedUp())) })
	var all, first, unaided, summarized []float64
	lost := 0
	for _, r := range races {
		all, first = append(all, r.speedUp()), append(first, ratio(r.duckDB, r.first))
		if !r.rollUp {
			unaided = append(unaided, r.speedUp())
		}
		summarized = append(summarized, ratio(r.quickestOnDuckDB(), r.ridewire))
		if r.speedUp() < 1 {
			lost++
		}
	}
	s.table(peer+" ÷ Ridewire", "")
	s.row(fmt.Sprintf("**Geometric mean of %d reports**", len(races)), "**"+times(geometricMean(all))+"**")
	s.row("The worst report", times(races[0].speedUp()))
	s.row("Reports that DuckDB wins", fmt.Sprint(lost))
	if len(unaided) > 0 {
		s.row(fmt.Sprintf("Mean of the %d that no roll-up answers", len(unaided)), times(geometricMean(unaided)))
	}
	s.row("Mean when DuckDB has summary tables", times(geometricMean(summarized)))
	s.row("Mean and worst of a new server's first runs, against DuckDB's later ones", times(geometricMean(first))+", "+times(slices.Min(first)))
	s.table("Report", "Ridewire", "its first run", "DuckDB", "DuckDB ÷ Ridewire", "DuckDB on a summary")
	for _, r := range races {
		s.row(marked(r.name, r.rollUp), duration(r.ridewire), duration(r.first), duration(r.duckDB), times(r.speedUp()), durationIfAny(r.summarized))
	}
}

func (r race) quickestOnDuckDB() time.Duration {
	if r.summarized == 0 {
		return r.duckDB
	}
	return min(r.duckDB, r.summarized)
}
