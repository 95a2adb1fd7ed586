package differential

import (
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"ridewire/internal/sql/sqltext"
)

var (
	seed    = flag.Uint64("seed", 1, "the seed of the city and the random queries")
	queries = flag.Int("queries", 300, "how many random queries to run")
	files   = flag.String("files", "testdata/*.sql", "the written queries")
)

func TestWritten(t *testing.T) { newRig(t, *seed).compareWritten(t, *files) }

func TestRandom(t *testing.T) {
	r := newRig(t, *seed)
	r.compareRandom(t, describeTables(r.tables), *queries)
}

func TestAttributesAndShapes(t *testing.T) {
	r := newRigWithExtras(t, *seed)
	r.compareWritten(t, "testdata/extras/*.sql")
	tables := describeTables(r.tables)
	for _, table := range tables {
		if table.has("fare") { // so that most queries meet attributes
			tables = append(tables, table, table)
		}
	}
	r.compareRandom(t, tables, *queries/2)
}

// compareWritten runs the queries that stand one on a line. Those after a line "-- errors" must fail, and only those.
func (r *rig) compareWritten(t *testing.T, pattern string) {
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("no queries: %v", err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			failing := false
			for sql := range strings.Lines(string(text)) {
				if sql = strings.TrimSpace(sql); sql == "" || strings.HasPrefix(sql, "--") {
					failing = failing || sql == "-- errors"
				} else if want := r.compare(t, question{sql: sql, ordered: isOrdered(t, sql)}); (want.failure != nil) != failing {
					t.Errorf("%s\nPostgreSQL's error is %v", sql, want.failure)
				}
			}
		})
	}
}

func isOrdered(t *testing.T, sql string) bool {
	statements, err := sqltext.Parse(sql)
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return statements[0].Node.GetSelectStmt().GetSortClause() != nil
}

// compareRandom has a subtest for each query, so that -run Random/^123$ repeats one.
func (r *rig) compareRandom(t *testing.T, tables []table, count int) {
	asked, answered := 0, 0
	for i := range count {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			q := generate(tables, *seed, uint64(i))
			want := r.compare(t, q)
			if want.failure != nil {
				t.Errorf("the generator wrote a query that PostgreSQL refuses: %v\n%s", want.failure, q)
			}
			if asked++; len(want.rows) > 0 {
				answered++
			}
		})
	}
	if t.Logf("%d of %d queries returned rows", answered, asked); asked >= 100 && answered < asked/2 {
		t.Error("too few queries return rows to tell much")
	}
}
