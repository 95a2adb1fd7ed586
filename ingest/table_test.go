package ingest_test

import (
	"fmt"
	"strings"
	"testing"

	"ridewire/ingest"
	"ridewire/internal/sql/sqltype"
)

// readTable returns each column with its type and values, then the warnings; or the error.
func readTable(t *testing.T, text string, given ...ingest.TableColumn) string {
	table, err := ingest.ReadTable(t.Context(), "-", ingest.Options{Stdin: strings.NewReader(text), TempDir: t.TempDir()}, given)
	if err != nil {
		return err.Error()
	}
	var parts []string
	for i, column := range table.Columns {
		part := fmt.Sprintf("%s %s:", column.Name, column.Type.Name)
		for _, row := range table.Rows {
			if row[i] == nil {
				part += " NULL"
			} else {
				part += " " + sqltype.Format(column.Type, row[i], nil)
			}
		}
		parts = append(parts, part)
	}
	return strings.Join(append(parts, table.Warnings...), "; ")
}

func TestReadTableGuesses(t *testing.T) {
	for text, want := range map[string]string{
		"Stop ID,zipCode,zip,n\n1,2,007,-3\n4,5,10,NA\n":            "stop_id text: 1 4; zip_code text: 2 5; zip text: 007 10; n int4: -3 NULL",
		"a,b,c,d\n1,1,1,true\n3000000000,0.50,1e3,FALSE\n":          "a int8: 1 3000000000; b numeric: 1 0.50; c float8: 1 1000; d bool: t f",
		",Größe (m²),none\n0,NA,\n1,x,\n":                           "column_1 int4: 0 1; größe_m2 text: NA x; none text: NULL NULL",
		"Costs, 2025\n\nroute;cost\n1;1,5\n2;1.234,25\n":            "route int4: 1 2; cost numeric: 1.5 1234.25",
		"a,b\n\"1,234,567\",1.234\n\"1,000\",2\n":                   "a int4: 1234567 1000; b numeric: 1.234 2",
		"from,date,n\n01/03/2025,20250301,20250301\n13/03/2025,,\n": "from date: 2025-03-01 2025-03-13; date date: 2025-03-01 NULL; n int4: 20250301 NULL",
		"a,b,c,d\n08:05,25:10:00,2025-03-01 08:00:00.5,2025-03-01T08:00:00+01:00\n": "a time: 08:05:00; b text: 25:10:00; " +
			"c timestamp: 2025-03-01 08:00:00.5; d timestamptz: 2025-03-01 07:00:00+00",
		"name\nname\nx|y\nz\n":                   "name text: name x|y z",
		"a,b\n":                                  "a text:; b text:",
		"a,b,c\n1\n2,3\n4,5\n6,7,8\n":            "a int4: 1 2 4 6; b int4: NULL 3 5 7; c int4: NULL NULL NULL 8",
		"n\n1\n2\n#DIV/0!\n3\n4\n":               `line 4: n "#DIV/0!" makes the column text`,
		"a,b\nx,1\nTotal,1\n":                    "looks like a total",
		"a,b\n\"1,234\",1\n":                     `line 2: a "1,234" is ambiguous`,
		"a;b\n1.200;1\n":                         `line 2: a "1.200" is ambiguous`,
		"a,b\n01/03/2025,1\n":                    "--date-order",
		"a,A \n1,2\n":                            "columns 1 and 2 would both be called a",
		"1,2\n3,4\n":                             "holds no names",
		"a,b\n1,2\n1,2,3\n":                      "line 3: the row has more values",
		"a,b\n1,2,3\n1,2,3\n1,2,3\n":             "holds no names",
		"\n":                                     "is empty",
		"n\n" + strings.Repeat("1\n", 1_000_001): "line 1000002: a table may have at most 1,000,000 rows",
	} {
		if got := readTable(t, text); !strings.Contains(got, want) {
			t.Errorf("%.80q\n got: %.300s\nwant: %s", text, got, want)
		}
	}
}

func TestReadTableWithGivenTypes(t *testing.T) {
	for _, c := range []struct {
		text string
		t    *sqltype.Type
		want string
	}{
		{"a;b\n1.200;1\n3;1\n", sqltype.Int8, "a int8: 1200 3"},
		{"a;b\n1.000;1\n", sqltype.Int4, "a int4: 1000"},
		{"a;b\n1,200;1\n", sqltype.Numeric, "a numeric: 1.200"},
		{"a\n007\n12.0\n", sqltype.Int2, "a int2: 7 12"},
		{"a\nyes\n0\n", sqltype.Bool, "a bool: t f"},
		{"a\n1\nx\n", sqltype.Int4, `line 3: a "x" does not fit the type integer`},
		{"b\n1\n", sqltype.Text, "there is no column a"},
	} {
		if got := readTable(t, c.text, ingest.TableColumn{Name: "a", Type: c.t, Modifier: -1}); !strings.Contains(got, c.want) {
			t.Errorf("%q as %s\n got: %s\nwant: %s", c.text, c.t, got, c.want)
		}
	}
}
