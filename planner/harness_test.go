package planner

import (
	"context"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/teststore"
	"ridewire/internal/transit"
)

// pushdownSetting is a session with no setting but ridewire.pushdown.
type pushdownSetting string

func (s pushdownSetting) Get(name string) (string, bool) {
	return string(s), name == "ridewire.pushdown"
}
func (s pushdownSetting) All() []sqltype.Setting { return nil }
func (s pushdownSetting) Set(string, string, bool) (string, error) {
	return "", os.ErrPermission
}

type session struct {
	engine   *Engine
	snapshot *index.Snapshot
	env      sqltype.Env
}

func openCity(t testing.TB, schedule *transit.Schedule, days []*transit.Day) session {
	return openStore(t, teststore.Open(t, schedule, days), Options{})
}

func openStore(t testing.TB, store *index.Store, options Options) session {
	engine, err := NewEngine(options)
	if err != nil {
		t.Fatal(err)
	}
	snapshot := store.Snapshot()
	t.Cleanup(func() {
		snapshot.Release()
		if err := engine.Close(); err != nil {
			t.Error(err)
		}
	})
	now := time.Date(2025, time.April, 1, 12, 0, 0, 0, time.UTC)
	return session{engine, snapshot, sqltype.Env{
		TimeZone: time.UTC, ExtraFloatDigits: 1, TransactionStart: now, StatementStart: now,
		Settings: pushdownSetting("on"), Objects: catalog.ObjectsOf(snapshot),
	}}
}

func (s session) withPushdown(mode pushdownSetting) session {
	s.env.Settings = mode
	return s
}

func (s session) prepare(sql string) (*Query, error) {
	statements, err := sqltext.Parse(sql)
	if err != nil {
		return nil, err
	}
	return Prepare(statements[0], nil, &s.env)
}

// query returns each row as its values' text, separated by bars.
func (s session) query(ctx context.Context, sql string, params ...sqltype.Value) ([]string, error) {
	query, err := s.prepare(sql)
	if err != nil {
		return nil, err
	}
	var rows []string
	for row, err := range s.engine.Run(ctx, query, s.snapshot, &s.env, params) {
		if err != nil {
			return nil, err
		}
		cells := make([]string, len(row))
		for i, value := range row {
			if cells[i] = "NULL"; value != nil {
				cells[i] = string(sqltype.AppendText(nil, query.Columns[i].Type, value, &s.env))
			}
		}
		rows = append(rows, strings.Join(cells, "|"))
	}
	return rows, nil
}

func (s session) must(t testing.TB, sql string, params ...sqltype.Value) []string {
	t.Helper()
	rows, err := s.query(t.Context(), sql, params...)
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return rows
}

// analyze returns a query's EXPLAIN ANALYZE, and the rows that all its scans handed on.
func (s session) analyze(t testing.TB, sql string, params ...sqltype.Value) (plan string, handedOn int) {
	t.Helper()
	plan = strings.Join(s.must(t, "EXPLAIN ANALYZE "+sql, params...), "\n")
	counts := regexp.MustCompile(`Rows handed on: (\d+)`).FindAllStringSubmatch(plan, -1)
	if len(counts) == 0 {
		t.Fatalf("no scan in\n%s", plan)
	}
	for _, count := range counts {
		rows, _ := strconv.Atoi(count[1])
		handedOn += rows
	}
	return plan, handedOn
}

var (
	longFraction = regexp.MustCompile(`\d+\.\d{9,}`)
	finalOrder   = regexp.MustCompile(`ORDER BY [^()]*$`)
)

// canonical rounds long fractions to the digits that are promised, and sorts rows that have no order.
func canonical(sql string, rows []string) []string {
	for i, row := range rows {
		rows[i] = longFraction.ReplaceAllStringFunc(row, func(number string) string {
			value, _ := strconv.ParseFloat(number, 64)
			return strconv.FormatFloat(value, 'e', 9, 64)
		})
	}
	if !finalOrder.MatchString(sql) {
		slices.Sort(rows)
	}
	return rows
}

func checkSameRows(t testing.TB, sql, source string, got, want []string) {
	t.Helper()
	got, want = canonical(sql, got), canonical(sql, want)
	for i := range max(len(got), len(want)) {
		if i >= len(got) || i >= len(want) || got[i] != want[i] {
			t.Errorf("%s\n%s: %d rows, want %d; from row %d:\n got %q\nwant %q", sql, source, len(got), len(want), i,
				got[min(i, len(got)):min(i+3, len(got))], want[min(i, len(want)):min(i+3, len(want))])
			return
		}
	}
}

type namedQuery struct{ name, sql string }

// readQueries reads a file of queries, each after a comment that names it.
func readQueries(t testing.TB, path string) []namedQuery {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var queries []namedQuery
	for block := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
		name, sql, _ := strings.Cut(strings.TrimPrefix(block, "-- "), "\n")
		queries = append(queries, namedQuery{name, sql})
	}
	return queries
}
