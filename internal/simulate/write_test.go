package simulate

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"ridewire/internal/testing/reference"
)

func TestLegsFileHasEveryLeg(t *testing.T) {
	city, period := awkwardCity()
	var file bytes.Buffer
	trips := 0
	if err := city.WriteLegs(t.Context(), &file, period, func(n int) { trips += n }); err != nil || trips != period.Trips {
		t.Fatalf("wrote %d trips: %v", trips, err)
	}
	rows, err := csv.NewReader(&file).ReadAll()
	legs := reference.Tables(city.Schedule, slices.Collect(city.Days(period)))["trip_legs"]
	if err != nil || len(rows) != 1+len(legs.Rows) {
		t.Fatalf("read %d rows for %d legs: %v", len(rows), len(legs.Rows), err)
	}
	for i, leg := range legs.Rows {
		field := func(name string) any { return leg[legs.Index(name)] }
		date := time.Unix(field("service_date").(int64)*86400, 0).UTC()
		seconds := field("departure_time").(int64)/1e6 - date.Unix()
		want := []string{
			date.Format(time.DateOnly), field("gtfs_trip_id").(string), field("boarding_stop_id").(string),
			field("alighting_stop_id").(string), fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60),
		}
		row, previous := rows[i+1], rows[i]
		if continues := slices.Equal(row[:2], previous[:2]); !slices.Equal(row[1:], want) || continues != (field("leg_no") != int64(1)) {
			t.Fatalf("got %q after %q, want %q as leg %d", row, previous, want, field("leg_no"))
		}
	}
}

func TestWritingLegsStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	days := 0
	err := Town().WriteLegs(ctx, io.Discard, Period{First: March2025, Days: 100, Trips: 1000}, func(int) { days++; cancel() })
	if !errors.Is(err, context.Canceled) || days > 3 {
		t.Errorf("wrote %d days: %v", days, err)
	}
}
