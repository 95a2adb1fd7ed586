package clients

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/lib/pq"
)

const summary = `SELECT sum(boardings), round(avg(boardings), 2), min(departure_time), max(stop_lat), bool_or(alightings > 0)
	FROM stop_boardings JOIN stops USING (stop_id) WHERE stop_id = ANY ($1) AND service_date = $2 AND departure_hour < $3`

var monday = time.Date(2025, 3, 3, 0, 0, 0, 0, time.UTC)

func expectSummary(t *testing.T, row interface{ Scan(...any) error }) {
	t.Helper()
	var (
		sum               int64
		average, latitude float64
		first             time.Time
		alighted          bool
	)
	check(t, row.Scan(&sum, &average, &first, &latitude, &alighted))
	if got := fmt.Sprint(sum, average, latitude, alighted, first.Sub(monday)); got != "4 0.5 40.41 true 7h0m0s" {
		t.Errorf("got %s", got)
	}
}

func TestLibPQ(t *testing.T) {
	url := serveSmallCity(t).url()
	for _, options := range []string{"", "&binary_parameters=yes"} {
		db, err := sql.Open("postgres", url+options)
		check(t, err)
		check(t, db.Ping())
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable})
		check(t, err)
		statement, err := tx.Prepare(summary)
		check(t, err)
		expectSummary(t, statement.QueryRow(pq.Array([]string{"A", "B"}), monday, 12))
		expectSummary(t, tx.QueryRow(summary, pq.Array([]string{"A", "B"}), "2025-03-03", "12"))
		check(t, tx.Commit())

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		_, err = db.ExecContext(ctx, "SELECT pg_sleep(3600)")
		cancel()
		if failure, ok := errors.AsType[*pq.Error](err); !ok || failure.Code != "57014" {
			t.Errorf("a cancelled query gave %v", err)
		}
		check(t, db.Close())
	}
}

func TestPgx(t *testing.T) {
	ctx := t.Context()
	conn, err := pgx.Connect(ctx, serveSmallCity(t).url())
	check(t, err)
	check(t, conn.Ping(ctx))
	stops := []string{"A", "B"}
	for _, mode := range []pgx.QueryExecMode{pgx.QueryExecModeCacheStatement, pgx.QueryExecModeCacheDescribe,
		pgx.QueryExecModeDescribeExec, pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol} {
		expectSummary(t, conn.QueryRow(ctx, summary, mode, stops, monday, 12))
	}

	var batch pgx.Batch
	for range 100 {
		batch.Queue(summary, stops, monday, 12).QueryRow(func(row pgx.Row) error {
			expectSummary(t, row)
			return nil
		})
	}
	check(t, conn.SendBatch(ctx, &batch).Close())

	var copied strings.Builder
	check(t, pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		if pgx.BeginFunc(ctx, tx, func(nested pgx.Tx) error { _, err := nested.Exec(ctx, "DELETE FROM stops"); return err }) == nil {
			t.Error("a write succeeded")
		}
		_, err := conn.PgConn().CopyTo(ctx, &copied, "COPY (SELECT route_short_name FROM routes ORDER BY 1) TO STDOUT")
		return err
	}))
	expectParts(t, copied.String(), "1\nT2\n")
	check(t, conn.DeallocateAll(ctx))
	check(t, conn.Close(ctx))
}
