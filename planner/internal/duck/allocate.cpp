// DuckDB's C functions that allocate throw when memory runs out. An exception cannot pass through Go, so
// these wrappers catch it and return false.

#include <cstdint>

extern "C" {

void duckdb_unsafe_vector_assign_string_element_len(void *vector, uint64_t index, const char *bytes, uint64_t length);
int duckdb_list_vector_reserve(void *vector, uint64_t capacity);

bool ridewire_assign_bytes(void *vector, uint64_t index, const void *bytes, uint64_t length) {
	try {
		duckdb_unsafe_vector_assign_string_element_len(vector, index, static_cast<const char *>(bytes), length);
		return true;
	} catch (...) {
		return false;
	}
}

bool ridewire_reserve_list(void *vector, uint64_t capacity) {
	try {
		return duckdb_list_vector_reserve(vector, capacity) == 0;
	} catch (...) {
		return false;
	}
}
}
