package main

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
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

func (a answer) String() string {
	var text strings.Builder
	for _, row := range a {
		for _, value := range row {
			fmt.Fprint(&text, plain(value), "\t")
		}
		text.WriteString("\n")
	}
	return text.String()
}

// plain returns a value as a float64, a text, a truth or nil, whatever type its driver gave it.
func plain(value any) any {
	switch v := value.(type) {
	case int64:
		return float64(v)
	case time.Time:
		return v.Format(time.DateTime)
	case []byte: // a numeric, or an interval of under a day
		var hours, minutes, seconds float64
		if _, err := fmt.Sscanf(strings.TrimPrefix(string(v), "-"), "%f:%f:%f", &hours, &minutes, &seconds); err == nil {
			return math.Copysign(hours*3600+minutes*60+seconds, float64(v[0])-'0')
		}
		if number, err := strconv.ParseFloat(string(v), 64); err == nil {
			return number
		}
		return string(v)
	default:
		return value
	}
}

// sameValue compares numbers to ten digits.
func sameValue(a, b any) bool {
	x, isNumber := plain(a).(float64)
	if y, alsoNumber := plain(b).(float64); isNumber && alsoNumber {
		return math.Abs(x-y) <= 1e-10*math.Abs(x)
	}
	return plain(a) == plain(b)
}

// trial is one engine's answers to a series of queries.
type trial struct {
	engine  string
	queries []string
	answers []answer
	first   time.Duration
	times   []time.Duration // of all but the first query, which warms the caches
}

// try runs the queries in turn until the budget is spent, but times at least so many.
func (b *bench) try(e engine, queries []string, atLeast int, budget time.Duration) (trial, error) {
	t, spent := trial{engine: e.name}, time.Duration(0)
	for i, query := range queries {
		if len(t.times) >= atLeast && spent >= budget {
			break
		}
		result, elapsed, err := e.ask(query)
		if err != nil {
			return t, fmt.Errorf("%s: %s: %w", e.name, query, err)
		}
		if i == 0 {
			t.first = elapsed
		} else {
			t.times, spent = append(t.times, elapsed), spent+elapsed
		}
		t.queries, t.answers = queries[:i+1], append(t.answers, result)
	}
	return t, nil
}

// agree compares the answers to the queries that both trials reached.
func agree(a, b trial) error {
	for i := range min(len(a.answers), len(b.answers)) {
		if x, y := a.answers[i], b.answers[i]; !slices.EqualFunc(x, y, func(x, y []any) bool { return slices.EqualFunc(x, y, sameValue) }) {
			return fmt.Errorf("the answers differ for %s\n%s:\n%.500s\n%s:\n%.500s", a.queries[i], a.engine, x, b.engine, y)
		}
	}
	return nil
}

func median(times []time.Duration) time.Duration {
	sorted := slices.Sorted(slices.Values(times))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
