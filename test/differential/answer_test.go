package differential

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"ridewire/internal/sql/sqltype"
)

const null = "<NULL>"

// answer is a result as text, or an error. Unless the question is ordered, its rows are sorted.
type answer struct {
	columns []string
	types   []uint32
	rows    [][]string
	failure *pgconn.PgError
}

func ask(t *testing.T, conn *pgconn.PgConn, q question) answer {
	t.Helper()
	params := make([][]byte, len(q.params))
	for i, param := range q.params {
		params[i] = []byte(param)
	}
	reader := conn.ExecParams(t.Context(), q.sql, params, nil, nil, nil)
	var a answer
	for _, field := range reader.FieldDescriptions() {
		a.columns = append(a.columns, fmt.Sprintf("%s:%d(%d)", field.Name, field.DataTypeOID, field.TypeModifier))
		a.types = append(a.types, field.DataTypeOID)
	}
	for reader.NextRow() {
		row := make([]string, len(a.columns))
		for i, cell := range reader.Values() {
			if row[i] = string(cell); cell == nil {
				row[i] = null
			}
		}
		a.rows = append(a.rows, row)
	}
	if _, err := reader.Close(); err != nil && !errors.As(err, &a.failure) {
		t.Fatalf("%s: %v", q, err)
	}
	if !q.ordered {
		slices.SortFunc(a.rows, a.compareRows)
	}
	return a
}

// compareRows orders rows by their exact columns first, so that rounding seldom changes the order.
func (a answer) compareRows(x, y []string) int {
	for _, exact := range []bool{true, false} {
		for i := range x {
			if order := strings.Compare(x[i], y[i]); order != 0 && exact != mayRound(a.types[i]) && !a.sameCell(i, x[i], y[i]) {
				return order
			}
		}
	}
	return 0
}

func mayRound(oid uint32) bool {
	return oid == sqltype.Numeric.OID || oid == sqltype.Float8.OID || oid == sqltype.Float4.OID
}

// sameCell lets floats, and numerics too long to be shown in 12 digits, differ after the twelfth.
func (a answer) sameCell(column int, x, y string) bool {
	if x == y || !mayRound(a.types[column]) || a.types[column] == sqltype.Numeric.OID && min(len(x), len(y)) <= 12 {
		return x == y
	}
	p, errP := strconv.ParseFloat(x, 64)
	q, errQ := strconv.ParseFloat(y, 64)
	return errP == nil && errQ == nil && math.Abs(p-q) <= 1e-11*max(math.Abs(p), math.Abs(q), 1e-3)
}

// differenceFrom describes the first difference, if there is any.
func (a answer) differenceFrom(want answer) string {
	switch {
	case a.failure != nil && want.failure != nil && a.failure.Code == want.failure.Code:
		return ""
	case a.failure != nil || want.failure != nil:
		return fmt.Sprintf("error %v, want %v", a.failure, want.failure)
	case !slices.Equal(a.columns, want.columns):
		return fmt.Sprintf("columns %v, want %v", a.columns, want.columns)
	}
	for i := range min(len(a.rows), len(want.rows)) {
		for j := range a.columns {
			if !a.sameCell(j, a.rows[i][j], want.rows[i][j]) {
				return fmt.Sprintf("row %d of %d is %q, want %q of %d", i+1, len(a.rows), a.rows[i], want.rows[i], len(want.rows))
			}
		}
	}
	if len(a.rows) != len(want.rows) {
		return fmt.Sprintf("%d rows, want %d", len(a.rows), len(want.rows))
	}
	return ""
}

func TestDifferencesAreFound(t *testing.T) {
	one := func(oid uint32, cells ...string) answer {
		a := answer{columns: []string{fmt.Sprint(oid)}, types: []uint32{oid}}
		for _, cell := range cells {
			a.rows = append(a.rows, []string{cell})
		}
		return a
	}
	numeric, text := sqltype.Numeric.OID, sqltype.Text.OID
	for _, test := range []struct {
		got, want answer
		same      bool
	}{
		{one(numeric, "0.3333333333333333"), one(numeric, "0.33333333333333333333"), true},
		{one(numeric, "0.3333333330000000"), one(numeric, "0.33333333333333333333"), false},
		{one(numeric, "1.5"), one(numeric, "1.50"), false},
		{one(text, "1"), one(numeric, "1"), false},
		{one(text, "a"), one(text, "a", "a"), false},
		{one(text), answer{failure: &pgconn.PgError{Code: "22012"}}, false},
	} {
		if difference := test.got.differenceFrom(test.want); (difference == "") != test.same {
			t.Errorf("%v against %v: %q", test.got.rows, test.want.rows, difference)
		}
	}
}
