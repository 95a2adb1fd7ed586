package duck

/*
#cgo noescape ridewire_assign_bytes
#cgo nocallback ridewire_assign_bytes

#include <stdbool.h>
#include <stdint.h>

bool ridewire_assign_bytes(void *vector, uint64_t index, const void *bytes, uint64_t length);
bool ridewire_reserve_list(void *vector, uint64_t capacity);
*/
import "C"

import (
	"unsafe"

	"ridewire/planner/internal/eval"
)

// These run only inside callbacks, whose guard turns their panics into the statement's error.

// maxVectorBytes bounds one vector's long values and list elements, which DuckDB's memory limit may not count.
const maxVectorBytes = 256 << 20

// assignBytes copies a value that is too long to stand inline into the vector's own memory.
func (v *column) assignBytes(index int, bytes []byte) {
	v.allocated += len(bytes)
	if v.allocated > maxVectorBytes ||
		!C.ridewire_assign_bytes(v.handle.Ptr, C.uint64_t(index), unsafe.Pointer(&bytes[0]), C.uint64_t(len(bytes))) {
		panic(eval.OutOfMemory())
	}
}

// reserveElements makes room in a vector of lists for so many elements in all.
func (v *column) reserveElements(count int) {
	if count*int(unsafe.Sizeof(duckString{})) > maxVectorBytes || !C.ridewire_reserve_list(v.handle.Ptr, C.uint64_t(count)) {
		panic(eval.OutOfMemory())
	}
}
