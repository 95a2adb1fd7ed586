package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"ridewire/internal/transit"
)

const (
	maxTitleLines = 100
	maxColumns    = 16384
	delimiters    = ",;\t|"
)

// Field is a position in Schema.Fields.
type Field int

// Schema names the fields that a reader wants. Columns are found in any order, case or spacing.
type Schema struct {
	// Fields holds the names. An empty one is a field that no table has.
	Fields []string
	// Columns gives the header under which a field stands, where that is not its own name.
	Columns map[string]string
	// Kept has more fields, numbered after Fields, each as the headers to try in turn. They may share others' columns.
	Kept [][]string
	// Dated lists the fields that may hold dates; together they settle a table's DateOrder.
	Dated []Field
	// Quantities lists the fields that are read with Row.Quantity; together they settle a table's DecimalMark.
	Quantities []Field
	// A spreadsheet's number for a date from First to Last is read as that date, also outside a workbook.
	First, Last transit.Date
	Formulas    []*Formula
}

// layout is what a table's header says about its rows.
type layout struct {
	delimiter   byte
	headerLines int64 // lines up to the end of the header
	columns     []int // for each field, or -1
	// names has the header, then the partitions up to givenColumns, and then the computed columns.
	names        []string
	givenColumns int
	formulas     []boundFormula
	// To notice a repeated header cheaply, rows are probed in one column for a name's first letter.
	probe       int
	nameInitial [256]bool
	nameLength  [256]bool
}

// Has reports whether the table has a column for any of the fields.
func (t *Table) Has(fields ...Field) bool {
	return slices.ContainsFunc(fields, func(f Field) bool { return t.columns[f] >= 0 })
}

// Require returns an error unless the table has a column for one of the fields.
func (t *Table) Require(fields ...Field) error {
	if t.Has(fields...) {
		return nil
	}
	if t.Header == nil {
		return fmt.Errorf("%s is empty", t.Name)
	}
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = t.schema.Fields[field]
	}
	return fmt.Errorf("%s has no column %s (it has %.1000q)", t.Name, strings.Join(names, " or "), strings.Join(t.Columns(), ", "))
}

// HasHeader reports whether a column has this name, in any case or spacing.
func (t *Table) HasHeader(name string) bool {
	return slices.ContainsFunc(t.names, func(header string) bool { return fold(header) == fold(name) })
}

// name returns what messages call a field.
func (s *Schema) name(field Field) string {
	if int(field) < len(s.Fields) {
		return s.Fields[field]
	}
	return s.Kept[int(field)-len(s.Fields)][0]
}

// fold reduces a column name to its letters and digits.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name))
}

// findHeader takes the early line and the delimiter that together show the most field names.
func (t *Table) findHeader() error {
	start, err := t.readStart()
	if err != nil {
		return err
	}
	known := map[string]bool{}
	for _, name := range t.schema.Fields {
		known[fold(name)] = true
		if header, ok := t.schema.Columns[name]; ok {
			known[fold(header)] = true
		}
	}
	for _, formula := range t.schema.Formulas {
		for _, name := range formula.Uses {
			known[fold(name)] = true
		}
	}
	delete(known, "")
	candidates, bestNamed := delimiters, 0
	t.delimiter = ','
	for line := int64(1); line <= maxTitleLines && len(start) > 0; line++ {
		first, rest, _ := bytes.Cut(start, newline)
		if declared, ok := declaredDelimiter(first); ok && line == 1 {
			candidates, start = declared, rest
			continue
		}
		for _, delimiter := range []byte(candidates) {
			names, lines := headerAt(start, delimiter)
			named := countNames(names, known)
			// With no known name anywhere, the widest line is the one to quote in a message.
			if named > bestNamed || bestNamed == 0 && len(names) > len(t.Header) {
				bestNamed, t.Header, t.delimiter, t.headerLines = named, names, delimiter, line+lines-1
			}
		}
		start = rest
	}
	if t.mustBePacked && bestNamed == 0 {
		return errors.New("it is named as a packed file, but is neither that nor a table; it may be damaged or cut short")
	}
	if err := t.addColumns(); err != nil {
		return err
	}
	return t.locateFields()
}

// readStart returns the first lines of the text.
func (t *Table) readStart() ([]byte, error) {
	text, err := t.text()
	if err != nil {
		return nil, err
	}
	defer closeQuietly(text)
	lines := t.newLineReader(text)
	lines.warnings = nil // the table may turn out not to be wanted
	start, err := lines.appendLines(nil)
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	return start, err
}

// declaredDelimiter reads the line that tells Excel the delimiter.
func declaredDelimiter(line []byte) (string, bool) {
	rest, ok := strings.CutPrefix(strings.ToLower(strings.Trim(string(line), "\" \uFEFF")), "sep=")
	if !ok || rest == "" || rest[0] >= 0x80 {
		return "", false
	}
	return rest[:1], true
}

// headerAt returns the cells of the text's first record, if any has a value, and the lines it takes.
func headerAt(text []byte, delimiter byte) (names []string, lines int64) {
	var r record
	if _, lines, err := r.split(bytes.TrimPrefix(text, byteOrderMark), delimiter); err == nil && !blankFrom(r.cells, 0) {
		for _, cell := range r.cells {
			names = append(names, string(cell))
		}
		return names, lines
	}
	return nil, 0
}

func countNames(names []string, known map[string]bool) int {
	count := 0
	for _, name := range names {
		if known[fold(name)] {
			count++
		}
	}
	return count
}

func (t *Table) locateFields() error {
	t.columns = slices.Repeat([]int{-1}, len(t.schema.Fields)+len(t.schema.Kept))
	// A column that stands in for one field no longer means what its own name says.
	taken := map[int]bool{}
	for field, name := range t.schema.Fields {
		if header, ok := t.schema.Columns[name]; ok {
			if err := t.locate(field, header, nil); err != nil {
				return err
			}
			taken[t.columns[field]] = true
		}
	}
	for field, name := range t.schema.Fields {
		if t.columns[field] < 0 && name != "" {
			if err := t.locate(field, name, taken); err != nil {
				return err
			}
		}
	}
	for i, headers := range t.schema.Kept {
		for _, header := range headers {
			if field := Field(len(t.schema.Fields) + i); !t.Has(field) {
				if err := t.locate(int(field), header, nil); err != nil {
					return err
				}
			}
		}
	}
	t.hashPartitions()
	for _, column := range t.columns {
		if column < len(t.Header) {
			t.probe = max(t.probe, column)
		}
	}
	for _, name := range t.Header {
		if name != "" {
			t.nameInitial[name[0]|0x20], t.nameLength[byte(len(name))] = true, true
		}
	}
	return nil
}

// locate prefers a column of exactly that name to one that differs in case or spacing.
func (t *Table) locate(field int, name string, taken map[int]bool) error {
	if computed := slices.Index(t.names[t.givenColumns:], name); computed >= 0 {
		t.columns[field] = t.givenColumns + computed
		return nil
	}
	var exact, alike []int
	folded := fold(name)
	for column, header := range t.Columns() {
		switch {
		case taken[column]:
		case header == name:
			exact = append(exact, column)
		case folded != "" && fold(header) == folded:
			alike = append(alike, column)
		}
	}
	if exact == nil {
		exact = alike
	}
	if len(exact) > 1 {
		return fmt.Errorf("columns %d and %d could both be %s; rename one, or choose with --column %[3]s=HEADER",
			exact[0]+1, exact[1]+1, t.schema.name(Field(field)))
	}
	if len(exact) == 1 {
		t.columns[field] = exact[0]
	}
	return nil
}
