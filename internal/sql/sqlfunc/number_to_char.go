package sqlfunc

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqltype"
)

func init() {
	for _, t := range []*sqltype.Type{sqltype.Int4, sqltype.Int8, sqltype.Numeric, sqltype.Float4, sqltype.Float8} {
		scalar(of(t.Name, "to_char(T, text) text"), func(_ *Call, args []value) (value, error) {
			n, err := parseNumberTemplate(args[1].(string))
			if err != nil {
				return nil, err
			}
			number := args[0]
			if whole, isInteger := number.(int64); isInteger {
				number = sqltype.DecimalFromInt(whole)
			}
			return n.format(t, number)
		})
	}
}

// format takes a float or a numeric.
func (n *numberTemplate) format(t *sqltype.Type, number value) (value, error) {
	if n.has["EEEE"] {
		return n.scientific(number), nil
	}
	w := numberWriter{numberTemplate: n, lastKept: -1}
	if n.has["RN"] {
		if d, isNumeric := number.(decimal); isNumeric && !d.IsFinite() {
			return nil, errUnsupported("cannot convert %s to integer", d)
		}
		return w.writeRoman(number), nil
	}
	w.digits, w.negative = strings.CutPrefix(n.plainDigits(t, number), "-")
	whole, _, _ := strings.Cut(w.digits, ".")
	if w.blanks = n.before - len(whole); w.blanks < 0 {
		w.digits, w.blanks = n.overflow(n.after), 0
	}
	w.prepare()
	for _, token := range n.tokens {
		if err := w.write(token); err != nil {
			return nil, err
		}
	}
	text, _, _ := strings.Cut(string(w.text), "\x00")
	return text, nil
}

func (n *numberTemplate) overflow(decimals int) string {
	return strings.Repeat("#", n.before) + "." + strings.Repeat("#", decimals)
}

// plainDigits shifts and rounds the number. A float shows no more digits than it holds.
func (n *numberTemplate) plainDigits(t *sqltype.Type, number value) string {
	n.before += n.shift
	x, isFloat := number.(float64)
	if !isFloat {
		return number.(decimal).Mul(sqltype.NewDecimal(1, -n.shift)).Round(n.after).String()
	}
	precision := 15
	if x *= math.Pow10(n.shift); t == sqltype.Float4 {
		precision, x = 6, float64(float32(x))
	}
	print := func(x float64, decimals int) string {
		if !isFinite(x) {
			return sqltype.Format(t, x, nil)
		}
		return strconv.FormatFloat(x, 'f', decimals, 64)
	}
	n.after = max(min(n.after, precision-len(print(math.Abs(x), 0))), 0)
	return print(x, n.after)
}

func (n *numberTemplate) scientific(number value) string {
	var text string
	if x, isFloat := number.(float64); isFloat && isFinite(x) {
		text = strconv.FormatFloat(x, 'e', n.after, 64)
	} else if d, isNumeric := number.(decimal); isNumeric && d.IsFinite() {
		exponent := (d.IntegerDigits() - 1) * int(boolInt(!d.IsZero()))
		text = fmt.Sprintf("%se%+03d", sqltype.DecimalFromBig(d.Unscaled(), d.Scale()+exponent).Round(n.after), exponent)
	} else {
		text = n.overflow(n.after + len("e+00"))
	}
	if text[0] != '-' {
		return " " + text
	}
	return text
}

// A numberWriter lays a number's digits out over a template's places.
type numberWriter struct {
	*numberTemplate
	digits   string
	negative bool
	// blanks counts the places before the first digit, place those written, and next the digits used.
	blanks, place, next int
	// lastKept is the last digit that FM keeps, or -1.
	lastKept int
	// lastPlace is where a sign that follows the digits goes.
	lastPlace int

	signWritten, signFollows, inNumber bool
	text                               []byte
}

func (w *numberWriter) writeRoman(number value) string {
	x, isFloat := number.(float64)
	if x = math.RoundToEven(x); !isFloat {
		x = number.(decimal).Round(0).Float64()
	}
	numeral := strings.Repeat("#", 15)
	if x >= 1 && x <= 3999 {
		numeral = roman(int64(x))
	}
	if !w.has["FM"] {
		numeral = fmt.Sprintf("%15s", numeral)
	}
	for _, t := range w.tokens {
		switch t.keyword {
		case "RN":
			w.text = append(w.text, inCaseOf(t.text, numeral)...)
		case "":
			w.text = append(w.text, t.text...)
		}
	}
	return string(w.text)
}

func (w *numberWriter) prepare() {
	fill := w.has["FM"]
	if w.has["MI"] || w.has["PL"] {
		w.signWritten = w.has["MI"]
	} else if fill && !w.negative {
		w.has["PR"], w.signWritten = false, !w.has["S"]
	}
	w.signFollows = w.has["S"] && (w.signPlace < 0 || w.signPlace == w.before)
	if point := strings.IndexByte(w.digits, '.'); fill && w.has["."] && point >= 0 {
		w.lastKept = max(len(strings.TrimRight(w.digits, "0"))-1, min(w.zerosEnd-w.blanks, len(w.digits)-1))
	}
	w.lastPlace = w.before + w.after - 2 + int(boolInt(w.blanks > 0 || !w.signWritten)+boolInt(w.has["."]))
}

func (w *numberWriter) sign() byte { return "+-"[boolInt(w.negative)] }

// put writes a character if shown, and otherwise a space that FM leaves out.
func (w *numberWriter) put(c byte, shown bool) {
	if shown {
		w.text = append(w.text, c)
	} else if !w.has["FM"] {
		w.text = append(w.text, ' ')
	}
}

func (w *numberWriter) write(t token) error {
	switch t.keyword {
	case "":
		w.text = append(w.text, t.text...)
	case "9", "0", ".":
		w.writePlace(t.keyword == "0")
	case ",", "G":
		w.put(',', w.inNumber)
	case "L": // the C locale has no currency
		w.put(' ', true)
	case "MI", "PL", "SG":
		w.put(w.sign(), t.keyword == "SG" || (t.keyword == "MI") == w.negative)
	case "TH":
		if w.negative || w.has["."] || w.digits[0] == '#' {
			break
		}
		if !isDigit(w.digits[len(w.digits)-1]) {
			_, err := sqltype.Parse(sqltype.Int4, w.digits, nil)
			return err
		}
		w.text = append(w.text, inCaseOf(t.text, ordinalSuffix(w.digits))...)
	}
	return nil
}

func (w *numberWriter) writePlace(keepsZero bool) {
	leadingZero := w.firstZero >= 0 && w.firstZero <= w.place
	// The 0 of 0.5 is left out, but FM keeps it when no decimals remain.
	loneZero := w.firstZero < 0 && w.next == 0 && w.digits[0] == '0' && w.after != 0
	endsAtPoint := w.lastKept >= 0 && w.digits[w.lastKept] == '.'
	if !w.signWritten && (w.place >= w.blanks || leadingZero) && (!loneZero || endsAtPoint) {
		w.writeLeadingSign()
	}
	w.inNumber = false
	switch c := firstByte(w.digits[w.next:]); {
	case w.place < w.blanks:
		w.put('0', leadingZero)
		w.inNumber = leadingZero
	case c != '.' && w.lastKept >= 0 && w.next > w.lastKept && !keepsZero:
	case loneZero:
		w.put('0', endsAtPoint)
	default:
		w.put(c, true) // beyond the digits, a zero byte that ends the result
		w.inNumber = c != '.'
	}
	if w.place >= w.blanks {
		w.next = min(w.next+1, len(w.digits))
	}
	if w.place == w.lastPlace && w.lastKept != w.next {
		w.writeTrailingSign()
	}
	w.place++
}

func (w *numberWriter) writeLeadingSign() {
	switch {
	case w.signFollows:
		return
	case w.has["PR"]:
		w.put(" <"[boolInt(w.negative)], true)
	default:
		w.put(w.sign(), w.negative || w.has["S"])
	}
	w.signWritten = true
}

func (w *numberWriter) writeTrailingSign() {
	if w.signWritten && w.has["PR"] {
		w.put(" >"[boolInt(w.negative)], true)
	} else if w.signFollows {
		w.put(w.sign(), true)
	}
}
