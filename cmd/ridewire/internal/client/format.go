package client

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"

	"ridewire/internal/sql/sqltype"
)

// Format is a way to print results. It can be a command's flag.
type Format string

// The formats.
const (
	Table Format = "table"
	CSV   Format = "csv"
	JSON  Format = "json"
)

func (f *Format) String() string { return string(*f) }

// Type names the flag's argument in help.
func (f *Format) Type() string { return "format" }

// Set reads a format's name.
func (f *Format) Set(name string) error {
	switch Format(name) {
	case Table, CSV, JSON:
		*f = Format(name)
		return nil
	default:
		return fmt.Errorf("choose %s, %s or %s", Table, CSV, JSON)
	}
}

// A printer prints one result. It leaves write errors to the bufio.Writer, which keeps the first.
type printer interface {
	row([]cell)
	finish()
}

func (f Format) printer(out *bufio.Writer, columns []column) printer {
	header := make([]cell, len(columns))
	for i, c := range columns {
		header[i].text = c.name
	}
	switch f {
	case CSV:
		p := csvPrinter{out}
		p.row(header)
		return p
	case JSON:
		return &jsonPrinter{out: out, columns: columns}
	default:
		return newTablePrinter(out, columns, header)
	}
}

// csvPrinter tells NULL from empty text as COPY does, by quoting the second, which encoding/csv cannot.
type csvPrinter struct{ out *bufio.Writer }

func (p csvPrinter) row(cells []cell) {
	fields := make([]string, len(cells))
	for i, c := range cells {
		fields[i] = c.text
		if (c.text == "" && !c.null) || strings.ContainsAny(c.text, ",\"\r\n") {
			fields[i] = `"` + strings.ReplaceAll(c.text, `"`, `""`) + `"`
		}
	}
	fmt.Fprintln(p.out, strings.Join(fields, ","))
}

func (csvPrinter) finish() {}

// jsonPrinter prints an array with an object for each row.
type jsonPrinter struct {
	out     *bufio.Writer
	columns []column
	started bool
}

func (p *jsonPrinter) row(cells []cell) {
	members := make([]string, len(cells))
	for i, c := range cells {
		members[i] = jsonString(p.columns[i].name) + ": " + jsonValue(p.columns[i], c)
	}
	lead := ","
	if !p.started {
		lead, p.started = "[", true
	}
	fmt.Fprintf(p.out, "%s\n  {%s}", lead, strings.Join(members, ", "))
}

func (p *jsonPrinter) finish() {
	if p.started {
		fmt.Fprintln(p.out, "\n]")
	} else {
		fmt.Fprintln(p.out, "[]")
	}
}

// jsonValue keeps every digit of a number. NaN and the infinities, which JSON lacks, become strings.
func jsonValue(of column, c cell) string {
	switch {
	case c.null:
		return "null"
	case of.typ == sqltype.Bool:
		return fmt.Sprint(c.text == "t")
	case (of.isNumber() || of.typ == sqltype.JSON || of.typ == sqltype.JSONB) && json.Valid([]byte(c.text)):
		return c.text
	default:
		return jsonString(c.text)
	}
}

func jsonString(text string) string {
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // any string can be encoded
	return strings.TrimSuffix(quoted.String(), "\n")
}
