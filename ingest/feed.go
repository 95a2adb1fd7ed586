package ingest

import (
	"ridewire/ingest/internal/gtfs"
	"ridewire/ingest/internal/ridership"
	"ridewire/ingest/internal/tabular"
	"ridewire/ingest/internal/warn"
)

// Feed is a GTFS feed's schedule and calendar.
type Feed = gtfs.Feed

// ReadFeed reads a GTFS feed, and returns the warnings about it.
func ReadFeed(path string) (*Feed, []string, error) {
	var warnings warn.List
	feed, err := gtfs.Read(path, gtfs.Options{Warnings: &warnings})
	return feed, warnings.Lines(), err
}

// What the flags of a build are checked with.
var (
	EncodingNamed  = tabular.EncodingNamed
	DateOrderNamed = tabular.DateOrderNamed
	FieldNames     = ridership.FieldNames
)
