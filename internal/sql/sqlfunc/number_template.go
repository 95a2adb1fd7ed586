package sqlfunc

import (
	"strings"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

var numberVocabulary = newVocabulary(", . 0 9 B C D EEEE FM G L MI PL PR RN SG SP S TH V", "")

// A numberTemplate is what a template of to_char or to_number says about a number as a whole.
type numberTemplate struct {
	tokens []token
	has    map[string]bool // the keywords, with D as a point and SG as both MI and PL
	// before and after count the places on each side of the point, and shift those after a V.
	before, after, shift int
	// firstZero is the place from which zeros lead, or -1, and zerosEnd follows the last place that is a 0.
	firstZero, zerosEnd int
	// signPlace counts the places before an S that comes before the point, or is -1.
	signPlace int
}

// numberConflicts lists for each keyword those that may not come before it.
var numberConflicts = map[string][]string{
	"9": {"PR"}, "0": {"PR"}, ".": {".", "V"}, "V": {"."}, "S": {"S", "MI", "PL", "PR"}, "MI": {"S"}, "PL": {"S"}, "SG": {"S"},
	"PR": {"S", "MI", "PL"}, "EEEE": {"FM", "S", "MI", "PL", "PR", "RN", "V", "B"},
}

func parseNumberTemplate(template string) (*numberTemplate, error) {
	tokens, err := numberVocabulary.tokens(template, false)
	n := &numberTemplate{tokens: tokens, has: map[string]bool{}, firstZero: -1, signPlace: -1}
	for i := range tokens {
		t := &tokens[i]
		if t.keyword == "" {
			continue
		}
		if t.keyword == "D" {
			t.keyword = "."
		}
		for _, earlier := range append([]string{"EEEE"}, numberConflicts[t.keyword]...) {
			if n.has[earlier] {
				return nil, sqlerr.New(sqlerr.SyntaxError, `cannot use "%s" after "%s" in a number's format`, t.text, earlier)
			}
		}
		n.add(t.keyword)
	}
	return n, err
}

func (n *numberTemplate) add(keyword string) {
	switch {
	case keyword == "9" && n.has["V"]:
		n.shift++
	case (keyword == "9" || keyword == "0") && n.has["."]:
		n.after++
	case keyword == "9" || keyword == "0":
		if keyword == "0" && n.firstZero < 0 {
			n.firstZero = n.before
		}
		n.before++
	case keyword == "S" && !n.has["."]:
		n.signPlace = n.before
	case keyword == "SG":
		n.has["MI"], n.has["PL"] = true, true
	}
	if n.has[keyword] = true; keyword == "0" {
		n.zerosEnd = n.before + n.after
	}
}

func init() { scalar("to_number(text, text) numeric", try2(toNumber)) }

// A numberReader reads a number by a template, which allows one character for each of its places.
type numberReader struct {
	*numberTemplate
	rest         string
	sign         byte
	digits       string
	decimals     int
	pointWasRead bool
}

func toNumber(text, template string) (value, error) {
	n, err := parseNumberTemplate(template)
	switch {
	case err != nil || template == "":
		return nil, err
	case n.has["RN"] || n.has["EEEE"] || n.has["V"]:
		return nil, errUnsupported("RN, EEEE and V are not supported for input").WithHint("Cast the text to numeric instead.")
	}
	r := numberReader{numberTemplate: n, rest: text}
	for i := 0; i < len(n.tokens) && r.rest != ""; i++ {
		r.read(n.tokens[i].keyword)
	}
	d, err := sqltype.ParseDecimal(r.digits)
	if err != nil {
		return nil, err
	}
	if r.sign == '-' {
		d = d.Neg()
	}
	if !d.IsZero() && d.IntegerDigits() > n.before {
		return nil, sqlerr.New(sqlerr.NumericValueOutOfRange, "numeric field overflow")
	}
	return d, nil
}

func (r *numberReader) read(keyword string) {
	switch keyword {
	case "":
		r.rest = afterFirstChar(r.rest)
	case "9", "0", ".":
		r.readPlace(keyword)
		r.rest = afterFirstChar(r.rest)
	case ",", "G":
		if !r.has["FM"] {
			r.rest = strings.TrimPrefix(r.rest, ",")
		}
	case "L":
		r.skipNonData()
	case "TH":
		if !r.has["."] {
			r.skipNonData()
			r.skipNonData()
		}
	case "MI", "PL", "SG":
		if !r.readSign(map[string]string{"MI": "-", "PL": "+", "SG": "+-"}[keyword]) {
			r.skipNonData()
		}
	}
}

func (r *numberReader) skipNonData() {
	if strings.IndexByte("0123456789.,+-", firstByte(r.rest)) < 0 {
		r.rest = afterFirstChar(r.rest)
	}
}

func (r *numberReader) readSign(signs string) bool {
	if strings.IndexByte(signs, firstByte(r.rest)) < 0 {
		return false
	}
	r.sign, r.rest = r.rest[0], r.rest[1:]
	return true
}

// readPlace stops on the last character that it uses.
func (r *numberReader) readPlace(keyword string) {
	r.rest = strings.TrimPrefix(r.rest, " ")
	if r.sign == 0 && keyword != "." && !r.hasDigits() && !r.readSign("+-") && r.has["PR"] && r.readSign("<") {
		r.sign = '-'
	}
	c, used := firstByte(r.rest), true
	switch {
	case isDigit(c) && r.pointWasRead && r.decimals == r.after:
		return
	case isDigit(c):
		r.digits, r.decimals = r.digits+r.rest[:1], r.decimals+int(boolInt(r.pointWasRead))
	case c == '.' && r.has["."] && !r.pointWasRead:
		r.digits, r.pointWasRead = r.digits+".", true
	default:
		used = false
	}
	switch next := firstByte(afterFirstChar(r.rest)); {
	case r.sign != 0 || !r.hasDigits():
	case used && r.has["S"] && (next == '+' || next == '-'):
		r.sign, r.rest = next, r.rest[1:]
	case !used && (r.has["MI"] || r.has["PL"]) && (c == '+' || c == '-'):
		r.sign = c
	}
}

func (r *numberReader) hasDigits() bool { return r.digits != "" && r.digits != "." }
