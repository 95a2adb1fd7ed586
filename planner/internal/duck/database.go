// Package duck runs in embedded DuckDB what the index and the direct executor leave: joins, windows,
// aggregation and large sorts.
//
// DuckDB only moves rows. Its functions differ from PostgreSQL's in many quiet ways, so the SQL printed here
// calls back into Go for every expression beyond logic and plain comparison, and reads its rows from Go too.
// No name or text from the client's statement appears in it, so a client cannot reach DuckDB's own functions.
package duck

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"sync"

	api "github.com/duckdb/duckdb-go-bindings"
)

// Database is an empty in-memory DuckDB, opened when it is first needed.
type Database struct {
	memoryLimit int64

	spill *spillFolder

	opening sync.Once
	err     error
	handle  api.Database
}

// New returns a database whose statements share memoryLimit bytes, and spill to disk beyond that.
func New(memoryLimit int64) *Database {
	return &Database{memoryLimit: memoryLimit, spill: newSpillFolder()}
}

// Close frees the database. No statement may be running.
func (db *Database) Close() error {
	db.opening.Do(func() { db.err = errors.New("the query engine is closed") })
	api.Close(&db.handle)
	return db.spill.remove()
}

func (db *Database) connect() (api.Connection, error) {
	db.opening.Do(func() { db.err = db.open() })
	var connection api.Connection
	if db.err != nil {
		return connection, db.err
	}
	if err := db.spill.ensure(); err != nil {
		return connection, err
	}
	if api.Connect(db.handle, &connection) == api.StateError {
		return connection, errors.New("cannot connect to DuckDB")
	}
	return connection, nil
}

// spillFactor bounds the disk that statements may use, as a multiple of their memory.
const spillFactor = 16

// threadBytes is the memory allowed for each thread. With much less, a statement runs out instead of spilling.
const threadBytes = 256 << 20

func (db *Database) open() error {
	var config api.Config
	api.CreateConfig(&config)
	defer api.DestroyConfig(&config)
	for _, setting := range [][2]string{
		{"memory_limit", strconv.FormatInt(db.memoryLimit, 10) + "B"},
		{"threads", strconv.Itoa(max(1, min(runtime.GOMAXPROCS(0), int(db.memoryLimit/threadBytes))))},
		{"temp_directory", db.spill.path},
		{"max_temp_directory_size", strconv.FormatInt(spillFactor*db.memoryLimit, 10) + "B"},
		{"autoinstall_known_extensions", "false"},
		{"autoload_known_extensions", "false"},
		{"disable_database_invalidation", "true"},
		{"max_expression_depth", "4000"},
		{"disabled_optimizers", "window_self_join"}, // it would have a source read twice
	} {
		if api.SetConfig(config, setting[0], setting[1]) == api.StateError {
			return fmt.Errorf("DuckDB refuses its setting %s", setting[0])
		}
	}
	var message string
	if api.OpenExt(":memory:", &db.handle, config, &message) == api.StateError {
		return fmt.Errorf("opening DuckDB: %s", message)
	}
	var connection api.Connection
	api.Connect(db.handle, &connection)
	defer api.Disconnect(&connection)
	var result api.Result
	defer api.DestroyResult(&result)
	if api.Query(connection, lockDown, &result) == api.StateError {
		return fmt.Errorf("configuring DuckDB: %s", api.ResultError(&result))
	}
	return registerCallbacks(connection)
}

const lockDown = `SET enable_external_access = false; SET lock_configuration = true`
