package peers

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/reference"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testenv"
)

func TestPeersHoldTheReferenceRowsAndLoadThemOnce(t *testing.T) {
	pgtest.Require(t)
	schedule, days := testcity.Awkward(1)
	schedule.Stops[0].ID = "an id too long to be inlined"
	for _, day := range days {
		day.Counts = nil
	}
	tables, want := Tables(schedule, time.UTC, slices.Values(days)), reference.Tables(schedule, days)
	dir, loads := pgtest.TempDir(t), 0
	for range 2 {
		postgres, err := StartPostgres(t.Context(), filepath.Join(dir, "postgres"), tables, func(string) { loads++ })
		if err != nil {
			t.Fatal(err)
		}
		for name := range postgresIndexes {
			expectRows(t, want[name], readPostgres(t, postgres.DB, want[name]))
		}
		if err := postgres.Close(); err != nil {
			t.Fatal(err)
		}
		duck, err := StartDuckDB(t.Context(), testenv.Python(t), filepath.Join(dir, "duck.db"), tables, func(string) { loads++ })
		if err != nil {
			t.Fatal(err)
		}
		for _, table := range want {
			if table.Name != "line_segments" {
				expectRows(t, table, readDuckDB(t, duck, table))
			}
		}
		if err := duck.Close(); err != nil {
			t.Fatal(err)
		}
	}
	if files, _ := os.ReadDir(dir); loads != len(postgresIndexes)+len(tables) || len(files) != 2 {
		t.Errorf("%d loads left %v", loads, files)
	}
}

func readPostgres(t *testing.T, db *sql.DB, table reference.Table) (all [][]any) {
	rows, err := db.Query("SELECT * FROM " + table.Name)
	for err == nil && rows.Next() {
		row, targets := make([]any, len(table.Columns)), make([]any, len(table.Columns))
		for i := range row {
			targets[i] = &row[i]
		}
		err, all = rows.Scan(targets...), append(all, row)
	}
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func readDuckDB(t *testing.T, db *DuckDB, table reference.Table) [][]any {
	rows, _, err := db.Query("SELECT * FROM " + table.Name)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		for i, value := range row {
			if text, isText := value.(string); isText && table.Columns[i].Type != sqltype.Text {
				row[i], _ = time.Parse(time.DateTime, text)
			} else if number, isNumber := value.(float64); isNumber && table.Columns[i].Type != sqltype.Float8 {
				row[i] = int64(number)
			}
		}
	}
	return rows
}

func expectRows(t *testing.T, want reference.Table, rows [][]any) {
	t.Helper()
	surplus := map[string]int{}
	for _, row := range want.Rows {
		surplus[fmt.Sprintln(row...)]--
	}
	for _, row := range rows {
		for i, value := range row {
			if moment, ok := value.(time.Time); ok && want.Columns[i].Type == sqltype.Date {
				row[i] = moment.Unix() / 86400
			} else if ok {
				row[i] = moment.UnixMicro()
			}
		}
		surplus[fmt.Sprintln(row...)]++
	}
	for row, n := range surplus {
		if n != 0 {
			t.Fatalf("%s has %+d of %s", want.Name, n, row)
		}
	}
}
