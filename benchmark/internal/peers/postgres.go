package peers

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/pgtest"
)

// postgresSettings suit reports on a machine of a few cores with memory to spare.
var postgresSettings = []string{
	"shared_buffers=2GB", "effective_cache_size=16GB", "work_mem=256MB", "maintenance_work_mem=1GB", "random_page_cost=1.1",
	"jit=on", "wal_level=minimal", "max_wal_senders=0", // a table filled as it is made then skips the log
}

// postgresIndexes cover the point queries, and find a line's rows in the others.
var postgresIndexes = map[string][]string{
	"stops":          {"(stop_id)"},
	"od_counts":      {"(origin_stop_id, destination_stop_id, service_date) INCLUDE (trips)", "(destination_stop_id, origin_stop_id) INCLUDE (trips)"},
	"stop_boardings": {"(line_id, service_date)", "(stop_id, service_date) INCLUDE (boardings)"},
	"journey_load":   {"(line_id, service_date)"},
}

// StartPostgres starts a server on the data in dir, and loads the tables that it does not hold yet.
// It takes only those that it has indexes for, as the others are not asked of it.
func StartPostgres(ctx context.Context, dir string, tables []Table, loading func(table string)) (*pgtest.Server, error) {
	server, err := pgtest.Launch(pgtest.Options{Dir: dir, Settings: postgresSettings})
	if err != nil {
		return nil, err
	}
	for _, table := range tables {
		if postgresIndexes[table.Name] == nil {
			continue
		}
		var exists bool
		err := server.DB.QueryRowContext(ctx, "SELECT to_regclass($1) IS NOT NULL", table.Name).Scan(&exists)
		if err == nil && !exists {
			loading(table.Name)
			err = loadPostgres(ctx, server.URL, table)
		}
		if err != nil {
			return nil, errors.Join(fmt.Errorf("loading %s into PostgreSQL: %w", table.Name, err), server.Close())
		}
	}
	return server, nil
}

// loadPostgres works in one transaction, so that a table that exists is whole.
func loadPostgres(ctx context.Context, url string, table Table) (err error) {
	conn, err := pgconn.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, conn.Close(ctx)) }()
	// The C collation orders as Ridewire does, and is the fastest.
	definition := strings.ReplaceAll(table.Definition(), " text", ` text COLLATE "C"`)
	if err := conn.Exec(ctx, "BEGIN; CREATE TABLE "+definition).Close(); err != nil {
		return err
	}
	reader, writer := io.Pipe()
	go func() { writer.CloseWithError(writeBinaryCopy(writer, table)) }()
	// FREEZE marks every page visible, which index-only scans need.
	_, err = conn.CopyFrom(ctx, reader, "COPY "+table.Name+" FROM STDIN (FORMAT binary, FREEZE)")
	if err := errors.Join(err, reader.Close()); err != nil {
		return err
	}
	finish := ""
	for _, index := range postgresIndexes[table.Name] {
		finish += "CREATE INDEX ON " + table.Name + index + ";"
	}
	return conn.Exec(ctx, finish+"ANALYZE "+table.Name+"; COMMIT").Close()
}

func writeBinaryCopy(w io.Writer, table Table) error {
	out := bufio.NewWriterSize(w, 1<<16)
	// The signature, no flags and no extension.
	data := append([]byte("PGCOPY\n\xff\r\n\x00"), make([]byte, 8)...)
	for row := range table.Stream {
		data = binary.BigEndian.AppendUint16(data, uint16(len(row)))
		for i, value := range row {
			data = appendField(data, table.Columns[i].Type, value)
		}
		if _, err := out.Write(data); err != nil {
			return err
		}
		data = data[:0]
	}
	_, err := out.Write(append(data, 0xff, 0xff))
	return errors.Join(err, out.Flush())
}

func appendField(dst []byte, t *sqltype.Type, value sqltype.Value) []byte {
	const daysTo2000 = 10957 // PostgreSQL's epoch
	put32, put64 := binary.BigEndian.AppendUint32, binary.BigEndian.AppendUint64
	switch {
	case value == nil:
		return put32(dst, math.MaxUint32)
	case t == sqltype.Text:
		return append(put32(dst, uint32(len(value.(string)))), value.(string)...)
	case t == sqltype.Int4:
		return put32(put32(dst, 4), uint32(value.(int64)))
	case t == sqltype.Date:
		return put32(put32(dst, 4), uint32(value.(int64)-daysTo2000))
	case t == sqltype.Timestamp:
		return put64(put32(dst, 8), uint64(value.(int64)-daysTo2000*86400e6))
	default:
		return put64(put32(dst, 8), math.Float64bits(value.(float64)))
	}
}
