package planner

import (
	"testing"

	"ridewire/internal/sql/sqltype"
)

// The town is tiny, so these measure the planner's own cost for each run of a prepared query.
func BenchmarkPreparedQuery(b *testing.B) {
	s := openTown(b)
	for name, c := range map[string]struct {
		sql    string
		params []sqltype.Value
	}{
		"X to Y":       {`SELECT sum(trips) FROM od_counts WHERE origin_stop_id = $1 AND destination_stop_id = $2`, []any{"harbour", "central-tram"}},
		"stop and day": {`SELECT sum(boardings) FROM stop_boardings WHERE stop_id = $1 AND service_date = $2`, []any{"harbour", int64(s.snapshot.Dates()[3])}},
		"top routes":   {`SELECT route_id, sum(boardings) FROM stop_boardings GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3`, nil},
		"join":         {`SELECT stop_name, sum(boardings) FROM stop_boardings JOIN stops USING (stop_id) GROUP BY 1 ORDER BY 2 DESC LIMIT 3`, nil},
		"weeks":        {`SELECT date_trunc('week', service_date), round(avg(load), 2) FROM journey_load GROUP BY 1 ORDER BY 1`, nil},
	} {
		query, err := s.prepare(c.sql)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				for _, err := range s.engine.Run(b.Context(), query, s.snapshot, &s.env, c.params) {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
