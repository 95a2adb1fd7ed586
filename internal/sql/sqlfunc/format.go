package sqlfunc

import (
	"regexp"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

func init() {
	scalar("||(text, text) text", try2(joinText))
	scalars(func(c *Call, args []value) (value, error) {
		left, err := c.castToText(0, args[0])
		if err != nil {
			return nil, err
		}
		right, err := c.castToText(1, args[1])
		if err != nil {
			return nil, err
		}
		return joinText(left, right)
	}, "||(text, anynonarray) text", "||(anynonarray, text) text")
	scalar("concat(any...) text", func(c *Call, args []value) (value, error) { return c.concat("", args, 0) }).onNull()
	scalar("concat_ws(text, any...) text", func(c *Call, args []value) (value, error) {
		if args[0] == nil {
			return nil, nil
		}
		return c.concat(args[0].(string), args, 1)
	}).onNull()
	scalar("format(text) text", format).onNull()
	scalar("format(text, any...) text", format).onNull()
	scalar("quote_ident(text) text", try1(func(s string) (value, error) { return checkedText(sqltype.QuoteIdentifier(s)) }))
	for _, t := range []string{"text", "anyelement"} {
		scalar(of(t, "quote_literal(T) text"), quoteValue)
		scalar(of(t, "quote_nullable(T) text"), quoteValue).onNull()
	}
}

func joinText(a, b string) (value, error) {
	if len(a)+len(b) > sqltype.MaxTextBytes {
		return nil, sqltype.ErrTextTooLong()
	}
	return a + b, nil
}

// castToText converts argument i as a cast does, which for booleans and character(n) is not how they print.
func (c *Call) castToText(i int, v value) (string, error) {
	switch c.ArgTypes[i] {
	case sqltype.Bool:
		return boolWord(v.(bool)), nil
	case sqltype.BPChar:
		return strings.TrimRight(v.(string), " "), nil
	default:
		return formatBounded(c.ArgTypes[i], v, c.Env)
	}
}

func (c *Call) concat(separator string, args []value, first int) (value, error) {
	var text []byte
	before := ""
	for i := first; i < len(args) && len(text) <= sqltype.MaxTextBytes; i++ {
		if args[i] != nil {
			text, before = sqltype.AppendText(append(text, before...), c.ArgTypes[i], args[i], c.Env), separator
		}
	}
	return checkedText(text)
}

func quoteValue(c *Call, args []value) (value, error) {
	if args[0] == nil {
		return "NULL", nil
	}
	text, err := c.castToText(0, args[0])
	if err != nil {
		return nil, err
	}
	return checkedText(quoteLiteral(text))
}

func quoteLiteral(s string) string {
	quoted := "'" + strings.ReplaceAll(s, "'", "''") + "'"
	if strings.Contains(s, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}

// formatSpecifier follows a %: an argument's position, flags, a width or the position of one, and a type.
var formatSpecifier = regexp.MustCompile(`^(?:(\d+)\$)?(-*)(?:(\d+)|(\*)(?:(\d+)\$)?)?([sIL])`)

// A formatter hands out the arguments of format.
type formatter struct {
	*Call
	args []value
	last int
}

func format(c *Call, args []value) (value, error) {
	rest, isText := args[0].(string)
	if !isText {
		return nil, nil
	}
	f := formatter{Call: c, args: args}
	var text []byte
	for len(text) <= sqltype.MaxTextBytes {
		plain, after, found := strings.Cut(rest, "%")
		if text = append(text, plain...); !found {
			break
		}
		if strings.HasPrefix(after, "%") {
			text, rest = append(text, '%'), after[1:]
			continue
		}
		parts := formatSpecifier.FindStringSubmatch(after)
		if parts == nil {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, "unrecognized format() type specifier").WithHint(`For a single "%%" use "%%%%".`)
		}
		piece, err := f.expand(parts)
		if err != nil {
			return nil, err
		}
		text, rest = append(text, piece...), after[len(parts[0]):]
	}
	return checkedText(text)
}

// take returns the text of the argument at a position, or of the next one.
func (f *formatter) take(position string) (text string, null bool, err error) {
	if f.last++; position != "" {
		f.last, _ = strconv.Atoi(position)
	}
	switch {
	case f.last == 0:
		return "", false, errParameter("format specifies argument 0, but arguments are numbered from 1")
	case f.last >= len(f.args):
		return "", false, errParameter("too few arguments for format()")
	case f.args[f.last] == nil:
		return "", true, nil
	}
	text, err = formatBounded(f.ArgTypes[f.last], f.args[f.last], f.Env)
	return text, false, err
}

func (f *formatter) width(parts []string) (width int64, err error) {
	digits := "0" + parts[3]
	if parts[4] != "" {
		var null bool
		if digits, null, err = f.take(parts[5]); err != nil || null {
			return 0, err
		}
	}
	n, err := sqltype.Parse(sqltype.Int4, digits, nil)
	width, _ = n.(int64)
	return width, err
}

func (f *formatter) expand(parts []string) (string, error) {
	width, err := f.width(parts)
	if err != nil {
		return "", err
	}
	text, null, err := f.take(parts[1])
	switch kind := parts[6]; {
	case err != nil:
		return "", err
	case kind == "I" && null:
		return "", sqlerr.New(sqlerr.NullValueNotAllowed, "null values cannot be formatted as an SQL identifier")
	case kind == "I":
		text = sqltype.QuoteIdentifier(text)
	case kind == "L" && null:
		text = "NULL"
	case kind == "L":
		text = quoteLiteral(text)
	}
	pad, err := appendRepeated(nil, " ", max(max(width, -width)-charCount(text), 0))
	if width < 0 || parts[2] != "" {
		return text + string(pad), err
	}
	return string(pad) + text, err
}
