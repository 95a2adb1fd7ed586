package clients

import (
	"fmt"
	"slices"
	"testing"

	"ridewire/internal/simulate"
	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testenv"
)

var drivers = map[string]string{"42.7.15": "postgresql-42.7.15.jar", "Debian": "/usr/share/java/postgresql.jar"}

func (s server) jdbcURL() string {
	return fmt.Sprintf("jdbc:postgresql://127.0.0.1:%d/ridewire?user=%s&password=%s&sslmode=require", s, user, password)
}

// withEachDriver compiles Java sources, and gives the test a way to run a class under each release of pgjdbc.
func withEachDriver(t *testing.T, sources []string, test func(t *testing.T, java func(args ...string) string)) {
	classes := t.TempDir()
	run(t, "javac", append([]string{"-J-XX:TieredStopAtLevel=1", "-d", classes, "testdata/Checks.java"}, sources...)...)
	for name, jar := range drivers {
		t.Run(name, func(t *testing.T) {
			options := []string{"-XX:TieredStopAtLevel=1", "-Duser.timezone=Europe/Madrid", "-cp", classes + ":" + testenv.Installed(t, jar)}
			test(t, func(args ...string) string { return run(t, "java", append(options, args...)...) })
		})
	}
}

func TestJDBC(t *testing.T) {
	url := serveSmallCity(t).jdbcURL()
	sources := []string{"testdata/Statements.java", "testdata/Metadata.java", "../../examples/jdbc/BusiestStops.java"}
	withEachDriver(t, sources, func(t *testing.T, java func(...string) string) {
		expectParts(t, java("Statements", url), "passed")
		expectParts(t, java("Metadata", url), "passed")
		expectParts(t, java("BusiestStops", url, "2025-03-03"), "4  Harbour\n")
	})
}

// TestMetabaseCalls makes the calls that Metabase makes, in its order and in SQL of its shapes. The answers to its
// questions must be those of a PostgreSQL that holds the same town.
func TestMetabaseCalls(t *testing.T) {
	town := simulate.Town()
	days := slices.Collect(town.Days(simulate.Period{First: simulate.March2025, Days: 3, Trips: 6000, Seed: 1}))
	pg := pgtest.Start(t)
	pg.Load(t, town.Schedule, days)
	url := serve(t, town.Schedule, days).jdbcURL()
	sources := []string{"testdata/Metabase.java", "testdata/MetabaseSync.java", "testdata/MetabaseQuestions.java"}
	withEachDriver(t, sources, func(t *testing.T, java func(...string) string) {
		expectParts(t, java("Metabase", url, fmt.Sprintf("jdbc:postgresql://127.0.0.1:%d/postgres?user=postgres", pg.Port)), "passed")
	})
}
