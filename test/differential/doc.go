// Package differential tests that queries give the same answers over the wire from PostgreSQL and from
// Ridewire with pushdown on, off and eager.
//
// The queries are those in testdata and seeded random ones. For a long run:
//
//	go test ./test/differential -run 'Random|Attributes' -timeout 0 -args -queries 100000 -seed 7
package differential
