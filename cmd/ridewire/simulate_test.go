package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ridewire/ingest"
	"ridewire/internal/simulate"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/reference"
)

func runSimulate(t *testing.T, args ...string) (status int, output string) {
	t.Helper()
	var out bytes.Buffer
	root := newRootCommand()
	root.SetArgs(append([]string{"simulate"}, args...))
	root.SetOut(&out)
	root.SetErr(&out)
	return execute(t.Context(), root), out.String()
}

func TestSimulatedFeedReadsBackAsTheTown(t *testing.T) {
	dir := t.TempDir()
	if status, output := runSimulate(t, dir, "--days", "3", "--trips", "100"); status != 0 {
		t.Fatal(output)
	}
	feed, err := ingest.ReadTimetable(filepath.Join(dir, simulate.FeedFile))
	if err != nil {
		t.Fatal(err)
	}
	feed.Schedule.NameLines(nil)
	tables := func(city *simulate.City) map[string]reference.Table {
		return reference.Tables(city.Schedule, slices.Collect(city.Days(simulate.Period{First: simulate.March2025, Days: 3, Trips: 3 * 100})))
	}
	got, want := tables(&simulate.City{Schedule: feed.Schedule, Journeys: feed.RunsOn}), tables(simulate.Town())
	for _, name := range []string{"stops", "routes", "lines", "line_stops", "journeys"} {
		rows := map[[8]sqltype.Value]bool{}
		for _, row := range want[name].Rows {
			rows[[8]sqltype.Value(slices.Grow(row, 8)[:8])] = true
		}
		for _, row := range got[name].Rows {
			if !rows[[8]sqltype.Value(slices.Grow(row, 8)[:8])] {
				t.Fatalf("%s has the stray row %v", name, row)
			}
		}
		if len(got[name].Rows) != len(want[name].Rows) {
			t.Errorf("%s has %d rows, want %d", name, len(got[name].Rows), len(want[name].Rows))
		}
	}
}

func TestSimulateOnARealFeedStartsWithItsCalendar(t *testing.T) {
	city, riders := t.TempDir(), t.TempDir()
	runSimulate(t, city, "--from", "2026-01-05", "--days", "2", "--trips", "1")
	feed := filepath.Join(city, simulate.FeedFile)
	status, output := runSimulate(t, riders, "--gtfs", feed, "--trips", "50")
	legs, _ := os.ReadFile(filepath.Join(riders, simulate.LegsFile))
	files, _ := os.ReadDir(riders)
	if status != 0 || len(files) != 1 || !bytes.Contains(legs, []byte("\n25,2026-01-05,")) || !bytes.Contains(legs, []byte("\n25,2026-01-06,")) {
		t.Errorf("status %d, %d files: %s\n%s", status, len(files), output, legs)
	}
	status, output = runSimulate(t, t.TempDir(), "--gtfs", feed, "--from", "2025-01-01")
	if status != 1 || !strings.Contains(output, "covers 2026-01-05 to 2026-01-06") {
		t.Errorf("status %d: %s", status, output)
	}
}

func TestSimulateReplacesFilesOnlyWhenAsked(t *testing.T) {
	dir := t.TempDir()
	legs := filepath.Join(dir, simulate.LegsFile)
	if err := os.WriteFile(legs, []byte("real riders"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, overwrite := range []string{"false", "true"} {
		status, output := runSimulate(t, dir, "--days=1", "--trips=1", "--overwrite="+overwrite)
		contents, _ := os.ReadFile(legs)
		if kept := string(contents) == "real riders"; kept != (overwrite == "false") || kept != (status == 1) {
			t.Errorf("--overwrite=%s: status %d, kept %t: %s", overwrite, status, kept, output)
		}
	}
}

func TestSimulateRefusesWrongUsage(t *testing.T) {
	for _, flags := range []string{
		"--days=0", "--trips=0", "--city=paris", "--from=1.3.2025", "--from=9999-12-30", "--days=1 --trips=999999999", "--city=town --gtfs=feed.zip",
	} {
		dir := t.TempDir()
		status, output := runSimulate(t, append(strings.Fields(flags), dir)...)
		if files, _ := os.ReadDir(dir); status != 2 || len(files) > 0 {
			t.Errorf("%s: status %d, %d files: %s", flags, status, len(files), output)
		}
	}
}
