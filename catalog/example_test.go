package catalog_test

import (
	"fmt"
	"log"

	"ridewire/catalog"
	"ridewire/index"
)

func ExampleOf() {
	store, err := index.Open("../testdata/format-1/town.store")
	if err != nil {
		log.Fatal(err)
	}
	snapshot := store.Snapshot()
	tables := catalog.Of(snapshot)
	for _, table := range tables.Tables()[:2] {
		key := table.Columns[0]
		fmt.Println(table.Name, tables.RowCount(table), key.Name, catalog.FormatType(key.Type, key.Modifier()))
	}
	snapshot.Release()
	if err := store.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// stops 48 stop_id text
	// routes 8 route_id text
}
