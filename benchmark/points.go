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
}

var pointQueries = []pointQuery{
	{query{"X to Y", "SELECT sum(trips) FROM od_counts WHERE origin_stop_id = $1 AND destination_stop_id = $2"},
		[]string{"origin", "destination"}},
	{query{"X to Y on one date", "SELECT sum(trips) FROM od_counts WHERE origin_stop_id = $1 AND destination_stop_id = $2 AND service_date = $3"},
		[]string{"origin", "destination", "date"}},
	{query{"one stop on one day", "SELECT sum(boardings) FROM stop_boardings WHERE stop_id = $1 AND service_date = $2"},
		[]string{"origin", "date"}},
	{query{"top destinations from a stop", `SELECT destination_stop_id, sum(trips) FROM od_counts
		WHERE origin_stop_id = $1 GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`}, []string{"origin"}},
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
	ridewire, postgres, err := b.startServers()
	if err != nil {
		return err
	}
	e := []engine{ridewire, postgres}
	drawn := drawValues(b.city, b.month.period, 10_000)
	var all []comparison
	s.table("Query", "Clients", "Ridewire", "PostgreSQL", "PostgreSQL ÷ Ridewire")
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
			s.row(q.name, fmt.Sprint(clients), duration(c.ridewire), duration(c.postgres), times(ratio(c.postgres, c.ridewire)))
			all = append(all, c)
		}
	}
	s.losses(all)
	return nil
}

func (b *bench) checkPoints(e []engine, q pointQuery, arguments [][]any) error {
	var trials []trial
	for _, engine := range e {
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
	return agree(trials[0], trials[1])
}

// comparePoints lets the []engine take turns, so that a slow spell of the machine falls on all of them.
func (b *bench) comparePoints(e []engine, q pointQuery, arguments [][]any, clients int) (comparison, error) {
	const rounds = 5
	var latencies [2][]time.Duration
	for range rounds {
		for i, engine := range e {
			latency, err := b.hammer(engine, q.sql, arguments, clients)
			if err != nil {
				return comparison{}, fmt.Errorf("%s: %s: %w", engine.name, q.name, err)
			}
			latencies[i] = append(latencies[i], latency)
		}
	}
	return comparison{race{name: fmt.Sprintf("%s with %d", q.name, clients), ridewire: median(latencies[0])}, median(latencies[1])}, nil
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
