package copydata

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/wire/internal/reply"
	"ridewire/wire/internal/settings"
)

// options holds a COPY statement's options by name; one without an argument has a nil node.
type options map[string]*pg.Node

// layout is what the options say of the data.
type layout struct {
	columns                  []reply.Column
	format, null             string
	header, matchHeader      bool
	delimiter, quote, escape byte
	// By column:
	forceQuote, forceNull, forceNotNull []bool
}

// NewEncoder returns an encoder for rows of those columns, under the options of a COPY TO.
func NewEncoder(list []*pg.Node, columns []reply.Column) (*Encoder, error) {
	e := &Encoder{}
	err := e.read(list, columns, "force_not_null", "force_null")
	if err == nil && e.matchHeader {
		err = sqlerr.New(sqlerr.FeatureNotSupported, `cannot use "match" with HEADER in COPY TO`)
	}
	return e, err
}

// NewDecoder returns a decoder for rows of those columns, under the options of a COPY FROM.
func NewDecoder(list []*pg.Node, columns []reply.Column) (*Decoder, error) {
	d := &Decoder{}
	return d, d.read(list, columns, "force_quote")
}

func (l *layout) announce(out *reply.Writer, response reply.Type) {
	code := reply.FormatCode(l.format == formatBinary)
	b := binary.BigEndian.AppendUint16(append(out.Begin(response), code), uint16(len(l.columns)))
	for range l.columns {
		b = append(b, 0, code)
	}
	out.End(b)
}

func (l *layout) read(list []*pg.Node, columns []reply.Column, otherDirection ...string) error {
	given, err := collect(list, otherDirection)
	if err != nil {
		return err
	}
	l.columns = slices.Clone(columns)
	var unknown [3]error
	l.forceQuote, unknown[0] = l.chosen(given["force_quote"])
	l.forceNull, unknown[1] = l.chosen(given["force_null"])
	l.forceNotNull, unknown[2] = l.chosen(given["force_not_null"])
	l.format = given.text("format", formatText)
	switch l.format {
	case formatText:
		err = cmp.Or(given.onlyForCSV(), l.readText(given, "\t", `\N`), l.checkText())
	case formatCSV:
		err = cmp.Or(l.readText(given, ",", ""), l.readCSV(given), cmp.Or(unknown[:]...))
	case formatBinary:
		err = cmp.Or(given.onlyForCSV(), l.readBinary(given))
	default:
		err = sqlerr.New(sqlerr.InvalidParameterValue, `COPY format "%s" not recognized`, l.format)
	}
	return err
}

func collect(list []*pg.Node, otherDirection []string) (options, error) {
	given := options{}
	for _, node := range list {
		option := node.GetDefElem()
		if _, repeated := given[option.Defname]; repeated {
			return nil, sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options")
		}
		if slices.Contains(otherDirection, option.Defname) {
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s is not available in this direction", option.Defname)
		}
		switch option.Defname {
		case "format", "delimiter", "null", "header", "quote", "escape", "force_quote", "force_not_null", "force_null", "encoding", "freeze":
			given[option.Defname] = option.Arg
		default:
			return nil, sqlerr.New(sqlerr.SyntaxError, `option "%s" not recognized`, option.Defname)
		}
	}
	if encoding := given.text("encoding", "UTF8"); !settings.IsUTF8(encoding) {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, `COPY encoding "%s" is not supported`, encoding).
			WithHint(`Ridewire supports only "UTF8".`)
	}
	return given, nil
}

func (o options) text(name, fallback string) string {
	arg, given := o[name]
	switch {
	case !given:
		return fallback
	case arg == nil:
		return "true"
	case arg.GetBoolean() != nil:
		return strconv.FormatBool(arg.GetBoolean().Boolval)
	case arg.GetInteger() != nil:
		return strconv.Itoa(int(arg.GetInteger().Ival))
	default:
		return arg.GetString_().GetSval()
	}
}

func (o options) character(name, fallback string) (byte, error) {
	text := o.text(name, fallback)
	if len(text) != 1 {
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s must be a single one-byte character", name)
	}
	return text[0], nil
}

func (o options) onlyForCSV() error {
	for _, name := range []string{"quote", "escape", "force_quote", "force_not_null", "force_null"} {
		if _, given := o[name]; given {
			return sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s available only in CSV mode", name)
		}
	}
	return nil
}

func (l *layout) readText(given options, delimiter, null string) (err error) {
	if l.delimiter, err = given.character("delimiter", delimiter); err != nil {
		return err
	}
	var valid bool
	l.null = given.text("null", null)
	l.header, valid = settings.ParseBool(given.text("header", "false"))
	if strings.EqualFold(given.text("header", ""), "match") {
		l.header, l.matchHeader, valid = true, true, true
	}
	switch {
	case !valid:
		return sqlerr.New(sqlerr.SyntaxError, "header requires a Boolean value")
	case strings.ContainsAny(l.null+string(l.delimiter), "\r\n"):
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter and null representation cannot use newline or carriage return")
	case strings.IndexByte(l.null, l.delimiter) >= 0:
		return sqlerr.New(sqlerr.FeatureNotSupported, "COPY delimiter must not appear in the NULL specification")
	default:
		return nil
	}
}

// checkText refuses delimiters that would read as an escape after a backslash.
func (l *layout) checkText() error {
	if strings.IndexByte(`\.abcdefghijklmnopqrstuvwxyz0123456789`, l.delimiter) >= 0 {
		return sqlerr.New(sqlerr.InvalidParameterValue, `COPY delimiter cannot be "%c"`, l.delimiter)
	}
	return nil
}

func (l *layout) readCSV(given options) (err error) {
	if l.quote, err = given.character("quote", `"`); err != nil {
		return err
	}
	if l.quote == l.delimiter {
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter and quote must be different")
	}
	if strings.IndexByte(l.null, l.quote) >= 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, "CSV quote character must not appear in the NULL specification")
	}
	l.escape, err = given.character("escape", string(l.quote))
	return err
}

// chosen marks the columns that an option lists.
func (l *layout) chosen(arg *pg.Node) ([]bool, error) {
	marks := slices.Repeat([]bool{arg.GetAStar() != nil}, len(l.columns))
	for _, item := range arg.GetList().GetItems() {
		name := item.GetString_().GetSval()
		i := slices.IndexFunc(l.columns, func(column reply.Column) bool { return column.Name == name })
		if i < 0 {
			return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
		}
		marks[i] = true
	}
	return marks, nil
}

func (l *layout) readBinary(given options) error {
	for _, name := range []string{"delimiter", "null"} {
		if _, found := given[name]; found {
			return sqlerr.New(sqlerr.SyntaxError, "cannot specify %s in BINARY mode", strings.ToUpper(name))
		}
	}
	if header, _ := settings.ParseBool(given.text("header", "false")); header {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot specify HEADER in BINARY mode")
	}
	for i := range l.columns {
		l.columns[i].Binary = true
	}
	return nil
}
