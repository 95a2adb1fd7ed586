package sqltype

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqlerr"
)

// A timeField is one word of a date, a time or an interval, in lower case.
type timeField struct {
	kind fieldKind
	text string
}

type fieldKind uint8

const (
	numberField fieldKind = iota // 12, 1.5, 20250301
	clockField                   // 08:05:00
	dateField                    // 2025-03-01, 1-mar-2025, europe/madrid
	signedField                  // +02, -1:30
	wordField                    // march, days, -infinity
)

// Faults of date and time input, which timeError words for the client.
var (
	errTimeSyntax = errors.New("syntax")
	errFieldRange = errors.New("field out of range")
	errZoneRange  = errors.New("zone offset out of range")
)

func timeError(err error, t *Type, text string) error {
	switch {
	case errors.Is(err, errTimeSyntax):
		name := strings.TrimSuffix(t.SQLName, " without time zone")
		return sqlerr.New(sqlerr.InvalidDatetimeFormat, `invalid input syntax for type %s: "%s"`, name, text)
	case errors.Is(err, errFieldRange) && t == Interval:
		return sqlerr.New(sqlerr.IntervalFieldOverflow, `interval field value out of range: "%s"`, text)
	case errors.Is(err, errFieldRange):
		return sqlerr.New(sqlerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, text)
	case errors.Is(err, errZoneRange):
		return sqlerr.New(sqlerr.InvalidTimeZoneDisplacement, `time zone displacement out of range: "%s"`, text)
	default:
		return err
	}
}

const (
	maxTimeFields = 25
	digitBytes    = "0123456789"
	letterBytes   = "abcdefghijklmnopqrstuvwxyz"
)

func splitTimeFields(text string) ([]timeField, error) {
	var fields []timeField
	for s := strings.ToLower(text); s != ""; {
		var field timeField
		var rest, sign string
		switch c := s[0]; {
		case isDigit(c):
			field.kind, rest = skipNumeric(s)
		case c == '.':
			rest = strings.TrimLeft(s[1:], digitBytes)
		case isLetter(c):
			field.kind, rest = skipWord(s)
		case c == '+' || c == '-':
			sign, s = s[:1], strings.TrimLeft(s[1:], spaces)
			if field.kind, rest = wordField, strings.TrimLeft(s, letterBytes); s != "" && isDigit(s[0]) {
				field.kind, rest = signedField, strings.TrimLeft(s, digitBytes+":.-")
			}
		case isSpace(c) || c > ' ' && c <= '~':
			s = s[1:]
			continue
		default:
			rest = s
		}
		if len(rest) == len(s) || len(fields) == maxTimeFields {
			return nil, errTimeSyntax
		}
		field.text, s = sign+s[:len(s)-len(rest)], rest
		fields = append(fields, field)
	}
	return fields, nil
}

func skipNumeric(s string) (kind fieldKind, rest string) {
	_, rest = leadingDigits(s)
	switch {
	case rest == "" || !strings.Contains(":-/.", rest[:1]):
		return numberField, rest
	case rest[0] == ':':
		return clockField, strings.TrimLeft(rest, digitBytes+":.")
	}
	separator := rest[:1]
	second, rest := leadingDigits(rest[1:])
	switch {
	case second == "":
		return dateField, strings.TrimLeft(rest, digitBytes+letterBytes+separator)
	case strings.HasPrefix(rest, separator):
		return dateField, strings.TrimLeft(rest, digitBytes+separator)
	case separator == ".":
		return numberField, rest
	default:
		return dateField, rest
	}
}

func skipWord(s string) (kind fieldKind, rest string) {
	rest = strings.TrimLeft(s, letterBytes)
	if rest == "" {
		return wordField, rest
	}
	_, known := dateWords[s[:len(s)-len(rest)]]
	if strings.Contains("-/.", rest[:1]) || !known && (rest[0] == '+' || isDigit(rest[0])) {
		return dateField, strings.TrimLeft(rest, digitBytes+letterBytes+"+-/_.:")
	}
	return wordField, rest
}

// cutInt reads a leading integer with an optional sign, which is 0 when there are no digits.
func cutInt(s string, size int) (n int64, rest string, err error) {
	signs := 0
	if strings.HasPrefix(s, "-") || strings.HasPrefix(s, "+") {
		signs = 1
	}
	digits, rest := leadingDigits(s[signs:])
	if digits == "" {
		return 0, s, nil
	}
	if n, err = strconv.ParseInt(s[:signs+len(digits)], 10, size); err != nil {
		return 0, "", errFieldRange
	}
	return n, rest, nil
}

// parseFraction reads a point and any digits after it.
func parseFraction(s string) (float64, error) {
	if _, rest := leadingDigits(s[1:]); s[0] != '.' || rest != "" {
		return 0, errTimeSyntax
	}
	return strconv.ParseFloat("0"+s, 64)
}

func fractionMicros(s string) (int64, error) {
	fraction, err := parseFraction(s)
	return int64(math.RoundToEven(fraction * Second)), err
}

// A clock is a time of day or a length of time, field by field.
type clock struct{ hour, minute, second, micros int64 }

func (c clock) total() int64 { return c.hour*Hour + c.minute*Minute + c.second*Second + c.micros }

// parseClock reads H:M, H:M:S.F or M:S.F. With minutesFirst, two plain numbers are also M:S.
func parseClock(s string, minutesFirst bool) (clock, error) {
	s, fraction, hasFraction := strings.Cut(s, ".")
	var numbers []int64
	for part := range strings.SplitSeq(s, ":") {
		n, rest, err := cutInt(part, 64)
		switch {
		case err != nil:
			return clock{}, err
		case rest != "":
			return clock{}, errTimeSyntax
		}
		numbers = append(numbers, n)
	}
	switch {
	case len(numbers) < 2 || len(numbers) > 3:
		return clock{}, errTimeSyntax
	case len(numbers) == 2 && (hasFraction || minutesFirst):
		numbers = []int64{0, numbers[0], numbers[1]}
	}
	numbers = append(numbers, 0)
	micros, err := fractionMicros("." + fraction)
	c := clock{numbers[0], numbers[1], numbers[2], micros}
	if err == nil && (min(c.hour, c.minute, c.second) < 0 || c.hour > math.MaxInt64/Hour || c.minute > 59 || c.second > 60 || c.total() < 0) {
		err = errFieldRange
	}
	return c, err
}

// parseZoneOffset reads +H, +HMM, +H:M or +H:M:S as seconds east of UTC.
func parseZoneOffset(s string) (int64, error) {
	if s == "" || s[0] != '+' && s[0] != '-' {
		return 0, errTimeSyntax
	}
	var parts [3]int64
	var err error
	rest := ":" + s[1:]
	for i := 0; i < len(parts) && strings.HasPrefix(rest, ":") && err == nil; i++ {
		parts[i], rest, err = cutInt(rest[1:], 32)
	}
	if rest == "" && len(s) > 3 && !strings.Contains(s, ":") {
		parts[0], parts[1] = parts[0]/100, parts[0]%100
	}
	seconds := parts[0]*3600 + parts[1]*60 + parts[2]
	switch {
	case err != nil || min(parts[0], parts[1], parts[2]) < 0 || parts[0] > 15 || parts[1] > 59 || parts[2] > 59:
		return 0, errZoneRange
	case rest != "":
		return 0, errTimeSyntax
	case s[0] == '-':
		return -seconds, nil
	default:
		return seconds, nil
	}
}
