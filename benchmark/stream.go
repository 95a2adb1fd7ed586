package main

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

func measureStream(b *bench, s *section) error {
	ourServer, theirServer, err := b.startServers()
	if err != nil {
		return err
	}
	var ours, theirs []time.Duration
	rows, queries := 0, b.streamQueries(5)
	for _, query := range queries {
		// The untimed pass warms both servers' caches.
		got, err1 := b.stream(ourServer, query, true)
		want, err2 := b.stream(theirServer, query, true)
		ridewire, err3 := b.stream(ourServer, query, false)
		postgres, err4 := b.stream(theirServer, query, false)
		if err := errors.Join(err1, err2, err3, err4); err != nil {
			return err
		}
		if got.rows != want.rows || got.digest != want.digest {
			return fmt.Errorf("the answers differ for %s: Ridewire has %d rows, PostgreSQL %d", query, got.rows, want.rows)
		}
		ours, theirs, rows = append(ours, ridewire.perMillion()), append(theirs, postgres.perMillion()), rows+got.rows
	}
	speedUp := ratio(median(theirs), median(ours))
	s.table("Rows a query", "Ridewire, a million rows", "PostgreSQL, a million rows", "PostgreSQL ÷ Ridewire")
	s.row(grouped(rows/len(queries)), duration(median(ours)), duration(median(theirs)), times(speedUp))
	return nil
}

// streamQueries ask for every call of some lines, which lie side by side in PostgreSQL's table.
func (b *bench) streamQueries(n int) (queries []string) {
	calls, s := map[string]int{}, b.city.Schedule
	for date := b.month.period.First; date <= b.month.period.Last(); date++ {
		for _, run := range b.city.Journeys(date) {
			line := &s.Lines[s.Runs[run].Line]
			calls[line.ID] += len(line.Stops)
		}
	}
	first, rows := "", 0
	for _, line := range slices.Sorted(maps.Keys(calls)) {
		if rows == 0 {
			first = line
		}
		if rows += calls[line]; rows >= b.workload.streamed && len(queries) < n {
			queries, rows = append(queries, fmt.Sprintf("SELECT * FROM stop_boardings WHERE line_id BETWEEN '%s' AND '%s'", first, line)), 0
		}
	}
	return queries
}

type streamed struct {
	rows    int
	digest  uint64 // of the rows' text, in any order
	elapsed time.Duration
}

func (s streamed) perMillion() time.Duration { return s.elapsed * 1_000_000 / time.Duration(s.rows) }

// stream reads rows as text without decoding them, so that the client's work does not hide the server's.
func (b *bench) stream(e engine, query string, digest bool) (s streamed, err error) {
	conn, err := pgconn.Connect(b.ctx, e.url)
	if err != nil {
		return s, err
	}
	began := time.Now()
	result := conn.ExecParams(b.ctx, query, nil, nil, nil, nil)
	for result.NextRow() {
		if s.rows++; digest {
			s.digest += uint64(crc32.ChecksumIEEE(bytes.Join(result.Values(), []byte{0})))
		}
	}
	_, err = result.Close()
	s.elapsed = time.Since(began)
	return s, errors.Join(err, conn.Close(b.ctx))
}
