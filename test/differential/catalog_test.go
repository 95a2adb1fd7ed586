package differential

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"ridewire/catalog"
	"ridewire/internal/testing/testenv"
)

// addForeignKeys gives PostgreSQL's tables a foreign key on every stop, route and line column.
func (r *rig) addForeignKeys(t *testing.T) {
	var script strings.Builder
	for name, table := range r.tables {
		for _, c := range table.Columns {
			if target := lookups[domainName(c.Name)]; target != "" && target != name && c.Name != "parent_station" {
				fmt.Fprintf(&script, "ALTER TABLE %s ADD FOREIGN KEY (%s) REFERENCES %s;", name, c.Name, target)
			}
		}
	}
	if _, err := r.postgres.Exec(t.Context(), script.String()+"ANALYZE").ReadAll(); err != nil {
		t.Fatal(err)
	}
}

func TestSystemRelationsHavePostgreSQLsColumns(t *testing.T) {
	r := newRig(t, *seed)
	// These have types that Ridewire lacks, and are always NULL.
	const lacking = "'anyarray', 'inet', 'bytea', 'pg_lsn'"
	for _, table := range catalog.Tables() {
		if table.Schema == catalog.Public {
			continue
		}
		name := table.Schema + "." + table.Name
		want := ask(t, r.postgres, question{ordered: true, params: []string{name}, sql: `
			SELECT attname, CASE WHEN typname IN (` + lacking + `) THEN NULL WHEN typtype = 'd' THEN typbasetype ELSE atttypid END
			FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = $1::text::regclass AND attnum > 0 ORDER BY attnum`})
		got := ask(t, r.on, question{sql: "SELECT * FROM " + name + " LIMIT 50"})
		if got.failure != nil || len(want.rows) == 0 || len(got.columns) != len(want.rows) {
			t.Errorf("%s: %d columns for %d: %v", name, len(got.columns), len(want.rows), got.failure)
			continue
		}
		for i, column := range want.rows {
			if !strings.HasPrefix(got.columns[i], column[0]+":"+strings.TrimPrefix(column[1], null)) {
				t.Errorf("%s: column %s, want %v", name, got.columns[i], column)
			}
		}
	}
}

// psql runs backslash commands, which semicolons separate.
func psql(t *testing.T, url, commands string) string {
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "psql"), "--no-psqlrc", url)
	cmd.Stdin = strings.NewReader(strings.ReplaceAll(commands, ";", "\n"))
	output, err := cmd.CombinedOutput()
	if _, refusal, refused := strings.Cut(string(output), "ERROR:"); err != nil || refused {
		t.Errorf("%v: %.1000s", err, refusal)
	}
	return string(output)
}

func TestPsqlDescribes(t *testing.T) {
	r := newRig(t, *seed)
	const alike = `\d stops; \d lines; \d od_counts; \d stops_pkey; \df pg_catalog.make_date; \df pg_catalog.row_number; \dv; \ds`
	if got, want := psql(t, r.ourURL, alike), psql(t, r.postgresURL, alike); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	output := psql(t, r.ourURL, `\d+ stop_boardings; \d+ pg_tables; \d+ stops_pkey; \dS+; \dtivms+; \dn+; \l+; \du+; \dp; \ddp; \dd; \drds; \db+
		\dA+; \dAc; \dAf; \dc+; \dC+; \dD+; \dE+; \des+; \det+; \deu+; \dew+; \dF+; \dFd; \dFp; \dFt; \df+ pg_catalog.format*; \daS; \doS+
		\dl+; \dL; \dO+ *; \dP+; \dRp+; \dRs+; \dTS+; \dx+; \dX; \dy+; \dconfig+ time*`)
	if table := catalog.Lookup("public", "stop_boardings", nil); !strings.Contains(output, table.Comment) || !strings.Contains(output, table.Columns[0].Comment) {
		t.Errorf("comments are missing from\n%s", output)
	}
}
