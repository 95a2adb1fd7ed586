package lookup

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/sql/sqltype"
)

// guess narrows down how a column is to be read: each value strikes out the readings that it does not fit, and the
// first that is left wins. So a type is never chosen from a sample and then broken by a later row.
type guess struct {
	Column
	field    tabular.Field
	given    bool
	readings []reading
	// known has the first texts of the column, each with its value once the type is settled. Most columns repeat a few.
	known map[string]sqltype.Value
	// marked names the first value that has a comma or a point, and so depends on how numbers are written.
	marked string
	// numbers and others count the values, and other names the first that is not a number.
	numbers, others int
	other           string
}

const maxKnown = 1 << 12

func newGuess(field tabular.Field, column Column) *guess {
	g := &guess{Column: column, field: field, given: column.Type != nil, known: map[string]sqltype.Value{}}
	switch {
	case g.given:
		g.readings = readingsOf(column.Type)
	case g.isCode():
	case slices.Contains(strings.Split(column.Name, "_"), "date"): // where 20250301, or a workbook's 45717, is one
		g.readings = slices.Concat(readingsOf(sqltype.Date), guessedReadings())
	default:
		g.readings = guessedReadings()
	}
	return g
}

func (g *guess) see(row *tabular.Row) {
	if tabular.IsMissing(row.Bytes(g.field)) {
		return
	}
	g.tally(row)
	_, known := g.known[string(row.Bytes(g.field))]
	if known || len(g.readings) == 0 || g.given && len(g.readings) == 1 {
		return
	}
	text, first := row.Text(g.field), g.readings[0]
	if len(g.known) < maxKnown {
		g.known[text] = nil
	}
	if g.marked == "" && strings.ContainsAny(text, ",.") {
		g.marked = row.Place() + ": " + row.Quote(g.field)
	}
	padded := !g.given && len(text) > 1 && text[0] == '0' && text[1]-'0' <= 9
	isSmall := len(text) <= 9 && strings.Trim(text, "0123456789") == ""
	g.readings = slices.DeleteFunc(g.readings, func(r reading) bool {
		if r.style != notNumber && (padded || isSmall && !g.given) {
			return padded
		}
		_, err := r.read(row, g.field, text)
		return err != nil && !errors.As(err, new(unsettled))
	})
	if g.given && len(g.readings) == 0 {
		g.readings = []reading{first} // to name the value that does not fit
	}
}

func (g *guess) tally(row *tabular.Row) {
	if len(bytes.Trim(row.Bytes(g.field), "0123456789.,+-")) == 0 && bytes.ContainsAny(row.Bytes(g.field), "0123456789") {
		g.numbers++
		return
	}
	g.others++
	if g.other == "" {
		g.other = row.Place() + ": " + row.Quote(g.field)
	}
}

// warning points out a stray value, such as a unit or a spreadsheet's error, that has made a column of numbers text.
func (g *guess) warning() string {
	if g.given || g.isCode() || g.Type != sqltype.Text || g.others == 0 || g.numbers < 4*g.others {
		return ""
	}
	return g.other + " makes the column text, although most of its values are numbers or dates"
}

func (g *guess) isCode() bool {
	return strings.HasSuffix(g.Name, "_id") || strings.HasSuffix(g.Name, "_code")
}

// settle chooses the type, unless the column's numbers could be read in two ways.
func (g *guess) settle(table *tabular.Table) error {
	if !g.given && (g.numbers+g.others == 0 || len(g.readings) == 0) {
		g.readings = readingsOf(sqltype.Text)
	}
	find := func(style numberStyle) int {
		return slices.IndexFunc(g.readings, func(r reading) bool { return r.style == style })
	}
	switch plain := find(plainNumber); {
	case g.given || g.marked == "" || g.readings[0].style == notNumber:
	case plain >= 0 && !table.HasSemicolons(): // 1.234 is taken at its word, unless semicolons hint at a thousand
		g.readings = g.readings[plain:]
	case find(decimalComma) >= 0 && (plain >= 0 || find(groupedByCommas) >= 0):
		return fmt.Errorf("%s is ambiguous: give --type %s=bigint if the mark separates thousands, or --type %[2]s=numeric if decimals", g.marked, g.Name)
	}
	g.Type = g.readings[0].t
	return nil
}

func (g *guess) value(row *tabular.Row) (sqltype.Value, error) {
	text := row.Bytes(g.field)
	// In text, NA may well be a name.
	if len(text) == 0 || g.Type.Category != sqltype.Text.Category && tabular.IsMissing(text) {
		return nil, nil
	}
	value, known := g.known[string(text)]
	if value != nil {
		return value, nil
	}
	value, err := g.readings[0].read(row, g.field, string(text))
	if known && err == nil {
		g.known[string(text)] = value
	}
	return value, err
}

func (g *guess) misfit(row *tabular.Row, cause error) error {
	if errors.As(cause, new(unsettled)) {
		return cause
	}
	return row.Errorf("%s does not fit the type %s: %w", row.Quote(g.field), g.Type, cause)
}
