package planner

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testcity"
)

// askPostgres returns rows as session.query does, or the error's SQLSTATE.
func askPostgres(t *testing.T, postgres *pgconn.PgConn, sql string) (rows []string, code sqlerr.Code) {
	results, err := postgres.Exec(t.Context(), sql).ReadAll()
	if refusal := (*pgconn.PgError)(nil); errors.As(err, &refusal) {
		return nil, sqlerr.Code(refusal.Code)
	} else if err != nil {
		t.Fatal(err)
	}
	for _, row := range results[0].Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cells[i] = string(cell); cell == nil {
				cells[i] = "NULL"
			}
		}
		rows = append(rows, strings.Join(cells, "|"))
	}
	return rows, ""
}

func TestAnswersArePostgreSQLs(t *testing.T) {
	schedule, days := testcity.Awkward(1)
	server := pgtest.Start(t)
	server.Load(t, schedule, days)
	postgres, err := pgconn.Connect(t.Context(), server.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = postgres.Close(t.Context()) }()

	// Havana's clocks jump at the midnight that starts the city's last date.
	const zone = "America/Havana"
	s := openCity(t, schedule, days)
	if s.env.TimeZone, err = sqltype.LoadTimeZone(zone); err != nil {
		t.Fatal(err)
	}
	askPostgres(t, postgres, "SET TimeZone = '"+zone+"'")

	for _, q := range slices.Concat(readQueries(t, "testdata/rewrites.sql"), readQueries(t, "testdata/remainder.sql")) {
		t.Run(q.name, func(t *testing.T) {
			want, wantCode := askPostgres(t, postgres, q.sql)
			if (wantCode != "") != strings.HasPrefix(q.name, "error") {
				t.Fatalf("PostgreSQL itself answers %q", wantCode)
			}
			for _, mode := range []pushdownSetting{"on", "off", "eager"} {
				source := "pushdown " + string(mode)
				got, err := s.withPushdown(mode).query(t.Context(), q.sql)
				if err != nil && sqlerr.From(err).Code != wantCode || err == nil && wantCode != "" {
					t.Errorf("%s\n%s: got error %v, want SQLSTATE %q", q.sql, source, err, wantCode)
					continue
				}
				checkSameRows(t, q.sql, source, got, slices.Clone(want))
			}
		})
	}
}
