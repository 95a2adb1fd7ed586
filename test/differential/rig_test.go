package differential

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/reference"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/internal/transit"
	"ridewire/wire"
)

// rig is one city in Ridewire and in PostgreSQL.
type rig struct {
	tables                   map[string]reference.Table
	postgres, on, off, eager *pgconn.PgConn
	postgresURL, ourURL      string
}

func newRig(t *testing.T, seed uint64) *rig {
	schedule, days := testcity.Awkward(seed)
	return rigOf(t, seed, schedule, days)
}

// newRigWithExtras gives the city attributes and shapes.
func newRigWithExtras(t *testing.T, seed uint64) *rig {
	schedule, days := testcity.Awkward(seed)
	testcity.AddAttributes(days, rand.New(rand.NewPCG(seed, 0)))
	testcity.AddShapes(&schedule.Network)
	return rigOf(t, seed, schedule, days)
}

func rigOf(t *testing.T, seed uint64, schedule *transit.Schedule, days []*transit.Day) *rig {
	pg := pgtest.Start(t)
	pg.Load(t, schedule, days)
	open := teststore.Open
	if seed%2 == 1 {
		open = teststore.OpenSplit
	}
	url := testserver.Start(t, open(t, schedule, days), wire.Options{})
	r := &rig{
		tables: reference.Tables(schedule, days), postgresURL: pg.URL, ourURL: url,
		postgres: connect(t, pg.URL, "SET jit = off"),
		on:       connect(t, url, "SET ridewire.pushdown = on"),
		off:      connect(t, url, "SET ridewire.pushdown = off"),
		eager:    connect(t, url, "SET ridewire.pushdown = eager"),
	}
	r.addForeignKeys(t)
	return r
}

func connect(t *testing.T, url, setup string) *pgconn.PgConn {
	conn, err := pgconn.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	if _, err := conn.Exec(t.Context(), setup+"; SET TimeZone = 'Europe/Madrid'; SET statement_timeout = '60s'").ReadAll(); err != nil {
		t.Fatal(err)
	}
	return conn
}

// question is a query with the text of its parameters.
type question struct {
	sql     string
	params  []string
	ordered bool // its ORDER BY leaves no ties between different rows
}

func (q question) String() string {
	if q.params == nil {
		return q.sql
	}
	return fmt.Sprintf("%s\nwith parameters %q", q.sql, q.params)
}

// compare reports how each of Ridewire's answers differs from PostgreSQL's, which it returns.
func (r *rig) compare(t *testing.T, q question) answer {
	t.Helper()
	want := ask(t, r.postgres, q)
	var faults []string
	for i, conn := range []*pgconn.PgConn{r.on, r.off, r.eager} {
		if difference := ask(t, conn, q).differenceFrom(want); difference != "" {
			faults = append(faults, fmt.Sprintf("pushdown %s: %s", []string{"on", "off", "eager"}[i], difference))
		}
	}
	if faults != nil {
		t.Errorf("\n%s\n%s", q, strings.Join(faults, "\n"))
	}
	return want
}
