package main

import (
	"bufio"
	"context"
	"database/sql"
	"io"
	"os"
	"strings"
	"testing"
)

func TestDemoShowsAnswersServesAndCleansUp(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	reader, writer := io.Pipe()
	root, status := newRootCommand(), make(chan int, 1)
	root.SetArgs([]string{"demo", "--listen", "127.0.0.1:0"})
	root.SetOut(writer)
	go func() {
		status <- execute(ctx, root)
		writer.CloseWithError(io.EOF)
	}()
	shown, url := "", ""
	for lines := bufio.NewScanner(reader); url == "" && lines.Scan(); {
		shown += lines.Text() + "\n"
		_, url, _ = strings.Cut(lines.Text(), "  psql ")
	}
	db, err := sql.Open("postgres", url+"?sslmode=disable")
	if err != nil || url == "" {
		t.Fatalf("%v after:\n%s", err, shown)
	}
	var trips, toAirport string
	if err := db.QueryRow("SELECT sum(trips) FROM od_counts WHERE fare_type IS NOT NULL").Scan(&trips); err != nil || trips != "400000" {
		t.Errorf("got %s trips: %v", trips, err)
	}
	if err := db.QueryRow(demoQueries[0].sql).Scan(&toAirport); err != nil {
		t.Error(err)
	}
	for _, want := range []string{" " + toAirport + "\n", " Central Station ", "(5 rows)", "peak_load", "(4 rows)"} {
		if !strings.Contains(shown, want) {
			t.Errorf("%q is not in:\n%s", want, shown)
		}
	}
	if err := db.Close(); err != nil {
		t.Error(err)
	}
	stop()
	if code := <-status; code != 0 {
		t.Errorf("exit status %d", code)
	}
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("left %v behind", left)
	}
}
