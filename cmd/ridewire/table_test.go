package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const districtsCSV = "Stop ID,District,Seats\nA,Port,10\nB,Port,\nC,Centre,7\n"

func TestTablesAndViews(t *testing.T) {
	store := smallCityDir(t)
	table := func(status int, part, input string, args ...string) {
		t.Helper()
		expectOutcome(t, status, part, input, append([]string{"table", "add", store}, args...)...)
	}
	view := func(status int, part string, args ...string) {
		t.Helper()
		expectOutcome(t, status, part, "", append([]string{"view", "add", store}, args...)...)
	}
	query := func(sql, want string) {
		t.Helper()
		expectOutcome(t, 0, want, "", "query", store, sql, "--format", "csv")
	}
	table(0, "with 3 rows.\n  stop_id   text\n  district  text\n  seats     integer\n", districtsCSV, "Districts", "-")
	view(0, "  district  text\n  sum       bigint\n", "by_district",
		"SELECT district, sum(boardings) FROM stop_boardings JOIN districts USING (stop_id) WHERE stop_id = 'A' GROUP BY 1;")
	view(0, "View outer_view", "outer_view", "TABLE by_district")
	query("TABLE outer_view", "Port,7\n")
	query("SELECT relname, relkind, reltuples FROM pg_class WHERE relname LIKE '%district%' ORDER BY 1", "by_district,v,-1\ndistricts,r,3\n")
	expectOutcome(t, 0, "3  added: stop_id, district, seats\n", "", "inspect", store)

	table(1, "--replace", districtsCSV, "districts", "-")
	table(1, "built in", districtsCSV, "stops", "-", "--replace")
	table(1, "cannot be a name", districtsCSV, "my table", "-")
	table(1, "is a view", districtsCSV, "by_district", "-", "--replace")
	table(2, `type "nothing" does not exist`, districtsCSV, "t", "-", "--type", "seats=nothing")
	table(1, "by_district needs districts to keep its column district, of type text", "stop_id,district\nA,1\n", "districts", "-", "--replace")
	view(1, "outer_view needs by_district to keep its column sum", "by_district", "SELECT '' AS district", "--replace")
	view(1, "would read itself", "by_district", "TABLE outer_view", "--replace")
	view(1, "a view is a SELECT", "v", "DELETE FROM stops")
	view(1, "more than once", "v", "SELECT 1 a, 2 a")
	view(1, `Perhaps you meant to reference the table "districts"`, "v", "TABLE district")
	expectOutcome(t, 1, "(by_district, outer_view)", "", "table", "remove", store, "districts")
	expectOutcome(t, 1, "is a table, not a view", "", "view", "remove", store, "districts")
	query("TABLE outer_view", "Port,7\n")

	// Columns that no view uses may go, and new ones do not make its names ambiguous.
	table(0, "numeric(3,1)", "boardings,district,stop_id\n1.25,Quay,A\n", "districts", "-", "--replace", "--type", "Boardings=numeric(3,1)")
	query("TABLE districts", "1.3,Quay,A\n")
	succeed(t, "drop", store, "--before", "2025-03-04")
	query("TABLE outer_view", "Quay,3\n")
	for _, args := range [][2]string{{"view", "outer_view"}, {"view", "by_district"}, {"table", "districts"}} {
		succeed(t, args[0], "remove", store, args[1])
	}
	expectOutcome(t, 1, "does not exist", "", "query", store, "TABLE districts")
}

func TestQueryDoesNotWaitForRowsToCopyIn(t *testing.T) {
	expectOutcome(t, 1, "cannot be fed here", "", "query", smallCityDir(t), "CREATE TEMP TABLE t (n int); COPY t FROM STDIN")
}

func TestADamagedTableIsReported(t *testing.T) {
	store := smallCityDir(t)
	expectOutcome(t, 0, "3 rows", districtsCSV, "table", "add", store, "districts", "-")
	files, err := filepath.Glob(filepath.Join(store, "*.attachment"))
	if err != nil || len(files) != 2 {
		t.Fatalf("attachments %q: %v", files, err)
	}
	for _, file := range files {
		sound := readText(t, file)
		noError(t, os.Remove(file))
		noError(t, os.WriteFile(file, []byte(strings.NewReplacer("Centre", "Center", "seats", "Seats").Replace(sound)), 0o600))
		expectOutcome(t, 1, filepath.Base(file), "", "query", store, "TABLE districts")
		noError(t, os.WriteFile(file, []byte(sound), 0o600))
	}
}

func TestUserAddOnly(t *testing.T) {
	file := filepath.Join(t.TempDir(), "users")
	add := func(status int, part, password string, flags ...string) string {
		t.Helper()
		expectOutcome(t, status, part, password, append([]string{"user", "add", "a guest", "--users", file}, flags...)...)
		return readText(t, file)
	}
	add(0, "may read only public_od, stops.", "one\n", "--only", "public_od, Public.Stops")
	second := add(0, "Changed the password", "two\n")
	verifier, kept := strings.CutSuffix(second, " only=public_od,stops\n")
	if !kept {
		t.Errorf("a new password left %q", second)
	}
	add(2, "--only needs", "", "--only", "")
	add(2, "not the name", "", "--only", "a b")
	if got := add(0, "may read everything", "", "--all"); got != verifier+"\n" {
		t.Errorf("--all without a password left %q", got)
	}
}

func TestThePublicODExample(t *testing.T) {
	const example = "../../examples/public_od/"
	store := filepath.Join(t.TempDir(), "city.store")
	noError(t, os.CopyFS(store, os.DirFS("../../testdata/format-1/town.store")))
	users := filepath.Join(t.TempDir(), "users")
	succeed(t, "table", "add", store, "districts", example+"districts.csv")
	expectOutcome(t, 0, "View public_od", readText(t, example+"public_od.sql"), "view", "add", store, "public_od", "-")
	expectOutcome(t, 0, "Added", "secret\n", "user", "add", "dashboard", "--users", users, "--only", "public_od,stops")
	url := "postgres://dashboard:secret@" + serveInBackground(t, store, "--users", users) + "/ridewire?sslmode=disable"
	expectOutcome(t, 0, "25,20000\n", "", "query", url, "SELECT count(*), sum(trips) FROM public_od", "--format", "csv")
	expectOutcome(t, 1, "permission denied for table od_counts", "", "query", url, "TABLE od_counts")

	// With a district for each stop, cells become small enough to be left out.
	expectOutcome(t, 0, "48 rows", succeed(t, "query", store, "SELECT stop_id, stop_id AS district FROM stops", "--format", "csv"),
		"table", "add", store, "districts", "-", "--replace")
	expectOutcome(t, 0, "10,t\n", "", "query", store, "SELECT min(trips), sum(trips) < 20000 FROM public_od", "--format", "csv")
}
