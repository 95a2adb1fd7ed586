package planner_test

import (
	"context"
	"fmt"
	"log"

	"ridewire/index"
	"ridewire/planner"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func Example() {
	store := must(index.Open("../testdata/format-1/town.store"))
	snapshot, engine := store.Snapshot(), must(planner.NewEngine(planner.Options{}))
	env := planner.NewEnv(snapshot)

	statement := must(planner.Parse("SELECT DISTINCT service_date FROM journeys ORDER BY 1 LIMIT $1"))
	query := must(planner.Prepare(statement, nil, env))
	for row, err := range engine.Run(context.Background(), query, snapshot, env, []planner.Value{int64(2)}) {
		fmt.Println(planner.Text(query.Columns[0].Type, must(row, err)[0], env))
	}

	snapshot.Release()
	fmt.Println(engine.Close(), store.Close())
	// Output:
	// 2025-03-01
	// 2025-03-02
	// <nil> <nil>
}
