package tabular

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Formula computes a column from a row's others, or decides whether the row is wanted. It applies to the tables that
// have all the columns that it uses.
type Formula struct {
	// Column is the name of the column that it makes, or empty for a condition.
	Column string
	// Flag is how messages refer to it.
	Flag string
	// Uses has the columns that it reads, as SQLName spells them.
	Uses []string
	// IsNumber says that its results have a decimal point, if anything.
	IsNumber bool
	// NewEvaluator is called once for each goroutine.
	NewEvaluator func() Evaluator
}

// Evaluator appends a formula's result for the values of the columns that it uses. A condition's is "t", "f" or empty.
type Evaluator func(dst []byte, values [][]byte) ([]byte, error)

// SQLName returns a header in lower case, with one underscore wherever it has anything but letters and digits.
func SQLName(header string) string {
	isGap := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(norm.NFC.String(header)), isGap), "_")
}

// boundFormula is a formula within one table.
type boundFormula struct {
	*Formula
	inputs []int
	output int // or -1 for a condition
}

// Applies reports whether the table has the columns of a formula of its schema.
func (t *Table) Applies(formula *Formula) bool {
	return slices.ContainsFunc(t.formulas, func(b boundFormula) bool { return b.Formula == formula })
}

// addColumns names the columns that follow the file's own: those of its folders, and then the computed ones.
func (t *Table) addColumns() error {
	t.names = slices.Clone(t.Header)
	t.partitions = slices.DeleteFunc(slices.Clone(t.partitions), func(p partition) bool { return t.Header == nil || t.HasHeader(p.name) })
	for _, p := range t.partitions {
		t.names = append(t.names, p.name)
	}
	t.givenColumns = len(t.names)
	for _, formula := range t.schema.Formulas {
		inputs, err := t.columnsOf(formula)
		if err != nil {
			return err
		}
		if t.Header == nil || len(inputs) < len(formula.Uses) {
			continue
		}
		if formula.Column == "" { // conditions go first, so that nothing is computed for a row that they leave out
			t.formulas = slices.Insert(t.formulas, 0, boundFormula{formula, inputs, -1})
			continue
		}
		t.formulas, t.names = append(t.formulas, boundFormula{formula, inputs, len(t.names)}), append(t.names, formula.Column)
	}
	return nil
}

// columnsOf returns those of a formula's columns that the table has.
func (t *Table) columnsOf(formula *Formula) (columns []int, err error) {
	for _, name := range formula.Uses {
		isNamed := func(header string) bool { return SQLName(header) == SQLName(name) }
		column := slices.IndexFunc(t.Columns(), isNamed)
		if column < 0 {
			continue
		}
		if slices.ContainsFunc(t.Columns()[column+1:], isNamed) {
			return nil, fmt.Errorf("%s: two columns could both be %s; rename one", formula.Flag, name)
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// Columns returns the header, and the names that the table's folders add to it.
func (t *Table) Columns() []string { return t.names[:t.givenColumns] }

// sources returns the file's columns that a field is read or computed from.
func (t *Table) sources(field Field) []int {
	for _, formula := range t.formulas {
		if formula.output == t.columns[field] && t.Has(field) {
			return formula.inputs
		}
	}
	if t.Has(field) {
		return []int{t.columns[field]}
	}
	return nil
}

// SameSource reports whether a field is read from a column that another is read or computed from.
// One that is computed from such a column is not, as it may well keep only a part of it.
func (t *Table) SameSource(field, other Field) bool {
	return slices.Contains(t.sources(other), t.columns[field])
}

// uses reports whether a column matters to any field or formula.
func (t *Table) uses(column int) bool {
	return slices.Contains(t.columns, column) || slices.ContainsFunc(t.formulas, func(b boundFormula) bool { return slices.Contains(b.inputs, column) })
}

// UnusedHeaders returns those of the columns that matter to no field or formula.
func (t *Table) UnusedHeaders() (headers []string) {
	for column, header := range t.Columns() {
		if !t.uses(column) {
			headers = append(headers, header)
		}
	}
	return headers
}

// Verdict is what a table's conditions say of a row.
type Verdict uint8

// A row is left out if a condition is false or unknown, as in SQL.
const (
	Wanted Verdict = iota
	Unwanted
	Unknown
)

// extender adds a table's further columns to rows, for one goroutine.
type extender struct {
	table      *Table
	evaluators []Evaluator
	values     [][]byte
}

// newExtender returns nil for a table that has no more than its own columns and no conditions.
func (t *Table) newExtender() *extender {
	if len(t.partitions)+len(t.formulas) == 0 {
		return nil
	}
	e := &extender{table: t}
	for _, formula := range t.formulas {
		e.evaluators = append(e.evaluators, formula.NewEvaluator())
	}
	return e
}

func (e *extender) extend(r *Row) {
	t := e.table
	r.written, r.Verdict, r.Failure = append(r.written[:0], r.cells...), Wanted, nil
	r.cells = r.cells[:min(len(r.cells), len(t.Header))]
	for len(r.cells) < len(t.names) {
		r.cells = append(r.cells, nil)
	}
	for i, p := range t.partitions {
		r.cells[len(t.Header)+i] = p.value
	}
	for i, formula := range t.formulas {
		e.values = e.values[:0]
		for _, column := range formula.inputs {
			e.values = append(e.values, r.cells[column])
		}
		start := len(r.unquoted)
		text, err := e.evaluators[i](r.unquoted, e.values)
		if err != nil {
			if r.Failure == nil {
				r.Failure = fmt.Errorf("%s: %w", formula.Flag, err)
			}
			continue
		}
		r.unquoted = text
		switch result := text[start:]; {
		case formula.output >= 0:
			r.cells[formula.output] = trim(result)
		case len(result) == 0:
			r.Verdict = Unknown
			return
		case result[0] != 't':
			r.Verdict = Unwanted
			return
		}
	}
}
