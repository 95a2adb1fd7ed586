package tabular

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// DecimalMark is '.' or ',', or 0 for the one that a file shows.
type DecimalMark byte

// DecimalMarkNamed reads the value of the --decimal-mark flag.
func DecimalMarkNamed(name string) (DecimalMark, error) {
	switch strings.ToLower(name) {
	case "point", "dot", ".":
		return '.', nil
	case "comma", ",":
		return ',', nil
	}
	return 0, fmt.Errorf("unknown decimal mark %q; use point or comma", name)
}

// Quantity reads a number that may have a fraction or thousands. For one such as 1.200, which could have either, the
// other values of its column decide, or else those of the schema's other Quantities.
func (r *Row) Quantity(field Field) (float64, error) {
	value, t := r.Bytes(field), r.table
	if n, rest, ok := leadingDigits(value, 1, 9); ok && len(rest) == 0 {
		return float64(n), nil
	}
	if IsMissing(value) {
		return 0, ErrMissing
	}
	byPoint, pointErr := parseWithMark(value, '.')
	byComma, commaErr := parseWithMark(value, ',')
	mark := t.options.DecimalMark
	switch {
	case t.holdsNumbers(t.columns[field]) && pointErr == nil && bytes.IndexByte(value, ',') < 0:
		mark = '.'
	case mark != 0:
	case pointErr != nil:
		mark = ','
	case commaErr == nil && byPoint != byComma:
		marks, err := t.decimalMarks()
		if err != nil {
			return 0, err
		}
		if mark = marks[field]; mark == 0 {
			return 0, r.Errorf("%s is ambiguous: it could be %v or %v, and no other value settles which; "+
				"give --decimal-mark point or --decimal-mark comma", r.Quote(field), byPoint, byComma)
		}
	}
	if mark == ',' {
		return byComma, commaErr
	}
	return byPoint, pointErr
}

// holdsNumbers reports whether a column's values were numbers before they became text.
func (t *Table) holdsNumbers(column int) bool {
	return t.numberColumns[column] || slices.ContainsFunc(t.formulas, func(b boundFormula) bool { return b.output == column && b.IsNumber })
}

// parseWithMark allows the other mark, a space or an apostrophe between groups of three digits.
func parseWithMark(value []byte, mark DecimalMark) (float64, error) {
	text := strings.Map(func(r rune) rune {
		switch {
		case r == rune(mark):
			return '.'
		case r == '.' || r == ',' || r == '\'' || r == '’' || isPadding(r):
			return ' '
		case r == '\u2212':
			return '-'
		}
		return r
	}, string(value))
	whole, decimals, _ := strings.Cut(text, ".")
	groups := strings.Split(strings.TrimLeft(whole, "+-"), " ")
	isGrouped := len(groups[0]) >= 1 && len(groups[0]) <= 3 && groups[0][0] != '0' &&
		!slices.ContainsFunc(groups[1:], func(group string) bool { return len(group) != 3 || strings.Trim(group, "0123456789") != "" })
	if len(groups) > 1 && !isGrouped || strings.Contains(decimals, " ") {
		return 0, ErrNumber
	}
	return parseFloat([]byte(strings.ReplaceAll(text, " ", "")))
}

// findDecimalMarks reads the table until each quantity has had a value that can be read only one way.
func (t *Table) findDecimalMarks(ctx context.Context) (map[Field]DecimalMark, error) {
	fields := slices.DeleteFunc(slices.Clone(t.schema.Quantities), func(field Field) bool { return !t.Has(field) })
	marks, shown := map[Field]DecimalMark{}, map[DecimalMark]bool{}
	err := t.Scan(ctx, func(row *Row) error {
		for _, field := range fields {
			if value := row.Bytes(field); marks[field] == 0 && bytes.ContainsAny(value, ".,") {
				_, pointErr := parseWithMark(value, '.')
				_, commaErr := parseWithMark(value, ',')
				if pointErr == nil && commaErr != nil {
					marks[field], shown['.'] = '.', true
				} else if pointErr != nil && commaErr == nil {
					marks[field], shown[','] = ',', true
				}
			}
		}
		if len(marks) == len(fields) {
			return errSettled
		}
		return nil
	})
	if err != nil && !errors.Is(err, errSettled) {
		return nil, err
	}
	for mark := range shown {
		for _, field := range fields {
			if marks[field] == 0 && len(shown) == 1 {
				marks[field] = mark
			}
		}
	}
	return marks, nil
}
