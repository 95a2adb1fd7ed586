package peers

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"
)

//go:embed duckdb_peer.py
var duckDBProgram string

// DuckDB is a Python process that runs DuckDB with its default resources. It answers one query at a time.
type DuckDB struct {
	process *exec.Cmd
	queries io.WriteCloser
	replies *json.Decoder
}

// likePostgres makes DuckDB read the benchmark's SQL as PostgreSQL does. DuckDB averages in floats, so its rounding
// is nudged to put an exact half where a numeric goes.
const likePostgres = `SET integer_division = true; SET default_null_order = 'nulls_last_on_asc_first_on_desc';
	SET enable_progress_bar = false;
	CREATE TEMP MACRO round(x) AS system.main.round(x * (1 + 1e-13)), (x, digits) AS system.main.round(x * (1 + 1e-13), digits);
	CREATE TEMP MACRO sind(x) AS sin(radians(x)); CREATE TEMP MACRO cosd(x) AS cos(radians(x));
	CREATE TEMP MACRO to_char(t, format) AS strftime(t, replace(replace(format, 'HH24', '%H'), 'MI', '%M'))`

// StartDuckDB opens the database in a file with the duckdb package of a Python, and first makes it if there is none.
func StartDuckDB(ctx context.Context, python, file string, tables []Table, loading func(table string)) (*DuckDB, error) {
	if _, err := os.Stat(file); errors.Is(err, os.ErrNotExist) {
		if err := loadDuckDB(ctx, python, file, tables, loading); err != nil {
			return nil, fmt.Errorf("loading DuckDB: %w", err)
		}
	}
	return startDuckDB(ctx, python, file)
}

func startDuckDB(ctx context.Context, python, file string) (*DuckDB, error) {
	d := &DuckDB{process: exec.CommandContext(ctx, python, "-c", duckDBProgram, file)}
	d.process.Stderr = os.Stderr
	queries, err1 := d.process.StdinPipe()
	replies, err2 := d.process.StdoutPipe()
	if err := errors.Join(err1, err2, d.process.Start()); err != nil {
		return nil, err
	}
	d.queries, d.replies = queries, json.NewDecoder(replies)
	if _, _, err := d.Query(likePostgres); err != nil {
		return nil, errors.Join(fmt.Errorf("%s with the package duckdb: %w", python, err), d.Close())
	}
	return d, nil
}

// Query returns a query's rows, with every number as a float64, and the time that it took inside the process.
func (d *DuckDB) Query(sql string) (rows [][]any, elapsed time.Duration, err error) {
	var reply struct {
		Rows        [][]any
		Nanoseconds time.Duration
		Error       string
	}
	if err := errors.Join(json.NewEncoder(d.queries).Encode(sql), d.replies.Decode(&reply)); err != nil {
		return nil, 0, err
	}
	if reply.Error != "" {
		return nil, 0, errors.New(reply.Error)
	}
	return reply.Rows, reply.Nanoseconds, nil
}

// Close ends the process.
func (d *DuckDB) Close() error { return errors.Join(d.queries.Close(), d.process.Wait()) }

// loadDuckDB has the peer copy the tables from a staging file, so that they are in its own newest storage.
func loadDuckDB(ctx context.Context, python, file string, tables []Table, loading func(string)) error {
	partial, staging := file+"-part", file+"-staging"
	removeLeftovers := func() error {
		return errors.Join(os.RemoveAll(partial), os.RemoveAll(partial+".wal"), os.RemoveAll(staging), os.RemoveAll(staging+".wal"))
	}
	if err := removeLeftovers(); err != nil {
		return err
	}
	if err := stage(ctx, staging, tables, loading); err != nil {
		return err
	}
	d, err := startDuckDB(ctx, python, partial)
	if err != nil {
		return err
	}
	script := "ATTACH " + Quote(staging) + " AS staging (READ_ONLY);"
	for _, table := range tables {
		script += fmt.Sprintf("CREATE TABLE %s AS FROM staging.%[1]s;", table.Name)
	}
	_, _, err = d.Query(script + transferCounts + "DETACH staging; CHECKPOINT")
	if err := errors.Join(err, d.Close()); err != nil {
		return err
	}
	return errors.Join(os.Rename(partial, file), removeLeftovers())
}

const transferCounts = `CREATE TABLE transfer_counts AS
	SELECT b.service_date, a.alighting_stop_id AS from_stop_id, b.boarding_stop_id AS to_stop_id, a.route_id AS from_route_id,
		a.line_id AS from_line_id, b.route_id AS to_route_id, b.line_id AS to_line_id, b.journey_no AS to_journey_no,
		b.departure_time, hour(b.departure_time)::integer AS departure_hour, count(*)::integer AS transfers
	FROM trip_legs a JOIN trip_legs b ON b.trip_no = a.trip_no AND b.leg_no = a.leg_no + 1 GROUP BY ALL ORDER BY 2, 3, 1;`

// Quote returns a text as a SQL literal.
func Quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
