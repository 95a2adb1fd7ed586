package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"ridewire/internal/transit"
)

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	noError(t, err)
	return string(data)
}

// succeed runs a command line that must work, and returns its standard output.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	if status := execute(t.Context(), root); status != 0 {
		t.Fatalf("%.100q ended with status %d:\n%s", args, status, &stderr)
	}
	return stdout.String()
}

func TestInspect(t *testing.T) {
	store := smallCityDir(t)
	text := regexp.MustCompile(" +").ReplaceAllString(succeed(t, "inspect", store, "--by-date"), " ")
	for _, part := range []string{
		"3 service dates, 2025-03-03 to 2025-03-08 (without 2025-03-05 to 2025-03-07)\n", "Trips 12\n", "stop_boardings 64\n",
		"trip_legs 15\n", "\nTTCTR ", "\nAcumM ", "\nnetwork ", " 32 plain sliced\n", "2025-03-04 7 26 3 4 no\n",
	} {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
	var report inspection
	noError(t, json.Unmarshal([]byte(succeed(t, "inspect", store, "--format", "json")), &report))
	files, onDisk := []string{"manifest", report.Segments[0].File, report.Segments[0].Schedule}, 0
	for _, name := range files {
		onDisk += len(readText(t, filepath.Join(store, name)))
	}
	if report.Bytes != int64(onDisk) || report.Dates[2] != (inspectedDate{"2025-03-08", 3, 12, 2, 2, false}) {
		t.Errorf("the files have %d bytes, and the report is %+v", onDisk, report)
	}
}

func TestOnlyTheLatestGapsAreNamed(t *testing.T) {
	got := describeGaps([]transit.Date{0, 2, 4, 6, 7, 10, 12})
	if want := " (without 2 earlier stretches, 1970-01-06, 1970-01-09 to 1970-01-10, 1970-01-12)"; got != want {
		t.Errorf("got %q", got)
	}
}

func TestDrop(t *testing.T) {
	store := smallCityDir(t)
	expectOutcome(t, 0, "Would drop 2 service dates, 2025-03-03 to 2025-03-04, and keep 1 service date, 2025-03-08.", "",
		"drop", store, "--before", "2025-03-08", "--dry-run")
	expectOutcome(t, 0, "Dropped 1 service date, 2025-03-03.", "", "drop", store, "--before", "20250304")
	expectOutcome(t, 0, "Dropped no service dates.", "", "drop", store, "--before", "2025-03-04")
	expectOutcome(t, 0, "\n2025-03-04,5\n", "", "query", store, "--format", "csv", "SELECT min(service_date), sum(trips) FROM od_counts")
	expectOutcome(t, 0, "Dropped 2 service dates", "", "drop", store, "--before", "2030-01-01")
	expectOutcome(t, 0, "no service dates", "", "inspect", store)
	expectOutcome(t, 0, "\n0\n", "", "query", store, "--format", "csv", "SELECT count(*) FROM stop_boardings")
}

func TestEveryCommandNamesADamagedFile(t *testing.T) {
	store := smallCityDir(t)
	expectOutcome(t, 0, "is sound", "", "verify", store)
	segments, err := filepath.Glob(filepath.Join(store, "*.segment"))
	noError(t, err)
	noError(t, os.Truncate(segments[0], 500))
	for _, args := range [][]string{
		{"verify"}, {"inspect"}, {"export"}, {"query", "SELECT 1"}, {"serve", "--listen", "127.0.0.1:0"}, {"drop", "--before", "2025-03-04"},
	} {
		on := func(dir string) []string { return slices.Concat(args[:1], []string{dir}, args[1:]) }
		expectOutcome(t, 1, segments[0]+" is damaged: it has 500 bytes", "", on(store)...)
		expectOutcome(t, 1, "not a Ridewire store: there is no such folder", "", on(filepath.Join(store, "absent"))...)
	}
}

func TestWrongUsageOfTheStoreCommands(t *testing.T) {
	for want, line := range map[string]string{
		"--before is required":   "drop s",
		"a date such as":         "drop s --before 1/3/2025",
		"must be legs or counts": "export s --records trips",
		"--from is after --to":   "export s --from 2025-03-02 --to 2025-03-01",
		"must be table or json":  "inspect s --format xml",
		"accepts 1 arg":          "verify",
		`unknown command "serv"`: "serv",
	} {
		expectOutcome(t, 2, want, "", strings.Fields(line)...)
	}
}

func TestFlagsFromTheEnvironment(t *testing.T) {
	store := smallCityDir(t)
	t.Setenv("RIDEWIRE_VERSION", "1.0") // as a container's recipe might
	t.Setenv("RIDEWIRE_DRY_RUN", "true")
	t.Setenv("RIDEWIRE_BEFORE", "2025-03-04")
	expectOutcome(t, 0, "Would drop 1 service date", "", "drop", store)
	t.Setenv("RIDEWIRE_DROP_BEFORE", "2025-03-05")
	expectOutcome(t, 0, "Would drop 2 service dates", "", "drop", store)
	expectOutcome(t, 0, "Would drop 3 service dates", "", "drop", store, "--before", "2026-01-01")
	t.Setenv("RIDEWIRE_DRY_RUN", "perhaps")
	expectOutcome(t, 2, `RIDEWIRE_DRY_RUN: invalid argument "perhaps"`, "", "drop", store)
	expectOutcome(t, 0, "RIDEWIRE_LOG_LEVEL", "", "drop", "--help")
}

func TestVersionAndCompletion(t *testing.T) {
	if got := succeed(t, "--version"); got != succeed(t, "version") || !regexp.MustCompile(`^ridewire \S+ \(store format 2, go`).MatchString(got) {
		t.Errorf("got %q", got)
	}
	expectOutcome(t, 0, "__start_ridewire", "", "completion", "bash")
	expectOutcome(t, 0, "--before\t", "", cobra.ShellCompRequestCmd, "drop", "s", "--b")
	expectOutcome(t, 0, "ShellCompDirectiveFilterDirs", "", cobra.ShellCompRequestCmd, "verify", "")
}

func TestEveryCommandsHelpHasAnExample(t *testing.T) {
	for _, command := range newRootCommand().Commands() {
		expectOutcome(t, 0, "Examples:\n  ridewire "+command.Name(), "", command.Name(), "--help")
	}
}
