package main

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

// A summary is a table of totals that gives DuckDB what one of Ridewire's roll-ups holds. It keeps its table's column
// names, so that a query can read it in the table's place.
type summary struct{ table, keys, totals, where string }

const (
	lineKeys = "route_id, direction_id, line_id"
	slotKeys = lineKeys + ", stop_position, stop_id"
	flows    = "sum(boardings)::integer AS boardings, sum(alightings)::integer AS alightings"
	peaks    = "max(load) AS load"
	loads    = "sum(load)::integer AS load"
	trips    = "sum(trips)::integer AS trips"
	changes  = "sum(transfers)::integer AS transfers"
)

// summaries are in about the order of their sizes, for each table.
var summaries = []summary{
	{"stop_boardings", "service_date, departure_hour", flows, ""},
	{"stop_boardings", lineKeys + ", service_date", flows, ""},
	{"stop_boardings", slotKeys, flows, ""},
	{"stop_boardings", "stop_id, departure_hour", flows, ""},
	{"stop_boardings", "stop_id, service_date", flows, ""},
	{"stop_boardings", lineKeys + ", service_date, departure_hour", flows, ""},
	{"journey_load", lineKeys + ", service_date", peaks, ""},
	{"journey_load", slotKeys + ", next_stop_id", loads, ""},
	{"journey_load", lineKeys + ", service_date, departure_hour", peaks, ""},
	{"od_counts", "origin_route_id, origin_line_id, service_date", trips, ""},
	{"od_counts", "origin_route_id, destination_route_id", trips, ""},
	{"od_counts", "origin_stop_id, destination_stop_id, service_date", trips, `WHERE (origin_stop_id, destination_stop_id) IN (
		SELECT (origin_stop_id, destination_stop_id) FROM od_counts GROUP BY origin_stop_id, destination_stop_id
		ORDER BY sum(trips) DESC LIMIT (SELECT sum(trips) / 256 FROM od_counts))`},
	{"transfer_counts", "from_route_id, to_route_id", changes, ""},
}

func summaryName(i int) string { return fmt.Sprint("summary_", i) }

func createSummaries() (script string) {
	for i, s := range summaries {
		script += fmt.Sprintf("CREATE TEMP TABLE %s AS SELECT %s, %s FROM %s %s GROUP BY ALL ORDER BY ALL;", summaryName(i), s.keys, s.totals, s.table, s.where)
	}
	return script
}

// raceSummaries reports whether Ridewire reads a roll-up for a trial's queries. If so, it times DuckDB on the first
// summary table that gives all the same answers, if one does.
func (b *bench) raceSummaries(ridewire, duckDB engine, plain trial) (rollUp bool, summarized time.Duration, err error) {
	plan, _, err := ridewire.ask("EXPLAIN " + plain.queries[0])
	if err != nil || !strings.Contains(plan.String(), "roll-up read") {
		return false, 0, err
	}
	for i, s := range summaries {
		table, queries := regexp.MustCompile(`\b`+s.table+`\b`), []string(nil)
		if !table.MatchString(plain.queries[0]) {
			continue
		}
		for _, query := range plain.queries {
			queries = append(queries, table.ReplaceAllString(query, summaryName(i)))
		}
		// An error means that the summary lacks a column that the query needs.
		if t, err := b.try(duckDB, queries, len(queries), 0); err == nil && agree(t, plain) == nil {
			return true, median(t.times), nil
		}
	}
	return true, 0, nil
}

// marked puts a sign after the name of a query that reads a roll-up.
func marked(name string, rollUp bool) string {
	if rollUp {
		return name + " †"
	}
	return name
}

func durationIfAny(d time.Duration) string {
	if d == 0 {
		return ""
	}
	return duration(d)
}
