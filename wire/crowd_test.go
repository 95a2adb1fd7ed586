package wire_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/sync/errgroup"

	"ridewire/internal/testing/reference"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
	"ridewire/wire"
)

// A visitor is one of many clients. It knows the right answers from a brute-force reading of the city.
type visitor struct {
	ctx       context.Context
	conn      *pgconn.PgConn
	stop      string
	boardings int64
}

// TestTwoHundredConnections mixes every kind of work with cancels and hang-ups, and then looks for leaks.
func TestTwoHundredConnections(t *testing.T) {
	const clients, rounds = 200, 6
	boardings := map[string]int64{}
	table := reference.Tables(testcity.Small())["stop_boardings"]
	for _, row := range table.Rows {
		boardings[row[table.Index("stop_id")].(string)] += row[table.Index("boardings")].(int64)
	}
	monitor := testserver.Listen(t)
	url := start(t, wire.Options{Monitor: monitor})
	testserver.LogIn(t, url).Query("SELECT count(*) FROM stops a FULL JOIN stops b USING (zone_id)") // starts DuckDB
	goroutines, files := startedGoroutines(), len(must(os.ReadDir("/dev/fd")))

	var connected sync.WaitGroup
	connected.Add(clients)
	var group errgroup.Group
	for i := range clients {
		group.Go(func() error {
			conn, err := pgconn.Connect(t.Context(), url)
			connected.Done()
			if connected.Wait(); err != nil {
				return err
			}
			v := visitor{ctx: t.Context(), conn: conn, stop: "ABCDEF"[i%6:][:1]}
			v.boardings = boardings[v.stop]
			random := rand.New(rand.NewPCG(uint64(i), 0))
			tasks := []func() error{v.pointQuery, v.windowQuery, v.cursor, v.failure, v.cancelled, v.racedByCancel}
			for round := 0; round < rounds && err == nil; round++ {
				err = tasks[random.IntN(len(tasks))]()
			}
			return errors.Join(err, v.leave(i%2 == 0))
		})
	}
	check(t, group.Wait())
	awaitMetric(t, monitor, "sessions 1")
	eventually(t, "goroutines to end", func() bool { return startedGoroutines() <= goroutines })
	eventually(t, "files to be closed", func() bool { return len(must(os.ReadDir("/dev/fd"))) <= files })
}

// startedGoroutines leaves out the one that Go keeps for each of DuckDB's threads, from its first callback on.
func startedGoroutines() int {
	stacks := make([]byte, 16<<20)
	return strings.Count(string(stacks[:runtime.Stack(stacks, true)]), "\ncreated by ")
}

// expect runs statements, and compares the first column of all their rows.
func (v visitor) expect(sql string, want ...any) error {
	results, err := v.conn.Exec(v.ctx, sql).ReadAll()
	if err != nil {
		return fmt.Errorf("%s: %w", sql, err)
	}
	var got []string
	for _, result := range results {
		for _, row := range result.Rows {
			got = append(got, string(row[0]))
		}
	}
	if !slices.Equal(got, strings.Fields(fmt.Sprintln(want...))) {
		return fmt.Errorf("%s: got %v, want %v", sql, got, want)
	}
	return nil
}

func hasCode(err error, code string) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && failure.Code == code
}

func (v visitor) pointQuery() error {
	const sql = "SELECT sum(boardings) FROM stop_boardings WHERE stop_id = $1"
	result := v.conn.ExecParams(v.ctx, sql, [][]byte{[]byte(v.stop)}, nil, nil, nil).Read()
	if result.Err == nil && string(result.Rows[0][0]) != fmt.Sprint(v.boardings) {
		return fmt.Errorf("stop %s: got %s boardings, want %d", v.stop, result.Rows[0][0], v.boardings)
	}
	return result.Err
}

func (v visitor) windowQuery() error {
	return v.expect(`SELECT DISTINCT sum(boardings) OVER () FROM stop_boardings JOIN stops USING (stop_id)
		WHERE stop_id = '`+v.stop+`'`, v.boardings)
}

func (v visitor) cursor() error {
	return errors.Join(
		v.expect("BEGIN; SET LOCAL my.stop = '"+v.stop+"'; DECLARE c CURSOR FOR SELECT rank() OVER (ORDER BY stop_id) FROM stops ORDER BY 1; FETCH 2 c", 1, 2),
		v.pointQuery(),
		v.expect("FETCH c; SHOW my.stop; ROLLBACK", 3, v.stop))
}

func (v visitor) failure() error {
	if err := v.expect("SELECT 1 / (boardings - boardings) FROM stop_boardings"); !hasCode(err, "22012") {
		return errors.Join(errors.New("want a division by zero"), err)
	}
	return nil
}

func (v visitor) cancelled() error {
	var cancelErr error
	stop := repeatedly(func() {
		cancelErr = errors.Join(cancelErr, v.conn.CancelRequest(v.ctx))
		time.Sleep(50 * time.Millisecond)
	})
	err := v.expect(endlessSleep)
	if stop(); !hasCode(err, "57014") {
		return errors.Join(errors.New("want a cancel"), err)
	}
	return cancelErr
}

// racedByCancel allows the whole right answer or the cancel, and nothing between.
func (v visitor) racedByCancel() error {
	cancelled := make(chan error)
	go func() { cancelled <- v.conn.CancelRequest(v.ctx) }()
	err := v.windowQuery()
	if hasCode(err, "57014") {
		err = nil
	}
	return errors.Join(err, <-cancelled)
}

// leave says goodbye, or hangs up with a cursor open and a statement running.
func (v visitor) leave(politely bool) error {
	if politely {
		return v.conn.Close(v.ctx)
	}
	v.conn.Exec(v.ctx, "DECLARE c CURSOR FOR TABLE stop_boardings; MOVE c; "+endlessSleep)
	return v.conn.Conn().Close()
}
