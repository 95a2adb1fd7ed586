package duck

/*
#include <stdint.h>
#include <stdlib.h>

extern void ridewireEvaluate(void *info, void *input, void *output);
extern void ridewireBindSource(void *info);
extern void ridewireStartSource(void *info);
extern void ridewireReadSource(void *info, void *output);
extern void ridewireRelease(void *held);
*/
import "C"

import (
	"fmt"
	"runtime/cgo"
	"strconv"
	"sync"
	"sync/atomic"
	"unsafe"

	api "github.com/duckdb/duckdb-go-bindings"
)

// The functions that the printed SQL calls. Each takes first the number of a registered program or source.
const (
	sourceFunction = "go_rows"
	stablePrefix   = "go_"
	volatilePrefix = "go_volatile_"
)

var (
	registered     sync.Map // int64 -> *program or *source, while its statement runs
	lastRegistered atomic.Int64
)

func registerCallbacks(connection api.Connection) error {
	bigint, anything := api.CreateLogicalType(api.TypeBigInt), api.CreateLogicalType(api.TypeAny)
	defer api.DestroyLogicalType(&bigint)
	defer api.DestroyLogicalType(&anything)

	table := api.CreateTableFunction()
	defer api.DestroyTableFunction(&table)
	api.TableFunctionSetName(table, sourceFunction)
	api.TableFunctionAddParameter(table, bigint)
	api.TableFunctionSetBind(table, C.ridewireBindSource)
	api.TableFunctionSetInit(table, C.ridewireStartSource)
	api.TableFunctionSetFunction(table, C.ridewireReadSource)
	failed := api.RegisterTableFunction(connection, table) == api.StateError

	for returns := range layoutCount {
		for _, prefix := range []string{stablePrefix, volatilePrefix} {
			scalar, returnType := api.CreateScalarFunction(), returns.logicalType()
			api.ScalarFunctionSetName(scalar, prefix+returns.name())
			api.ScalarFunctionAddParameter(scalar, bigint)
			api.ScalarFunctionSetVarargs(scalar, anything)
			api.ScalarFunctionSetReturnType(scalar, returnType)
			api.ScalarFunctionSetSpecialHandling(scalar)
			if prefix == volatilePrefix {
				api.ScalarFunctionSetVolatile(scalar)
			}
			api.ScalarFunctionSetFunction(scalar, C.ridewireEvaluate)
			failed = api.RegisterScalarFunction(connection, scalar) == api.StateError || failed
			api.DestroyLogicalType(&returnType)
			api.DestroyScalarFunction(&scalar)
		}
	}
	if failed {
		return fmt.Errorf("DuckDB refuses a callback")
	}
	return nil
}

// failureMark starts the message by which DuckDB hands an error of ours back: its number in the statement follows.
const failureMark = "ridewire failure "

// guard runs a callback's work. A panic must not unwind into C, so it becomes the statement's error like any other.
func (s *statement) guard(work func() error, fail func(message string)) {
	if err := Recovered(work); err != nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.failures = append(s.failures, err)
		fail(failureMark + strconv.Itoa(len(s.failures)-1))
	}
}

//export ridewireEvaluate
func ridewireEvaluate(info, input, output unsafe.Pointer) {
	fail := func(message string) { api.ScalarFunctionSetError(api.FunctionInfo{Ptr: info}, message) }
	chunk := api.DataChunk{Ptr: input}
	if api.DataChunkGetSize(chunk) == 0 {
		return
	}
	found, _ := registered.Load(*(*int64)(api.VectorGetData(api.DataChunkGetVector(chunk, 0))))
	if p, ok := found.(*program); ok {
		p.statement.guard(func() error { return p.evaluate(chunk, api.Vector{Ptr: output}) }, fail)
	} else {
		fail("no such program")
	}
}

//export ridewireBindSource
func ridewireBindSource(info unsafe.Pointer) {
	bind := api.BindInfo{Ptr: info}
	number := api.BindGetParameter(bind, 0)
	defer api.DestroyValue(&number)
	found, _ := registered.Load(api.GetInt64(number))
	if s, ok := found.(*source); ok {
		s.describe(bind)
		api.BindSetBindData(bind, hold(s), C.ridewireRelease)
	} else {
		api.BindSetError(bind, "no such source")
	}
}

//export ridewireStartSource
func ridewireStartSource(info unsafe.Pointer) {
	init := api.InitInfo{Ptr: info}
	s := held(api.InitGetBindData(init)).Value().(*source)
	r := newReader(s)
	api.InitSetMaxThreads(init, api.IdxT(cap(r.writers)))
	api.InitSetInitData(init, hold(r), C.ridewireRelease)
}

//export ridewireReadSource
func ridewireReadSource(info, output unsafe.Pointer) {
	function := api.FunctionInfo{Ptr: info}
	r := held(api.FunctionGetInitData(function)).Value().(*reader)
	r.statement.guard(
		func() error { return r.read(api.DataChunk{Ptr: output}) },
		func(message string) { api.FunctionSetError(function, message) })
}

//export ridewireRelease
func ridewireRelease(pointer unsafe.Pointer) {
	if r, ok := held(pointer).Value().(*reader); ok && r.stop != nil {
		r.stop()
	}
	held(pointer).Delete()
	C.free(pointer)
}

// hold returns C memory that stands for a Go value until ridewireRelease.
func hold(value any) unsafe.Pointer {
	pointer := C.malloc(C.sizeof_uintptr_t)
	*(*cgo.Handle)(pointer) = cgo.NewHandle(value)
	return pointer
}

func held(pointer unsafe.Pointer) cgo.Handle { return *(*cgo.Handle)(pointer) }
