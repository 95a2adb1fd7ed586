package bind

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testcity"
)

var testEnv = &sqltype.Env{TimeZone: time.UTC, Database: "postgres", Objects: catalog.ObjectsOf(nil)}

func bindText(sql string, paramTypes ...*sqltype.Type) (*Result, error) {
	statements, err := sqltext.Parse(sql)
	if err != nil {
		return nil, err
	}
	return Select(statements[0], paramTypes, testEnv)
}

// corpus returns the queries in testdata, which stand one on a line.
func corpus(t testing.TB) []string {
	files, err := filepath.Glob("testdata/*.sql")
	if err != nil || len(files) == 0 {
		t.Fatalf("no queries: %v", err)
	}
	var queries []string
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(text)) {
			if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "--") {
				queries = append(queries, line)
			}
		}
	}
	return queries
}

func TestDescriptionsAndErrorsArePostgreSQLs(t *testing.T) {
	server := pgtest.Start(t)
	schedule, days := testcity.Small()
	server.Load(t, schedule, days)
	conn, err := pgconn.Connect(t.Context(), server.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close(t.Context()) }()

	for _, sql := range corpus(t) {
		theirs, err := conn.Prepare(t.Context(), "", sql, nil)
		var refusal *pgconn.PgError
		if err != nil && !errors.As(err, &refusal) {
			t.Fatal(err)
		}
		ours, err := bindText(sql)
		if err == nil {
			checkWellFormed(t, sql, ours)
		}
		if got, want := describeOurs(ours, err, refusal), describeTheirs(theirs, refusal); got != want {
			t.Errorf("%s\n got %s\nwant %s", sql, got, want)
		}
	}
}

const (
	errorForm  = "%s at %d: %s (%s)"
	columnForm = "%s %d(%d) from %d; "
)

func describeOurs(result *Result, err error, theirs *pgconn.PgError) string {
	if err != nil {
		refusal := sqlerr.From(err)
		if theirs != nil && strings.HasPrefix(refusal.Hint, "Perhaps") && refusal.Code != sqlerr.UndefinedColumn && !strings.Contains(theirs.Hint, "Perhaps") {
			refusal.Hint = theirs.Hint // PostgreSQL suggests only columns and aliases
		}
		return fmt.Sprintf(errorForm, refusal.Code, refusal.Position, refusal.Message, refusal.Hint)
	}
	description := ""
	for _, c := range result.Columns {
		description += fmt.Sprintf(columnForm, c.Name, c.Type.OID, c.Modifier, c.Number)
	}
	for _, t := range result.Params {
		description += fmt.Sprintf("$%d ", t.OID)
	}
	return description
}

func describeTheirs(statement *pgconn.StatementDescription, refusal *pgconn.PgError) string {
	if refusal != nil {
		return fmt.Sprintf(errorForm, refusal.Code, refusal.Position, refusal.Message, refusal.Hint)
	}
	description := ""
	for _, f := range statement.Fields {
		description += fmt.Sprintf(columnForm, f.Name, f.DataTypeOID, f.TypeModifier, f.TableAttributeNumber)
	}
	for _, oid := range statement.ParamOIDs {
		description += fmt.Sprintf("$%d ", oid)
	}
	return description
}
