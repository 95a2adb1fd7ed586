package sqltext

import (
	"strings"
	"testing"

	"ridewire/internal/sql/sqlerr"
)

func TestDeepStatementsAreRefused(t *testing.T) {
	const n = 50_000
	for name, sql := range map[string]string{
		"sum":               "SELECT 1" + strings.Repeat("+1", n),
		"casts":             "SELECT 1" + strings.Repeat("::int", n),
		"negations":         "SELECT " + strings.Repeat("NOT ", n) + "true",
		"unions":            "SELECT 1, 2" + strings.Repeat(" UNION ALL SELECT 1, 2", n),
		"labelled unions":   "SELECT 1" + strings.Repeat(" AS case UNION SELECT 1 AS end UNION SELECT 1", n),
		"joins":             "SELECT FROM a" + strings.Repeat(" JOIN b ON x AND y", n),
		"parentheses":       "SELECT " + strings.Repeat("(", n) + "1" + strings.Repeat(")", n),
		"betweens":          "SELECT 1" + strings.Repeat(" BETWEEN 1 AND 2 IS NULL", n),
		"sum of cases":      "SELECT 1" + strings.Repeat(" + CASE WHEN a OR b THEN 1 END", n),
		"keywords as names": "SELECT 1" + strings.Repeat(" + a./**/or", n),
		"chains in chains":  "SELECT " + strings.Repeat("(", 100) + "1" + strings.Repeat(strings.Repeat("+1", 500)+", 1)", 100),
	} {
		if _, err := Parse(sql); err == nil || sqlerr.From(err).Code != sqlerr.StatementTooComplex {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestLongFlatStatementsParse(t *testing.T) {
	const n = 10_000
	for name, sql := range map[string]string{
		"list":        "SELECT 1 IN (0" + strings.Repeat(", -1", n) + ")",
		"values":      "VALUES (0, 'a')" + strings.Repeat(", (1, 'b')", n),
		"disjunction": "SELECT true" + strings.Repeat(" OR a BETWEEN 1 AND 2 AND b", n),
		"case":        "SELECT CASE a" + strings.Repeat(" WHEN 1 THEN 2", n) + " END",
		"text":        "SELECT '" + strings.Repeat("(+", n) + "'",
		"longest sum": "SELECT 1" + strings.Repeat("+1", MaxNesting/2-1),
		"unions":      "SELECT 1" + strings.Repeat(" UNION ALL SELECT 1", MaxNesting-10),
	} {
		if statements, err := Parse(sql); err != nil || len(statements) != 1 {
			t.Errorf("%s: got %d statements, %v", name, len(statements), err)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, test := range []struct {
		sql      string
		code     sqlerr.Code
		position int
	}{
		{"SELECT 'é' FORM x y", sqlerr.SyntaxError, 17},
		{"SELECT 'open", sqlerr.SyntaxError, 8},
		{"SELECT sum(1) OVER (ROWS UNBOUNDED FOLLOWING)", sqlerr.WindowingError, 26},
		{"SELECT 1\x00; SELECT 2", sqlerr.CharacterNotInRepertoire, 0},
		{"SELECT '\xff'", sqlerr.CharacterNotInRepertoire, 0},
		{`SELECT E'\xff'`, sqlerr.CharacterNotInRepertoire, 0},
		{strings.Repeat(" ", MaxBytes+1), sqlerr.ProgramLimitExceeded, 0},
	} {
		_, err := Parse(test.sql)
		if err == nil {
			t.Errorf("%.40q parsed", test.sql)
		} else if got := sqlerr.From(err); got.Code != test.code || got.Position != test.position {
			t.Errorf("%.40q: got %s at %d, want %s at %d", test.sql, got.Code, got.Position, test.code, test.position)
		}
	}
}
