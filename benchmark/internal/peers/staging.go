package peers

import (
	"context"
	"encoding/binary"
	"errors"
	"unsafe"

	duckdb "github.com/duckdb/duckdb-go-bindings"

	"ridewire/internal/sql/sqltype"
)

// stage writes the tables to a DuckDB file. It uses the C interface, whose vectors fill many times faster than
// anything that a pipe to the peer could carry.
func stage(ctx context.Context, file string, tables []Table, loading func(string)) error {
	var (
		database duckdb.Database
		conn     duckdb.Connection
		message  = "cannot connect"
	)
	defer duckdb.Close(&database)
	defer duckdb.Disconnect(&conn)
	if duckdb.OpenExt(file, &database, duckdb.Config{}, &message) == duckdb.StateError || duckdb.Connect(database, &conn) == duckdb.StateError {
		return errors.New(message)
	}
	for _, table := range tables {
		loading(table.Name)
		if err := execute(conn, "CREATE TABLE "+table.Definition()); err != nil {
			return err
		}
		if err := appendRows(ctx, conn, table); err != nil {
			return err
		}
	}
	return execute(conn, "CHECKPOINT")
}

func execute(conn duckdb.Connection, statement string) error {
	var result duckdb.Result
	defer duckdb.DestroyResult(&result)
	if duckdb.Query(conn, statement, &result) == duckdb.StateError {
		return errors.New(duckdb.ResultError(&result))
	}
	return nil
}

func appendRows(ctx context.Context, conn duckdb.Connection, table Table) error {
	var appender duckdb.Appender
	defer duckdb.AppenderDestroy(&appender)
	failure := func() error { return errors.Join(ctx.Err(), errors.New(duckdb.AppenderError(appender))) }
	if duckdb.AppenderCreate(conn, "", table.Name, &appender) == duckdb.StateError {
		return failure()
	}
	c := newChunk(appender, len(table.Columns))
	defer duckdb.DestroyDataChunk(&c.handle)
	for row := range table.Stream {
		for i, value := range row {
			c.set(i, table.Columns[i].Type, value)
		}
		if c.rows++; c.rows == c.capacity && (!c.appendTo(appender) || ctx.Err() != nil) {
			return failure()
		}
	}
	if !c.appendTo(appender) || duckdb.AppenderClose(appender) == duckdb.StateError {
		return failure()
	}
	return nil
}

// chunk is a batch of rows in DuckDB's memory.
type chunk struct {
	handle         duckdb.DataChunk
	data           []unsafe.Pointer
	rows, capacity duckdb.IdxT
}

func newChunk(appender duckdb.Appender, columns int) *chunk {
	types := make([]duckdb.LogicalType, columns)
	for i := range types {
		types[i] = duckdb.AppenderColumnType(appender, duckdb.IdxT(i))
		defer duckdb.DestroyLogicalType(&types[i])
	}
	c := &chunk{handle: duckdb.CreateDataChunk(types), data: make([]unsafe.Pointer, columns), capacity: duckdb.VectorSize()}
	c.reset()
	return c
}

func (c *chunk) reset() {
	duckdb.DataChunkReset(c.handle)
	c.rows = 0
	for i := range c.data {
		c.data[i] = duckdb.VectorGetData(c.vector(i))
	}
}

func (c *chunk) vector(column int) duckdb.Vector {
	return duckdb.DataChunkGetVector(c.handle, duckdb.IdxT(column))
}

func (c *chunk) appendTo(appender duckdb.Appender) bool {
	defer c.reset()
	duckdb.DataChunkSetSize(c.handle, c.rows)
	return duckdb.AppendDataChunk(appender, c.handle) != duckdb.StateError
}

// inlineString is a duckdb_string_t that holds its own text: a length, then up to 12 bytes.
type inlineString [16]byte

func (c *chunk) set(column int, t *sqltype.Type, value sqltype.Value) {
	switch value := value.(type) {
	case nil:
		duckdb.VectorEnsureValidityWritable(c.vector(column))
		duckdb.ValiditySetRowInvalid(duckdb.VectorGetValidity(c.vector(column)), c.rows)
	case string:
		var inline inlineString
		binary.NativeEndian.PutUint32(inline[:], uint32(len(value)))
		if copy(inline[4:], value) == len(value) {
			store(c, column, inline)
		} else {
			duckdb.VectorAssignStringElement(c.vector(column), c.rows, value)
		}
	case float64:
		store(c, column, value)
	case int64:
		if t.Len == 4 {
			store(c, column, int32(value))
		} else {
			store(c, column, value)
		}
	}
}

func store[T any](c *chunk, column int, value T) {
	unsafe.Slice((*T)(c.data[column]), c.capacity)[c.rows] = value
}
