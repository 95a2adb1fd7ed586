package index_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"ridewire/index"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Keep only a store's last two dates, while it stays open for queries.
func Example() {
	dir, err := os.MkdirTemp("", "town")
	check(err)
	check(os.CopyFS(dir, os.DirFS("../testdata/format-1/town.store")))
	store, err := index.Open(dir)
	check(err)

	before := store.Snapshot()
	dates := before.Dates()
	dropped, err := index.Drop(dir, dates[len(dates)-2])
	check(err)
	fmt.Println("dropped", len(dropped))
	check(index.Verify(context.Background(), dir, func(string) {}))

	_, err = store.Refresh()
	check(err)
	after := store.Snapshot()
	fmt.Println(len(before.Dates()), "dates before, and now", after.Dates())
	fmt.Println(after.Network().Routes[0].LongName)

	before.Release()
	after.Release()
	check(store.Close())
	check(os.RemoveAll(dir))
	// Output:
	// dropped 5
	// 7 dates before, and now [2025-03-06 2025-03-07]
	// Windmill Green - Eastwood
}
