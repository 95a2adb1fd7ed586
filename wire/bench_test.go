package wire_test

import (
	"context"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"ridewire/wire"
)

// BenchmarkRoundTrip measures what the protocol adds to a prepared statement, client included.
func BenchmarkRoundTrip(b *testing.B) {
	conn := must(pgconn.Connect(b.Context(), start(b, wire.Options{})))
	must(conn.Prepare(b.Context(), "q", "SELECT $1::int", nil))
	params := [][]byte{[]byte("7")}
	b.ReportAllocs()
	for b.Loop() {
		must(conn.ExecPrepared(context.Background(), "q", params, nil, nil).Close())
	}
}
