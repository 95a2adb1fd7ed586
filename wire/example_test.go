package wire_test

import (
	"context"
	"database/sql"
	"fmt"
	"net"

	_ "github.com/lib/pq"

	"ridewire/index"
	"ridewire/wire"
)

func ExampleServe() {
	store := must(index.Open("../testdata/format-1/town.store"))
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	ctx, stop := context.WithCancel(context.Background())
	stopped := make(chan error)
	go func() { stopped <- wire.Serve(ctx, listener, store, wire.Options{}) }()

	db := must(sql.Open("postgres", "postgres://ridewire@"+listener.Addr().String()+"/ridewire?sslmode=disable"))
	var trips int
	err := db.QueryRow("SELECT sum(trips) FROM od_counts").Scan(&trips)
	fmt.Println(trips, err)

	stop()
	fmt.Println(db.Close(), <-stopped, store.Close())
	// Output:
	// 20000 <nil>
	// <nil> <nil> <nil>
}
