package copyout

import (
	"cmp"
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

// New returns an encoder for rows of those columns, under the options of a COPY statement.
func New(list []*pg.Node, columns []reply.Column) (*Encoder, error) {
	given, err := collect(list)
	if err != nil {
		return nil, err
	}
	e := &Encoder{columns: slices.Clone(columns), forceQuote: make([]bool, len(columns))}
	e.format = given.text("format", formatText)
	switch e.format {
	case formatText:
		err = cmp.Or(given.onlyForCSV(), e.readText(given, "\t", `\N`), e.checkText())
	case formatCSV:
		err = cmp.Or(e.readText(given, ",", ""), e.readCSV(given), e.readForceQuote(given["force_quote"]))
	case formatBinary:
		err = cmp.Or(given.onlyForCSV(), e.readBinary(given))
	default:
		err = sqlerr.New(sqlerr.InvalidParameterValue, `COPY format "%s" not recognized`, e.format)
	}
	return e, err
}

func collect(list []*pg.Node) (options, error) {
	given := options{}
	for _, node := range list {
		option := node.GetDefElem()
		if _, repeated := given[option.Defname]; repeated {
			return nil, sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options")
		}
		switch option.Defname {
		case "format", "delimiter", "null", "header", "quote", "escape", "force_quote", "encoding", "freeze":
			given[option.Defname] = option.Arg
		case "force_not_null", "force_null":
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s only available using COPY FROM", option.Defname)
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
	for _, name := range []string{"quote", "escape", "force_quote"} {
		if _, given := o[name]; given {
			return sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s available only in CSV mode", name)
		}
	}
	return nil
}

func (e *Encoder) readText(given options, delimiter, null string) (err error) {
	if e.delimiter, err = given.character("delimiter", delimiter); err != nil {
		return err
	}
	var valid bool
	e.null = given.text("null", null)
	switch e.header, valid = settings.ParseBool(given.text("header", "false")); {
	case !valid:
		return sqlerr.New(sqlerr.SyntaxError, "header requires a Boolean value")
	case strings.ContainsAny(e.null+string(e.delimiter), "\r\n"):
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter and null representation cannot use newline or carriage return")
	case strings.IndexByte(e.null, e.delimiter) >= 0:
		return sqlerr.New(sqlerr.FeatureNotSupported, "COPY delimiter must not appear in the NULL specification")
	default:
		return nil
	}
}

// checkText refuses delimiters that would read as an escape after a backslash.
func (e *Encoder) checkText() error {
	if strings.IndexByte(`\.abcdefghijklmnopqrstuvwxyz0123456789`, e.delimiter) >= 0 {
		return sqlerr.New(sqlerr.InvalidParameterValue, `COPY delimiter cannot be "%c"`, e.delimiter)
	}
	return nil
}

func (e *Encoder) readCSV(given options) (err error) {
	if e.quote, err = given.character("quote", `"`); err != nil {
		return err
	}
	if e.quote == e.delimiter {
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter and quote must be different")
	}
	if strings.IndexByte(e.null, e.quote) >= 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, "CSV quote character must not appear in the NULL specification")
	}
	e.escape, err = given.character("escape", string(e.quote))
	return err
}

func (e *Encoder) readForceQuote(arg *pg.Node) error {
	for i := range e.forceQuote {
		e.forceQuote[i] = arg.GetAStar() != nil
	}
	for _, item := range arg.GetList().GetItems() {
		name := item.GetString_().GetSval()
		i := slices.IndexFunc(e.columns, func(column reply.Column) bool { return column.Name == name })
		if i < 0 {
			return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
		}
		e.forceQuote[i] = true
	}
	return nil
}

func (e *Encoder) readBinary(given options) error {
	for _, name := range []string{"delimiter", "null"} {
		if _, found := given[name]; found {
			return sqlerr.New(sqlerr.SyntaxError, "cannot specify %s in BINARY mode", strings.ToUpper(name))
		}
	}
	if header, _ := settings.ParseBool(given.text("header", "false")); header {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot specify HEADER in BINARY mode")
	}
	for i := range e.columns {
		e.columns[i].Binary = true
	}
	return nil
}
