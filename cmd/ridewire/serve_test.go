package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"ridewire/index"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
)

// invoke runs a command line, and returns its exit status and both its outputs together.
func invoke(t *testing.T, stdin string, args ...string) (status int, output string) {
	var out strings.Builder
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(&out)
	return execute(t.Context(), root), out.String()
}

func expectOutcome(t *testing.T, wantStatus int, wantPart, stdin string, args ...string) {
	t.Helper()
	if status, output := invoke(t, stdin, args...); status != wantStatus || !strings.Contains(output, wantPart) {
		t.Errorf("%q: got status %d, want %d with %q in:\n%s", args, status, wantStatus, wantPart, output)
	}
}

func smallCityDir(t *testing.T) string {
	schedule, days := testcity.Small()
	dir := filepath.Join(t.TempDir(), "city.store")
	if err := teststore.Build(dir, index.Options{}, schedule, days); err != nil {
		t.Fatal(err)
	}
	return dir
}

// serveInBackground returns the address in the server's log. The server must stop cleanly when the test ends.
func serveInBackground(t *testing.T, args ...string) (address string) {
	log, logWriter := io.Pipe()
	root := newRootCommand()
	root.SetArgs(append([]string{"serve", "--listen", "127.0.0.1:0", "--log-format", "json"}, args...))
	root.SetErr(logWriter)
	status := make(chan int)
	go func() { status <- execute(t.Context(), root) }()
	first, err := bufio.NewReader(log).ReadBytes('\n')
	go func() { _, _ = io.Copy(io.Discard, log) }()
	t.Cleanup(func() {
		if code := <-status; code != 0 || logWriter.CloseWithError(context.Canceled) != nil {
			t.Errorf("serve ended with status %d", code)
		}
	})
	var entry struct{ Msg, Address string }
	if err != nil || json.Unmarshal(first, &entry) != nil || entry.Msg != "listening" {
		t.Fatalf("the log starts with %s (%v)", first, err)
	}
	return entry.Address
}

func TestServeWithUsersAndTLS(t *testing.T) {
	file := filepath.Join(t.TempDir(), "ridewire.users")
	_, certFile, keyFile := testserver.Certificate(t)
	expectOutcome(t, 0, "Added planner", "secret\r\n", "user", "add", "planner", "--users", file)
	address := serveInBackground(t, smallCityDir(t), "--users", file, "--tls-cert", certFile, "--tls-key", keyFile, "--require-tls", "--statement-timeout", "90s")
	url := "postgres://planner:secret@" + address + "/city"

	expectOutcome(t, 0, `{"sum": 12}`, "", "query", url, "SELECT sum(trips) FROM od_counts", "--format", "json")
	expectOutcome(t, 0, "90s", "", "query", url, "SHOW statement_timeout")
	expectOutcome(t, 1, "requires TLS", "", "query", url+"?sslmode=disable", "SELECT 1")
	expectOutcome(t, 0, "Changed the password", "another", "user", "add", "planner", "--users", file)
	expectOutcome(t, 1, "password authentication failed", "", "query", url, "SELECT 1")
	expectOutcome(t, 0, "Removed planner", "", "user", "remove", "planner", "--users", file)
	expectOutcome(t, 1, "has no user", "", "user", "remove", "planner", "--users", file)
	expectOutcome(t, 1, "password is empty", "\n", "user", "add", "planner", "--users", file)
}

func TestQueryOnAStoreAndOnAPlainServer(t *testing.T) {
	dir := smallCityDir(t)
	address := serveInBackground(t, dir)
	for _, target := range []string{dir, "postgres://anyone@" + address} {
		expectOutcome(t, 0, "n\n15\n", "-- all legs\nSELECT count(*) AS n FROM trip_legs;\n", "query", target, "-", "--format", "csv")
		expectOutcome(t, 1, "25006", "", "query", target, "DELETE FROM stops")
	}
	expectOutcome(t, 1, "is in use", "", "serve", dir, "--listen", address)
}

func TestWrongUsageOfServeQueryAndUser(t *testing.T) {
	dir := smallCityDir(t)
	for want, args := range map[string][]string{
		"go together":         {"serve", dir, "--tls-cert", "cert.pem"},
		"--require-tls needs": {"serve", dir, "--require-tls"},
		"HOST:PORT":           {"serve", dir, "--listen", "5433"},
		"text or json":        {"serve", dir, "--log-format", "xml"},
		"table, csv or json":  {"query", dir, "SELECT 1", "--format", "xml"},
		"standard input":      {"query", dir, "-- a report\nSELECT 1"},
		"--users is required": {"user", "add", "planner"},
		"add or remove":       {"user"},
	} {
		expectOutcome(t, 2, want, "", args...)
	}
}
