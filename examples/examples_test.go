// Package examples checks that the SQL examples give PostgreSQL's answers on the demo's town.
package examples

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lib/pq"

	"ridewire/internal/simulate"
	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/internal/transit"
	"ridewire/wire"
)

func TestSQLOnTheDemoTown(t *testing.T) {
	town := simulate.DemoTown()
	var days []*transit.Day
	for day := range town.Days(simulate.TownMonth) {
		if days = append(days, day); len(days) == 4 { // a weekend and two weekdays, with the examples' dates
			break
		}
	}
	ridewire, err := sql.Open("postgres", testserver.Start(t, teststore.Open(t, town.Schedule, days), wire.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = ridewire.Close() })
	examples := readExamples(t)

	t.Run("examples have answers", func(t *testing.T) {
		for name, query := range examples {
			if question, _, _ := strings.Cut(query, "\n"); !strings.HasPrefix(question, "-- ") || !strings.Contains(question, "?") {
				t.Errorf("%s does not open with its question", name)
			}
			lines, err := answer(ridewire, query)
			if err != nil || len(lines) < 2 || slices.Contains([]string{"NULL", "0"}, lines[1]) {
				t.Errorf("%s: %q, %v", name, lines, err)
			}
		}
	})
	t.Run("answers match PostgreSQL", func(t *testing.T) {
		pg := pgtest.Start(t)
		pg.Load(t, town.Schedule, days)
		for name, query := range examples {
			compare(t, name, query, ridewire, pg.DB)
		}
		for block := range strings.SplitSeq(readFile(t, "testdata/analyst.sql"), "\n\n") {
			name, _, _ := strings.Cut(block, "\n")
			compare(t, name, block, ridewire, pg.DB)
		}
	})
}

func readExamples(t *testing.T) map[string]string {
	paths, err := filepath.Glob("sql/*/*.sql")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	examples := map[string]string{}
	for _, path := range paths {
		examples[path] = readFile(t, path)
	}
	return examples
}

func readFile(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// compare wants the same rows, or for a query named as an error the same SQLSTATE.
func compare(t *testing.T, name, query string, ridewire, postgres *sql.DB) {
	got, gotErr := answer(ridewire, query)
	want, wantErr := answer(postgres, query)
	if sqlState(gotErr) != sqlState(wantErr) || (wantErr != nil) != strings.HasPrefix(name, "-- error") {
		t.Errorf("%s: got error %v, want %v", name, gotErr, wantErr)
	}
	if gotErr != nil || wantErr != nil {
		return
	}
	for i := range max(len(got), len(want)) {
		if got, want := got[i:min(i+1, len(got))], want[i:min(i+1, len(want))]; !slices.Equal(got, want) {
			t.Errorf("%s: line %d\n got %q\nwant %q", name, i, got, want)
			return
		}
	}
}

func sqlState(err error) string {
	if fault, ok := errors.AsType[*pq.Error](err); ok {
		return string(fault.Code)
	}
	return fmt.Sprint(err)
}

var (
	longFraction = regexp.MustCompile(`\d+\.\d{9,}`)
	endsInOrder  = regexp.MustCompile(`\nORDER BY `)
)

// answer returns a line of column names and types, then a line a row. Rows are sorted unless the query orders them.
func answer(db *sql.DB, query string) ([]string, error) {
	rows, err := db.Query(query)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	columns, err := rows.ColumnTypes()
	if err != nil {
		return nil, err
	}
	lines, cells := []string{""}, make([]any, len(columns))
	for i, column := range columns {
		lines[0] += column.Name() + " " + column.DatabaseTypeName() + ", "
		cells[i] = new(sql.NullString)
	}
	for rows.Next() {
		if err := rows.Scan(cells...); err != nil {
			return nil, err
		}
		lines = append(lines, formatRow(cells))
	}
	if !endsInOrder.MatchString(query) {
		slices.Sort(lines[1:])
	}
	return lines, rows.Err()
}

// formatRow rounds long fractions, whose last digits depend on the order of adding floats.
func formatRow(cells []any) string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if texts[i] = "NULL"; cell.(*sql.NullString).Valid {
			texts[i] = cell.(*sql.NullString).String
		}
	}
	return longFraction.ReplaceAllStringFunc(strings.Join(texts, "|"), func(number string) string {
		value, _ := strconv.ParseFloat(number, 64)
		return strconv.FormatFloat(value, 'g', 11, 64)
	})
}
