// Package lookup reads a file whose columns are not known beforehand, and works out their names and types.
package lookup

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

// The limits of a table. Its bytes are those of its values as CSV.
const (
	maxRows      = 1_000_000
	maxBytes     = 256 << 20
	maxColumns   = 1600
	maxNameBytes = 63
)

// Column is a column's name and SQL type, with PostgreSQL's modifier or -1.
type Column struct {
	Name     string
	Type     *sqltype.Type
	Modifier int32
}

// Table is a file's columns and rows, and what looked wrong in them.
type Table struct {
	Columns  []Column
	Rows     [][]sqltype.Value
	Warnings []string
}

// Read returns the one table of a file. The types of the columns that are not given are guessed.
func Read(ctx context.Context, file *tabular.File, given []Column) (*Table, error) {
	table, err := onlyTable(ctx, file)
	if err != nil {
		return nil, err
	}
	guesses, err := startGuesses(table, given)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", table.Name, err)
	}
	count, err := countRows(ctx, table)
	if err != nil {
		return nil, err
	}
	if err := table.Scan(ctx, func(row *tabular.Row) error {
		for _, g := range guesses {
			g.see(row)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	result := &Table{}
	for _, g := range guesses {
		if err := g.settle(table); err != nil {
			return nil, err
		}
		result.Columns = append(result.Columns, g.Column)
		if warning := g.warning(); warning != "" {
			result.Warnings = append(result.Warnings, warning)
		}
	}
	if result.Rows, err = convert(ctx, table, guesses, count); err != nil {
		return nil, err
	}
	if len(result.Rows) > 0 && slices.ContainsFunc(result.Rows[len(result.Rows)-1], isTotal) {
		result.Warnings = append(result.Warnings, "the last row of "+table.Name+" looks like a total, and was kept as a row")
	}
	return result, nil
}

func isTotal(value sqltype.Value) bool {
	text, _ := value.(string)
	return slices.Contains([]string{"total", "totals", "grand total", "sum"}, strings.ToLower(strings.TrimSuffix(text, ":")))
}

func onlyTable(ctx context.Context, file *tabular.File) (*tabular.Table, error) {
	tables, err := file.AnyTables(ctx, columnName)
	if err != nil {
		return nil, err
	}
	tables = slices.DeleteFunc(tables, func(t *tabular.Table) bool { return t.Header == nil })
	switch len(tables) {
	case 0:
		return nil, fmt.Errorf("%s is empty", file.Name)
	case 1:
		return tables[0], nil
	}
	return nil, fmt.Errorf("%s holds %d tables, such as %s and %s: save the one that you want as a file of its own",
		file.Name, len(tables), tables[0].Name, tables[1].Name)
}

// columnName turns "Stop ID" and "stopId" into stop_id.
func columnName(column int, header string) string {
	var name []rune
	last := ' '
	inWord := func(r rune) bool { return unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) }
	for _, r := range norm.NFKC.String(header) {
		if inWord(r) {
			if len(name) > 0 && (!inWord(last) || unicode.IsLower(last) && unicode.IsUpper(r)) {
				name = append(name, '_')
			}
			name = append(name, unicode.ToLower(r))
		}
		last = r
	}
	if len(name) == 0 {
		return "column_" + strconv.Itoa(column+1)
	}
	text := string(name)
	return strings.ToValidUTF8(text[:min(len(text), maxNameBytes)], "")
}

func startGuesses(table *tabular.Table, given []Column) ([]*guess, error) {
	switch {
	case len(table.Header) > maxColumns:
		return nil, fmt.Errorf("it has %d columns, and a table may have %d", len(table.Header), maxColumns)
	case !strings.ContainsFunc(strings.Join(table.Header, ""), unicode.IsLetter):
		return nil, fmt.Errorf("its first row, %.80q, holds no names: add a header", strings.Join(table.Header, ", "))
	}
	guesses, places := make([]*guess, len(table.Header)), map[string]int{}
	for i, header := range table.Header {
		name := columnName(i, header)
		if earlier, taken := places[name]; taken {
			return nil, fmt.Errorf("columns %d and %d would both be called %s: rename one", earlier+1, i+1, name)
		}
		places[name], guesses[i] = i, newGuess(tabular.Field(i), Column{Name: name, Modifier: -1})
	}
	for _, column := range given {
		i, found := places[columnName(0, column.Name)]
		if !found {
			return nil, fmt.Errorf("there is no column %s to give a type to; there are %.300s", column.Name, strings.Join(slices.Sorted(maps.Keys(places)), ", "))
		}
		column.Name = guesses[i].Name
		guesses[i] = newGuess(tabular.Field(i), column)
	}
	return guesses, nil
}

// countRows is a pass of its own, so that a file beyond the limits is refused before any work on its values.
func countRows(ctx context.Context, table *tabular.Table) (count int, err error) {
	bytes := 0
	err = table.Scan(ctx, func(row *tabular.Row) error {
		count++
		for field := range tabular.Field(len(table.Header)) {
			bytes += len(row.Bytes(field)) + 1
		}
		switch {
		case count > maxRows:
			return row.Errorf("a table may have at most 1,000,000 rows")
		case bytes > maxBytes:
			return row.Errorf("a table may hold at most %d MB", maxBytes>>20)
		case row.Overflows():
			return row.Errorf("the row has more values than the header has names; put a value in quotes if it holds the delimiter")
		}
		return nil
	})
	return count, err
}

func convert(ctx context.Context, table *tabular.Table, guesses []*guess, count int) ([][]sqltype.Value, error) {
	rows := make([][]sqltype.Value, 0, count)
	err := table.Scan(ctx, func(row *tabular.Row) (err error) {
		values := make([]sqltype.Value, len(guesses))
		for i, g := range guesses {
			if values[i], err = g.value(row); err == nil {
				values[i], err = sqlfunc.Assign(g.Type, values[i], g.Modifier)
			}
			if err != nil {
				return g.misfit(row, err)
			}
		}
		rows = append(rows, values)
		return nil
	})
	return rows, err
}
