package ingest_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"ridewire/ingest"
)

func ExampleBuild() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()

	report, err := ingest.Build(context.Background(), filepath.Join(folder, "city.store"), ingest.Options{
		GTFS: []string{"testdata/feed"},
		Legs: []string{"-"},
		Stdin: strings.NewReader(`Line,From,To,Tapped at,Fare
bus,MILL,STATION,2025-03-03 08:00:20,student
bus,MILL,STATION,2025-03-03 08:01:00,test
`),
		Columns:    map[string]string{"route_id": "Line", "boarding_time": "Tapped at"},
		Compute:    map[string]string{"boarding_stop_id": `lower("from")`, "alighting_stop_id": `lower("to")`},
		Where:      []string{"fare <> 'test'"},
		Attributes: []ingest.Attribute{{Name: "fare_type", Header: "Fare"}},
	})
	if err != nil {
		fmt.Println(err)
	}
	report.Print(os.Stdout, os.Stderr)
	// Output:
	// Rows: 2 read = 1 stored + 0 rejected + 0 without counts + 1 left out by --where
	// Taps from the departures matched: median 20s, 95% within 20s, furthest 20s
	// Lines: 1 = 0 along their shapes + 1 straight from stop to stop
	// Stored 2025-03-03: 1 journey, 1 trip of 1 leg
}
