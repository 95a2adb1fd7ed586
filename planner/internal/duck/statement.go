package duck

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	api "github.com/duckdb/duckdb-go-bindings"

	"ridewire/internal/sql/sqlerr"
	"ridewire/planner/internal/direct"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
)

// A statement is one plan running in DuckDB, with the Go work that it calls back for.
type statement struct {
	executor direct.Executor
	numbers  []int64 // under which its programs and sources are registered
	readers  sync.WaitGroup
	texts    arena
	// readsAll says that no limit lets DuckDB stop reading a source early.
	readsAll bool

	mutex    sync.Mutex
	failures []error
}

// Run streams the rows of a self-contained plan. Nothing of it is left running on return.
func (db *Database) Run(executor direct.Executor, node plan.Node, sink direct.Sink) error {
	ctx, cancel := context.WithCancel(executor.Context.Context)
	executor.Context.Context = ctx
	s := &statement{executor: executor, readsAll: !plan.AnyNode(node, isBareLimit)}
	defer s.finish()
	defer cancel()
	sql, err := s.print(node)
	if err != nil {
		return err
	}
	// Only closing a connection makes DuckDB give up a result that was not read to its end.
	connection, err := db.connect()
	if err != nil {
		return err
	}
	defer api.Disconnect(&connection)
	defer interruptWhenDone(ctx, connection)()

	var prepared api.PreparedStatement
	defer api.DestroyPrepare(&prepared)
	if api.Prepare(connection, sql, &prepared) == api.StateError {
		return s.translate(api.PrepareError(prepared))
	}
	var result api.Result
	defer api.DestroyResult(&result)
	defer cancel() // frees any callback that waits for a source, before DuckDB waits for it
	if api.ExecutePreparedStreaming(prepared, &result) == api.StateError {
		return s.translate(api.ResultError(&result))
	}
	return s.stream(&result, node.Columns(), sink)
}

func isBareLimit(node plan.Node) bool {
	sort, isSort := node.(*plan.Sort)
	return isSort && len(sort.Keys) == 0 && sort.Limit != nil
}

func (s *statement) stream(result *api.Result, columns []*plan.Column, sink direct.Sink) error {
	reader := newChunkReader(plan.ColumnTypes(columns))
	emitChunk := func(chunk api.DataChunk) error {
		defer api.DestroyDataChunk(&chunk)
		batch, err := reader.read(chunk, 0)
		if err != nil || batch.Len == 0 {
			return err
		}
		return sink(batch)
	}
	for chunk := api.FetchChunk(*result); chunk.Ptr != nil; chunk = api.FetchChunk(*result) {
		if err := emitChunk(chunk); err != nil {
			return err
		}
	}
	if message := api.ResultError(result); message != "" {
		return s.translate(message)
	}
	return s.executor.Context.Context.Err()
}

func (s *statement) register(callee any) int64 {
	number := lastRegistered.Add(1)
	registered.Store(number, callee)
	s.numbers = append(s.numbers, number)
	return number
}

func (s *statement) finish() {
	s.readers.Wait()
	s.texts.release()
	for _, number := range s.numbers {
		registered.Delete(number)
	}
}

// interruptWhenDone stops the connection's work once ctx ends, until the returned function is called.
// It keeps trying, because DuckDB forgets an interrupt that comes just before it starts.
func interruptWhenDone(ctx context.Context, connection api.Connection) (stop func()) {
	stopped, finished := make(chan struct{}), make(chan struct{})
	unwatch := context.AfterFunc(ctx, func() {
		defer close(finished)
		for {
			api.Interrupt(connection)
			select {
			case <-stopped:
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	})
	return func() {
		close(stopped)
		if !unwatch() {
			<-finished
		}
	}
}

// translate turns DuckDB's message into PostgreSQL's error. The message may quote generated SQL, so only
// the server's log gets it.
func (s *statement) translate(message string) error {
	if _, after, found := strings.Cut(message, failureMark); found {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		var number int
		if _, err := fmt.Sscanf(after, "%d", &number); err == nil && number < len(s.failures) {
			return s.failures[number]
		}
	}
	if err := s.executor.Context.Context.Err(); err != nil {
		return err
	}
	switch says := func(text string) bool { return strings.Contains(message, text) }; {
	case says("Out of Memory Error"), says("bad_alloc"):
		return eval.OutOfMemory()
	case says("Max expression depth"), says("Maximum recursion depth"), says("memory exhausted"):
		return tooComplex()
	case says("Out of Range Error"), says("Conversion Error") && says("out of range"):
		return sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range")
	}
	cause, _, _ := strings.Cut(message, "\n")
	switch kind, _, _ := strings.Cut(cause, " Error: "); kind {
	case "Not implemented", "Binder", "Parser", "INTERNAL":
		slog.Warn("DuckDB refused a plan", "cause", cause)
		return unsupported("this combination of subqueries and joins").
			WithHint("Rewrite a correlated subquery as a join, or move it to a WITH query.")
	case "IO", "Permission":
		slog.Error("DuckDB cannot use its spill files", "cause", cause)
		return spillFault(strings.Contains(cause, "No space left") || strings.Contains(cause, "quota exceeded"))
	}
	slog.Error("DuckDB failed", "cause", cause)
	return sqlerr.New(sqlerr.InternalError, "internal error; the server's log has the details")
}

func unsupported(what string) *sqlerr.Error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "%s is not supported", what)
}

func tooComplex() error {
	return sqlerr.New(sqlerr.StatementTooComplex, "statement is too complex").WithHint("Nest fewer subqueries or expressions.")
}

// Recovered runs work and returns a panic in it as an error, so that no statement can end the process.
func Recovered(work func() error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *sqlerr.Error:
			err = cause
		default:
			slog.Error("a query panicked", "cause", cause, "stack", string(debug.Stack()))
			err = sqlerr.New(sqlerr.InternalError, "internal error: %v", cause)
		}
	}()
	return work()
}
