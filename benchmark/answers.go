package main

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// answer is a result's rows, in order.
type answer [][]any

func readAnswer(rows *sql.Rows, err error) (answer, error) {
	if err != nil {
		return nil, err
	}
	columns, err := rows.Columns()
	var result answer
	targets := make([]any, len(columns))
	for err == nil && rows.Next() {
		row := make([]any, len(columns))
		for i := range row {
			targets[i] = &row[i]
		}
		err = rows.Scan(targets...)
		result = append(result, row)
	}
	return result, errors.Join(err, rows.Err(), rows.Close())
}

// String writes equal values alike, whatever types their drivers gave them. Averages keep ten digits.
func (a answer) String() string {
	var text strings.Builder
	for _, row := range a {
		for _, value := range row {
			if numeric, ok := value.([]byte); ok {
				value, _ = strconv.ParseFloat(string(numeric), 64)
			}
			switch v := value.(type) {
			case float64:
				value = strconv.FormatFloat(v, 'g', 10, 64)
			case time.Time:
				value = v.Format(time.DateTime)
			}
			fmt.Fprint(&text, value, "\t")
		}
		text.WriteString("\n")
	}
	return text.String()
}

// trial is one engine's answers to a series of queries.
type trial struct {
	engine  string
	queries []string
	answers []answer
	times   []time.Duration // of all but the first query, which warms the caches
}

// try runs the queries in turn until the budget is spent, but times at least so many.
func (b *bench) try(e engine, queries []string, atLeast int, budget time.Duration) (trial, error) {
	t, spent := trial{engine: e.name}, time.Duration(0)
	for i, query := range queries {
		if len(t.times) >= atLeast && spent >= budget {
			break
		}
		began := time.Now()
		result, err := readAnswer(e.db.QueryContext(b.ctx, query))
		if err != nil {
			return t, fmt.Errorf("%s: %s: %w", e.name, query, err)
		}
		if elapsed := time.Since(began); i > 0 {
			t.times, spent = append(t.times, elapsed), spent+elapsed
		}
		t.queries, t.answers = queries[:i+1], append(t.answers, result)
	}
	return t, nil
}

// agree compares the answers to the queries that both trials reached.
func agree(a, b trial) error {
	for i := range min(len(a.answers), len(b.answers)) {
		if x, y := a.answers[i].String(), b.answers[i].String(); x != y {
			return fmt.Errorf("the answers differ for %s\n%s:\n%.500s\n%s:\n%.500s", a.queries[i], a.engine, x, b.engine, y)
		}
	}
	return nil
}

func median(times []time.Duration) time.Duration {
	sorted := slices.Sorted(slices.Values(times))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
