package pgtest

import (
	"os"
	"testing"

	"ridewire/internal/testing/testcity"
)

func TestServerHoldsTheLastCityLoaded(t *testing.T) {
	var dir string
	t.Run("running", func(t *testing.T) {
		server := Start(t)
		dir = server.dir
		schedule, days := testcity.Awkward(1)
		server.Load(t, schedule, days)
		expect(t, server, "SELECT string_agg(stop_id, ' ' ORDER BY stop_id) FROM stops WHERE length(stop_id) = 1", "2 7 A B M a 駅")
		expect(t, server, `SELECT count(*) FROM stops WHERE stop_name = 'Up\Down'`, "1")
		expect(t, server, "SELECT stop_lat IS NULL AND stop_name IS NULL FROM stops WHERE stop_id = 'B'", "true")

		schedule, days = testcity.Small()
		server.Load(t, schedule, days)
		expect(t, server, "SELECT sum(trips) FROM od_counts", "12")
		expect(t, server, "SELECT max(departure_time)::text FROM stop_boardings WHERE service_date = '2025-03-08'", "2025-03-09 00:20:00")
	})
	if _, err := os.Stat(dir); !os.IsNotExist(err) {
		t.Errorf("%s is left behind: %v", dir, err)
	}
}

func expect(t *testing.T, server *Server, query, want string) {
	t.Helper()
	var got string
	if err := server.DB.QueryRow(query).Scan(&got); err != nil || got != want {
		t.Errorf("%s: got %q, %v; want %q", query, got, err, want)
	}
}
