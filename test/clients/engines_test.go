package clients

import (
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"ridewire/internal/simulate"
	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testenv"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/internal/transit"
	"ridewire/wire"
)

// loggedServer serves some of the town's days, and logs every statement.
type loggedServer struct {
	listener net.Listener
	log      string
}

func serveLogged(t *testing.T, schedule *transit.Schedule, days []*transit.Day) loggedServer {
	s := loggedServer{testserver.Listen(t), filepath.Join(t.TempDir(), "log")}
	log, err := os.Create(s.log)
	check(t, err)
	t.Cleanup(func() { check(t, log.Close()) })
	options := wire.Options{Logger: slog.New(slog.NewTextHandler(log, nil)), SlowQuery: time.Nanosecond}
	testserver.Serve(t, s.listener, teststore.Open(t, schedule, days), options)
	return s
}

// expectOnlySums checks that the server grouped all the ridership that it handed out, for so many queries.
func (s loggedServer) expectOnlySums(t *testing.T, queries int) {
	t.Helper()
	log, err := os.ReadFile(s.log)
	check(t, err)
	reads := regexp.MustCompile(`sql=.*FROM \S*(stop_boardings|journey_load|od_counts).*`).FindAllString(string(log), -1)
	reads = slices.DeleteFunc(reads, func(read string) bool { return strings.Contains(read, "WHERE 1=0") }) // Spark asks for the columns
	summed := regexp.MustCompile(`(?i)sum\(.*GROUP BY`)
	if len(reads) != queries || slices.ContainsFunc(reads, func(read string) bool { return !summed.MatchString(read) }) {
		t.Errorf("want %d grouped sums, but the server ran:\n%s", queries, strings.Join(reads, "\n"))
	}
}

// answerOfOneStore returns, as CSV, what a single store of all the days answers.
func answerOfOneStore(t *testing.T, schedule *transit.Schedule, days []*transit.Day, sql string) string {
	url := testserver.Start(t, teststore.Open(t, schedule, days), wire.Options{})
	answer := run(t, "psql", "--no-psqlrc", "--quiet", "--csv", "--command="+sql, url)
	if strings.Count(answer, "\n") < 4 {
		t.Fatalf("%s gives too little to compare:\n%s", sql, answer)
	}
	return answer
}

func townWeek() (*transit.Schedule, []*transit.Day) {
	town := simulate.Town()
	return town.Schedule, slices.Collect(town.Days(simulate.Period{First: simulate.March2025, Days: 7, Trips: 10_000, Seed: 1}))
}

func TestSparkExampleQueriesTwoServersAsOne(t *testing.T) {
	interpreter, jar := testenv.Python(t), testenv.Installed(t, "/usr/share/java/postgresql.jar")
	testenv.Installed(t, "venv/bin/spark-submit")
	schedule, days := townWeek()
	servers := []loggedServer{serveLogged(t, schedule, days[:3]), serveLogged(t, schedule, days[3:])}
	example, err := filepath.Abs("../../examples/spark/many_servers.py")
	check(t, err)
	spark := exec.CommandContext(t.Context(), interpreter, example, "--jar", jar)
	for _, s := range servers {
		spark.Args = append(spark.Args, fmt.Sprintf("jdbc:postgresql://%s/ridewire", s.listener.Addr()))
	}
	var stderr strings.Builder
	spark.Dir, spark.Stderr = t.TempDir(), &stderr
	output, err := spark.Output()
	if err != nil {
		t.Fatalf("%v\n%s%s", err, output, &stderr)
	}

	var want string
	for _, report := range [][2]string{
		{"Morning boardings by route", "SELECT route_id, sum(boardings) AS boardings FROM stop_boardings WHERE departure_hour BETWEEN 6 AND 9 GROUP BY 1 ORDER BY 1"},
		{"Average and peak load by route", "SELECT route_id, round(avg(load), 2) AS average, max(load) AS peak FROM journey_load GROUP BY 1 ORDER BY 1"},
		{"Top destinations", `SELECT stop_id, stop_name, sum(trips) AS trips FROM od_counts JOIN stops ON stop_id = destination_stop_id
			GROUP BY 1, 2 ORDER BY 3 DESC, 1 LIMIT 10`},
	} {
		want += "# " + report[0] + "\n" + answerOfOneStore(t, schedule, days, report[1])
	}
	if string(output) != want {
		t.Errorf("Spark gave\n%s\nand one store gives\n%s", output, want)
	}
	for _, s := range servers {
		s.expectOnlySums(t, 3)
	}
}

func TestPostgresFDWExampleJoinsAnAgencysTable(t *testing.T) {
	agency := pgtest.Start(t)
	schedule, days := townWeek()
	s := serveLogged(t, schedule, days)
	got := run(t, "psql", "--no-psqlrc", "--quiet", "--csv", fmt.Sprint("--set=port=", s.listener.Addr().(*net.TCPAddr).Port),
		"--file=../../examples/postgres_fdw/shelters.sql", agency.URL)
	want := answerOfOneStore(t, schedule, days, `SELECT stop_id, stop_name, sum(boardings) AS boardings FROM stop_boardings JOIN stops USING (stop_id)
		WHERE departure_hour BETWEEN 6 AND 9 AND stop_id NOT IN ('central-tram', 'harbour', 'hospital') GROUP BY 1, 2 ORDER BY 3 DESC, 1 LIMIT 5`)
	if got != want {
		t.Errorf("PostgreSQL gave\n%s\nand Ridewire gives\n%s", got, want)
	}
	s.expectOnlySums(t, 1)
}
