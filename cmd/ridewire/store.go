package main

import (
	"errors"
	"fmt"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"ridewire/index"
	"ridewire/internal/transit"
)

// withSnapshot lends a command the data of a store.
func withSnapshot(dir string, use func(*index.Snapshot) error) error {
	store, err := index.Open(dir)
	if err != nil {
		return err
	}
	snapshot := store.Snapshot()
	defer snapshot.Release()
	return errors.Join(use(snapshot), store.Close())
}

// dateFlag is a flag whose value is a service date.
type dateFlag struct {
	date  transit.Date
	given bool
}

func (d *dateFlag) Type() string { return "DATE" }

func (d *dateFlag) String() string {
	if !d.given {
		return ""
	}
	return d.date.String()
}

func (d *dateFlag) Set(text string) error {
	for _, layout := range []string{time.DateOnly, "20060102"} {
		if t, err := time.Parse(layout, text); err == nil {
			*d = dateFlag{transit.DateOf(t), true}
			return nil
		}
	}
	return errors.New("write a date such as 2025-03-01")
}

// grouped prints numbers with commas between thousands.
func grouped(format string, args ...any) string {
	return message.NewPrinter(language.English).Sprintf(format, args...)
}

// describeDates says how many dates there are, and the first and last.
func describeDates(dates []transit.Date) string {
	switch len(dates) {
	case 0:
		return "no service dates"
	case 1:
		return fmt.Sprintf("1 service date, %s", dates[0])
	}
	return grouped("%d service dates, %s to %s", len(dates), dates[0], dates[len(dates)-1])
}
