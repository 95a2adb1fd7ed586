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
)

func TestPeersHoldTheReferenceRowsAndLoadThemOnce(t *testing.T) {
	pgtest.Require(t)
	schedule, days := testcity.Awkward(1)
	schedule.Stops[0].ID = "an id too long to be inlined"
	for _, day := range days {
		day.Counts = nil
	}
	tables, want := Tables(schedule, slices.Values(days)), reference.Tables(schedule, days)
	dir, loads := pgtest.TempDir(t), 0
	for range 2 {
		postgres, err := StartPostgres(t.Context(), filepath.Join(dir, "postgres"), tables, func(string) { loads++ })
		if err != nil {
			t.Fatal(err)
		}
		for _, table := range tables {
			expectRows(t, postgres.DB, want[table.Name])
		}
		if err := postgres.Close(); err != nil {
			t.Fatal(err)
		}
		duck, err := OpenDuckDB(t.Context(), filepath.Join(dir, "duck.db"), tables, func(string) { loads++ })
		if err != nil {
			t.Fatal(err)
		}
		for _, table := range tables {
			expectRows(t, duck, want[table.Name])
		}
		if err := duck.Close(); err != nil {
			t.Fatal(err)
		}
	}
	if files, _ := os.ReadDir(dir); loads != 2*len(tables) || len(files) != 2 {
		t.Errorf("%d loads left %v", loads, files)
	}
}

func expectRows(t *testing.T, db *sql.DB, want reference.Table) {
	t.Helper()
	surplus := map[string]int{}
	for _, row := range want.Rows {
		surplus[fmt.Sprintln(row...)]--
	}
	rows, err := db.Query("SELECT * FROM " + want.Name)
	if err != nil {
		t.Fatal(err)
	}
	row, targets := make([]any, len(want.Columns)), make([]any, len(want.Columns))
	for i := range row {
		targets[i] = &row[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			t.Fatal(err)
		}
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
			t.Fatalf("%s has %+d of %s(%v)", want.Name, n, row, rows.Err())
		}
	}
}
