package client

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
)

// pageRows is how many rows are held back to find the columns' widths. Later pages can only widen them.
const pageRows = 10000

// tablePrinter prints aligned columns as psql does.
type tablePrinter struct {
	out     *bufio.Writer
	columns []column
	widths  []int
	header  []string // nil once printed
	page    [][]string
	count   int
}

func newTablePrinter(out *bufio.Writer, columns []column, header []cell) *tablePrinter {
	p := &tablePrinter{out: out, columns: columns, widths: make([]int, len(columns))}
	p.header = p.measure(header)
	return p
}

func (p *tablePrinter) measure(cells []cell) []string {
	texts := make([]string, len(cells))
	for i, c := range cells {
		texts[i] = printable(c.text)
		p.widths[i] = max(p.widths[i], uniseg.StringWidth(texts[i]))
	}
	return texts
}

func (p *tablePrinter) row(cells []cell) {
	p.count++
	if p.page = append(p.page, p.measure(cells)); len(p.page) == pageRows {
		p.printPage()
	}
}

func (p *tablePrinter) finish() {
	p.printPage()
	if p.count == 1 {
		fmt.Fprintln(p.out, "(1 row)")
	} else {
		fmt.Fprintf(p.out, "(%d rows)\n", p.count)
	}
}

func (p *tablePrinter) printPage() {
	if p.header != nil {
		p.printLine(p.header, func(_, spare int) int { return spare / 2 })
		rules := make([]string, len(p.widths))
		for i, width := range p.widths {
			rules[i] = strings.Repeat("-", width+2)
		}
		fmt.Fprintln(p.out, strings.Join(rules, "+"))
	}
	for _, texts := range p.page {
		p.printLine(texts, func(column, spare int) int {
			if p.columns[column].isNumber() {
				return spare
			}
			return 0
		})
	}
	p.header, p.page = nil, p.page[:0]
}

// printLine pads each text to its column's width; indent says how much of the padding goes in front.
func (p *tablePrinter) printLine(texts []string, indent func(column, spare int) int) {
	for i, text := range texts {
		spare := p.widths[i] - uniseg.StringWidth(text)
		before := indent(i, spare)
		texts[i] = strings.Repeat(" ", before) + text + strings.Repeat(" ", spare-before)
	}
	fmt.Fprintln(p.out, strings.TrimRight(" "+strings.Join(texts, " | "), " "))
}

// printable spells out control characters, which would break the table or command the terminal.
func printable(text string) string {
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var spelled strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			spelled.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			spelled.WriteRune(r)
		}
	}
	return spelled.String()
}
