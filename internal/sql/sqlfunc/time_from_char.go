package sqlfunc

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

func init() {
	scalar("to_date(text, text) date", try2(func(text, template string) (int64, error) {
		r, err := readByTemplate(text, template)
		return r.date, err
	}))
	scalar("to_timestamp(text, text) timestamptz", func(c *Call, args []value) (value, error) {
		r, err := readByTemplate(args[0].(string), args[1].(string))
		if err != nil {
			return nil, err
		}
		local, err := sqltype.TimestampOf(r.date, r.clock)
		if err != nil {
			return nil, err
		}
		instant, err := fromZone(cmp.Or(r.zone, c.Env.Zone()), local)
		return result(fitTimestamp(instant, r.decimals), err)
	})
}

// A templateReader reads a date and time by a template. After its first error it reads no further.
type templateReader struct {
	text, rest string
	err        error
	// fields holds what was read, by the keyword that stands for all spellings of a field. 0 is as good as absent.
	fields map[string]int64
	// exact is set by FX. Otherwise spare counts the spaces skipped beyond those in the template.
	exact bool
	spare int

	iso, gregorian, twelveHour, shortYear bool
	zoneSign                              int64

	date, clock, decimals int64
	zone                  *time.Location
}

func readByTemplate(text, template string) (*templateReader, error) {
	tokens, err := timeVocabulary.tokens(template, true)
	r := &templateReader{text: text, rest: text, err: err, fields: map[string]int64{}, decimals: -1}
	for i := 0; i < len(tokens) && r.rest != ""; i++ {
		t := tokens[i]
		if t.keyword != "FX" && (t.keyword != "" || i == 0) {
			r.skipSpaces()
		}
		if t.keyword == "" {
			r.skipCharacter(t)
			continue
		}
		r.read(t, t.fill || t.ordinal != "" || i+1 == len(tokens) || !tokens[i+1].startsWithDigit())
		r.spare = 0
		r.skipSpaces()
	}
	if r.err == nil {
		r.resolveClock()
	}
	if r.err == nil {
		r.resolveDate()
	}
	return r, r.err
}

func (r *templateReader) fail(code sqlerr.Code, format string, args ...any) {
	r.err, r.rest = cmp.Or[error](r.err, sqlerr.New(code, format, args...)), ""
}

func (r *templateReader) check(inRange bool) {
	if !inRange {
		r.fail(sqlerr.DatetimeFieldOverflow, "date/time field value out of range")
	}
}

func (r *templateReader) skipSpaces() {
	if !r.exact {
		trimmed := strings.TrimLeft(r.rest, " \t\n\r\v\f")
		r.rest, r.spare = trimmed, r.spare+len(r.rest)-len(trimmed)
	}
}

func isSeparator(c byte) bool { return c <= '~' && !isAlphanumeric(rune(c)) }

// skipCharacter passes over the input that stands where the template has a character.
func (r *templateReader) skipCharacter(t token) {
	separator := !t.quoted && isSeparator(t.text[0])
	if !r.exact && (separator && !isSeparator(firstByte(r.rest)) || !separator && r.spare > 0) {
		r.spare--
	} else {
		r.rest = afterFirstChar(r.rest)
	}
}

// numberFields gives each numeric keyword its field and its usual number of digits.
var numberFields = map[string]struct {
	field string
	width int
}{
	"HH": {"HH", 2}, "HH12": {"HH", 2}, "HH24": {"HH", 2}, "MI": {"MI", 2}, "SS": {"SS", 2}, "SSSS": {"SSSS", 4}, "SSSSS": {"SSSS", 5},
	"MS": {"MS", 3}, "US": {"US", 6}, "FF1": {"US", 1}, "FF2": {"US", 2}, "FF3": {"US", 3}, "FF4": {"US", 4}, "FF5": {"US", 5},
	"FF6": {"US", 6}, "TZH": {"TZH", 2}, "TZM": {"TZM", 2}, "MM": {"MM", 2}, "DD": {"DD", 2}, "DDD": {"DDD", 3}, "IDDD": {"DDD", 3},
	"D": {"D", 1}, "ID": {"D", 1}, "W": {"W", 1}, "WW": {"WW", 2}, "IW": {"WW", 2}, "Q": {"", 1}, "CC": {"CC", 2}, "J": {"J", 1},
	"YYYY": {"Y", 4}, "YYY": {"Y", 3}, "YY": {"Y", 2}, "Y": {"Y", 1}, "IYYY": {"Y", 4}, "IYY": {"Y", 3}, "IY": {"Y", 2}, "I": {"Y", 1},
}

var gregorianKeywords = strings.Fields("DDD DD D MM MONTH MON RM W WW YYYY YYY YY Y")

func (t token) startsWithDigit() bool {
	if t.keyword == "" {
		return isDigit(t.text[0])
	}
	return numberFields[t.keyword].width > 0 && t.keyword != "TZH" && !strings.HasPrefix(t.keyword, "FF")
}

// read reads one keyword's field. A number that is delimited may have any length.
func (r *templateReader) read(t token, delimited bool) {
	r.iso, r.gregorian = r.iso || t.keyword[0] == 'I', r.gregorian || slices.Contains(gregorianKeywords, t.keyword)
	if r.iso && r.gregorian {
		r.fail(sqlerr.InvalidDatetimeFormat, "invalid combination of date conventions")
	}
	switch t.keyword {
	case "FX":
		r.exact = true
	case "AM", "PM", "A.M.", "P.M.":
		r.set("PM", r.choice(t, []string{t.pair("AM"), t.pair("PM")}, 4)-1)
		r.twelveHour = true
	case "AD", "BC", "A.D.", "B.C.":
		r.set("BC", r.choice(t, []string{t.pair("AD"), t.pair("BC")}, 4)-1)
	case "MONTH", "MON":
		r.set("MM", r.choice(t, sqltype.MonthNames, 3*(len(t.keyword)-2)))
	case "DAY", "DY":
		r.set("D", r.choice(t, sqltype.DayNames, 3+6*(len(t.keyword)-2)))
	case "RM":
		r.set("MM", 13-r.choice(t, strings.Fields("XII XI X IX VIII VII VI V IV III II I"), 4))
	case "TZ", "OF", "Y,YYY":
		r.fail(sqlerr.FeatureNotSupported, `formatting field "%s" is only supported in to_char`, t.text)
	default:
		r.readNumber(t, delimited)
	}
}

func (r *templateReader) set(field string, n int64) {
	if old := r.fields[field]; old != 0 && old != n && field != "" {
		r.fail(sqlerr.InvalidDatetimeFormat, `conflicting values for "%s" field in formatting string`, field)
	}
	r.fields[field] = n
}

// choice reads one of the words, cut to a length, and returns its place from 1.
func (r *templateReader) choice(t token, words []string, length int) int64 {
	for i, word := range words {
		if n := min(len(word), length); len(r.rest) >= n && strings.EqualFold(r.rest[:n], word[:n]) {
			r.rest = r.rest[n:]
			return int64(i + 1)
		}
	}
	r.invalid(t)
	return 1
}

func (r *templateReader) invalid(t token) {
	word, _, _ := strings.Cut(r.rest, " ")
	r.fail(sqlerr.InvalidDatetimeFormat, `invalid value "%s" for "%s"`, word, t.text)
}

func (r *templateReader) readNumber(t token, delimited bool) {
	field, width := numberFields[t.keyword].field, numberFields[t.keyword].width
	if field == "TZH" {
		r.readZoneSign()
	}
	n, length := r.integer(t, width, delimited)
	switch field {
	case "HH":
		r.twelveHour = r.twelveHour || t.keyword != "HH24"
	case "MS", "US":
		if t.keyword[0] == 'F' {
			r.decimals = int64(width)
		}
		n *= sqltype.PowerOfTen(max(fractionDigits(field)-length, 0)).Int64()
	case "TZM":
		r.zoneSign = cmp.Or(r.zoneSign, 1)
	case "D":
		if t.keyword == "ID" {
			if n++; n > 7 {
				n = 1
			}
		}
	case "Y":
		if r.shortYear = width <= 2; width < 4 && length < 4 {
			n = nearestYear(n)
		}
	}
	if r.set(field, n); t.ordinal != "" {
		r.rest = r.rest[byteOffset(r.rest, 2):]
	}
}

// nearestYear completes a year of up to three digits to the one nearest 2020.
func nearestYear(n int64) int64 {
	switch {
	case n >= 70 && n < 100:
		return n + 1900
	case n >= 520:
		return n + 1000
	default:
		return n + 2000
	}
}

func (r *templateReader) readZoneSign() {
	r.zoneSign = 1
	switch firstByte(r.rest) {
	case '-':
		r.zoneSign, r.rest = -1, r.rest[1:]
	case '+', ' ':
		r.rest = r.rest[1:]
	default:
		if r.spare > 0 && r.text[len(r.text)-len(r.rest)-1] == '-' { // the template's space took the sign
			r.zoneSign = -1
		}
	}
}

func (r *templateReader) integer(t token, width int, delimited bool) (n int64, length int) {
	s := r.rest
	if !delimited {
		s = s[:min(width, len(s))]
	}
	unsigned := strings.TrimLeft(s, " ")
	if c := firstByte(unsigned); c == '-' || c == '+' {
		unsigned = unsigned[1:]
	}
	length = len(s) - len(strings.TrimLeft(unsigned, "0123456789"))
	if !isDigit(firstByte(unsigned)) || !delimited && length < width {
		r.invalid(t)
		return 0, 0
	}
	n, err := strconv.ParseInt(strings.TrimLeft(s[:length], " "), 10, 32)
	r.rest = r.rest[length:]
	r.check(err == nil)
	return n, length
}

func (r *templateReader) resolveClock() {
	f := r.fields
	hour, minute, second := cmp.Or(f["HH"], f["SSSS"]/3600), cmp.Or(f["MI"], f["SSSS"]/60%60), cmp.Or(f["SS"], f["SSSS"]%60)
	if r.twelveHour {
		if hour < 1 || hour > 12 {
			r.fail(sqlerr.InvalidDatetimeFormat, `hour "%d" is invalid for the 12-hour clock`, hour)
		}
		hour = hour%12 + 12*f["PM"]
	}
	micros := f["MS"]*1000 + f["US"]
	r.check(min(hour, minute, second, micros) >= 0 && hour < 24 && minute < 60 && second < 60 && micros < sqltype.Second)
	r.clock = hour*sqltype.Hour + minute*sqltype.Minute + second*sqltype.Second + micros
	if r.zoneSign != 0 {
		if min(f["TZH"], f["TZM"]) < 0 || f["TZH"] > 15 || f["TZM"] > 59 {
			r.fail(sqlerr.InvalidTimeZoneDisplacement, "time zone displacement out of range")
		}
		r.zone = time.FixedZone("", int(r.zoneSign*(f["TZH"]*3600+f["TZM"]*60)))
	}
}

// resolveYear returns the year on the calendar that has a year 0, which is also the default.
func (r *templateReader) resolveYear() int64 {
	sign := 1 - 2*r.fields["BC"]
	year, century := r.fields["Y"], r.fields["CC"]*sign
	if century != 0 && (year == 0 || r.shortYear) {
		inCentury := cmp.Or(year%100, 100)
		switch {
		case year == 0:
			return (century-boolInt(century > 0))*100 + 1
		case century > 0:
			return (century-1)*100 + inCentury
		default:
			return (century+1)*100 - inCentury + 1
		}
	}
	return year*sign + boolInt(year*sign < 0)
}

func (r *templateReader) resolveDate() {
	f := r.fields
	year, month, day, dayOfYear := r.resolveYear(), int64(1), int64(1), f["DDD"]
	beforeISOYear := mondayOf(sqltype.DateOf(year, 1, 4)) - 1
	switch {
	case f["J"] != 0:
		year, month, day = sqltype.Civil(f["J"] - sqltype.JulianEpoch)
	case f["WW"] != 0 && r.iso:
		year, month, day = sqltype.Civil(beforeISOYear + (f["WW"]-1)*7 + (cmp.Or(f["D"], 2)+5)%7 + 1)
	case f["WW"] != 0:
		dayOfYear = (f["WW"]-1)*7 + 1
	}
	if month, day = cmp.Or(f["MM"], month), cmp.Or(f["DD"], day); f["W"] != 0 {
		day = (f["W"]-1)*7 + 1
	}
	switch {
	case dayOfYear == 0 || month > 1 && day > 1:
	case year == 0 && f["BC"] == 0:
		r.fail(sqlerr.InvalidDatetimeFormat, "cannot calculate day of year without year information")
	case r.iso:
		year, month, day = sqltype.Civil(beforeISOYear + dayOfYear)
	default:
		inYear, inMonth, inDay := sqltype.Civil(sqltype.DateOf(year, 1, dayOfYear))
		r.check(inYear == year)
		if month <= 1 {
			month = inMonth
		}
		if day <= 1 {
			day = inDay
		}
	}
	r.date = sqltype.DateOf(year, month, day)
	r.check(month >= 1 && month <= 12 && day >= 1 && day <= sqltype.DaysInMonth(year, month) && sqltype.ValidDate(r.date))
}
