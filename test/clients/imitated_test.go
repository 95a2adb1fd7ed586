package clients

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/wire"
)

var (
	reportedSetting = regexp.MustCompile(`S\([^)]*\) `)
	// someRows is all but the description of a result that has rows.
	someRows = regexp.MustCompile(` D\(.* C\([^)]*\)`)
)

// TestImitatedClients sends statements of the shapes that programs which cannot run here send on connecting and browsing.
// Each paragraph must be answered as PostgreSQL answers it. After "-- varies", only the rows' values may differ.
func TestImitatedClients(t *testing.T) {
	schedule, days := testcity.Small()
	pg, url := pgtest.Start(t), testserver.Start(t, teststore.Open(t, schedule, days), wire.Options{})
	pg.Load(t, schedule, days)
	psql(t, pg.URL, "ALTER TABLE line_stops ADD FOREIGN KEY (line_id) REFERENCES lines, ADD FOREIGN KEY (stop_id) REFERENCES stops;")
	paths, err := filepath.Glob("testdata/imitated/*.sql")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no statements: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			check(t, err)
			ours, theirs := testserver.LogIn(t, url), testserver.LogIn(t, pg.URL)
			for sql := range strings.SplitSeq(string(text), "\n\n") {
				answer := func(peer *testserver.Peer) string {
					transcript := reportedSetting.ReplaceAllString(peer.Query(sql), "")
					if strings.HasPrefix(sql, "-- varies") {
						return someRows.ReplaceAllString(transcript, " rows")
					}
					return transcript
				}
				if got, want := answer(ours), answer(theirs); got != want {
					t.Errorf("%s\n got: %.1000s\nwant: %.1000s\nlast error: %s", sql, got, want, ours.LastError.Message)
				}
			}
		})
	}
}
