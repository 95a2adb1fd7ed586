package main

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

type pointQuery struct {
	query
	parameters []string
	// allowed is how many times PostgreSQL's time Ridewire may take.
	allowed float64
}

var pointQueries = []pointQuery{
	{query{"X to Y", "SELECT sum(trips) FROM od_counts WHERE origin_stop_id = $1 AND destination_stop_id = $2"},
		[]string{"origin", "destination"}, 1},
	{query{"one stop on one day", "SELECT sum(boardings) FROM stop_boardings WHERE stop_id = $1 AND service_date = $2"},
		[]string{"origin", "date"}, 1},
	{query{"top destinations from a stop", `SELECT destination_stop_id, sum(trips) FROM od_counts
		WHERE origin_stop_id = $1 GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`}, []string{"origin"}, 2},
}

func (q pointQuery) arguments(drawn []values) [][]any {
	arguments := make([][]any, len(drawn))
	for i, v := range drawn {
		for _, name := range q.parameters {
			arguments[i] = append(arguments[i], v[name])
		}
	}
	return arguments
}

func measurePoints(b *bench, s *section) error {
	e, err := b.startEngines()
	if err != nil {
		return err
	}
	drawn := drawValues(b.city, b.month.period, 10_000)
	var all []comparison
	s.table("Query", "Clients", "Ridewire", "PostgreSQL", "DuckDB", "Ridewire ÷ PostgreSQL", "Target")
	for _, q := range pointQueries {
		if !strings.Contains(q.name, b.only) {
			continue
		}
		arguments := q.arguments(drawn)
		if err := b.checkPoints(e, q, arguments[:len(arguments)/100]); err != nil {
			return err
		}
		for _, clients := range []int{1, 8} {
			c, err := b.comparePoints(e, q, arguments, clients)
			if err != nil {
				return err
			}
			slowdown := ratio(c.ridewire, c.postgres)
			s.row(q.name, fmt.Sprint(clients), duration(c.ridewire), duration(c.postgres), duration(c.duckDB),
				times(slowdown), atMost(slowdown, q.allowed, times))
			all = append(all, c)
		}
	}
	s.losses(all)
	return nil
}

func (b *bench) checkPoints(e engines, q pointQuery, arguments [][]any) error {
	var trials []trial
	for _, engine := range e.all() {
		t := trial{engine: engine.name}
		for _, values := range arguments {
			result, err := readAnswer(engine.db.QueryContext(b.ctx, q.sql, values...))
			if err != nil {
				return fmt.Errorf("%s: %s: %w", engine.name, q.name, err)
			}
			t.queries, t.answers = append(t.queries, fmt.Sprint(q.sql, values)), append(t.answers, result)
		}
		trials = append(trials, t)
	}
	return errors.Join(agree(trials[0], trials[1]), agree(trials[0], trials[2]))
}

// comparePoints lets the engines take turns, so that a slow spell of the machine falls on all of them.
func (b *bench) comparePoints(e engines, q pointQuery, arguments [][]any, clients int) (comparison, error) {
	const rounds = 5
	var latencies [3][]time.Duration
	for range rounds {
		for i, engine := range e.all() {
			latency, err := b.hammer(engine, q.sql, arguments, clients)
			if err != nil {
				return comparison{}, fmt.Errorf("%s: %s: %w", engine.name, q.name, err)
			}
			latencies[i] = append(latencies[i], latency)
		}
	}
	return comparison{fmt.Sprintf("%s with %d", q.name, clients), median(latencies[0]), median(latencies[1]), median(latencies[2])}, nil
}

// hammer returns the mean time that a client waits for an answer, while each sends one query after another.
func (b *bench) hammer(e engine, query string, arguments [][]any, clients int) (latency time.Duration, err error) {
	e.db.SetMaxIdleConns(clients)
	statements := make([]*sql.Stmt, clients)
	for i := range statements {
		conn, connErr := e.db.Conn(b.ctx)
		if connErr != nil {
			return 0, connErr
		}
		defer func() { err = errors.Join(err, conn.Close()) }()
		if statements[i], err = conn.PrepareContext(b.ctx, query); err != nil {
			return 0, err
		}
		defer func() { err = errors.Join(err, statements[i].Close()) }()
	}
	var (
		group errgroup.Group
		sent  atomic.Int64
	)
	began := time.Now()
	for _, statement := range statements {
		group.Go(func() error {
			for { // without a context, for which lib/pq would start a goroutine each time
				_, err := readAnswer(statement.Query(arguments[int(sent.Add(1))%len(arguments)]...))
				if err != nil || time.Since(began) > b.workload.budget/6 {
					return err
				}
			}
		})
	}
	err = group.Wait()
	return time.Since(began) * time.Duration(clients) / time.Duration(sent.Load()), err
}
