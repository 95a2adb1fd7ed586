package sqltype

import (
	"strconv"
	"strings"
	"time"

	"ridewire/internal/sql/sqlerr"
)

// dateParts is a set of the parts of a date and time. Input may give each only once.
type dateParts uint16

const (
	yearPart dateParts = 1 << iota
	monthPart
	dayPart
	clockPart
	zonePart
	meridiemPart
	eraPart
	weekdayPart
	specialPart

	wholeDate = yearPart | monthPart | dayPart
)

// A dateWord is a word that may stand in a date: the parts it gives, and which of its kind it is.
type dateWord struct {
	parts  dateParts
	number int64
}

var dateWords = func() map[string]dateWord {
	words := map[string]dateWord{
		"am": {meridiemPart, 0}, "pm": {meridiemPart, 12}, "ad": {eraPart, 0}, "bc": {eraPart, 1},
		"yesterday": {wholeDate, -1}, "today": {wholeDate, 0}, "tomorrow": {wholeDate, 1},
		"now": {wholeDate | clockPart | zonePart, 0}, "allballs": {clockPart | zonePart, 0},
		"epoch": {specialPart, 0}, "infinity": {specialPart, Infinity}, "-infinity": {specialPart, MinusInfinity},
		"sept": {monthPart, 9}, "at": {}, "on": {}, "t": {}, "j": {}, "d": {}, "h": {}, "m": {}, "s": {}, "y": {},
	}
	for i, name := range MonthNames {
		name = strings.ToLower(name)
		words[name], words[name[:3]] = dateWord{monthPart, int64(i + 1)}, dateWord{monthPart, int64(i + 1)}
	}
	for name := range strings.FieldsSeq(strings.ToLower(strings.Join(DayNames, " ")) + " tues weds thur thurs") {
		words[name], words[name[:3]] = dateWord{parts: weekdayPart}, dateWord{parts: weekdayPart}
	}
	return words
}()

// A dateReader gathers a date and time from fields in any of the orders that PostgreSQL accepts, month first
// where they leave it open.
type dateReader struct {
	env      *Env
	timeOnly bool
	have     dateParts
	// label is "t" or "j" when the next field is a time or a Julian day.
	label string

	year, month, day, dayOfYear int64
	clock                       clock
	zone                        *time.Location
	meridiem, special           int64
	namedMonth, shortYear, bc   bool
	julian                      bool
}

func parseDateTime(t *Type, text string, env *Env) (int64, error) {
	if date, err := time.Parse(time.DateOnly, text[:min(len(text), 11)]); t == Date && err == nil && date.Year() > 0 {
		return date.Unix() / 86400, nil
	}
	r := dateReader{env: env, timeOnly: t == Time, zone: env.Zone()}
	if err := r.read(text); err != nil {
		return 0, timeError(err, t, text)
	}
	date := DateOf(r.year, r.month, r.day)
	switch {
	case t == Time:
		return r.clock.total(), nil
	case r.have&specialPart != 0:
		return r.special, nil
	case t == Date && ValidDate(date):
		return date, nil
	case t == Date:
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, `date out of range: "%s"`, text)
	}
	n, err := TimestampOf(date, r.clock.total())
	if err == nil && t == TimestampTZ {
		n = FromLocal(r.zone, n)
	}
	if err != nil || !ValidTimestamp(n) {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, `timestamp out of range: "%s"`, text)
	}
	return n, nil
}

func (r *dateReader) read(text string) error {
	fields, err := splitTimeFields(text)
	if err != nil {
		return err
	}
	for i, field := range fields {
		mayBeDate := !r.timeOnly || i == 0 && len(fields) > 1 && (fields[1].kind == clockField || fields[len(fields)-1].kind == dateField)
		if err := r.field(field, mayBeDate); err != nil {
			return err
		}
	}
	return r.finish()
}

func (r *dateReader) got(parts dateParts) error {
	if r.have&parts != 0 {
		return errTimeSyntax
	}
	r.have |= parts
	return nil
}

func (r *dateReader) field(field timeField, mayBeDate bool) (err error) {
	label := r.label
	r.label = ""
	switch {
	case label == "j":
		return r.julianDay(field.text)
	case label != "" && field.kind >= signedField:
		return errTimeSyntax
	case field.kind == wordField:
		return r.word(field.text)
	case field.kind == signedField:
		return r.offset(field.text)
	case field.kind == clockField:
		if r.clock, err = parseClock(field.text, false); err != nil {
			return err
		}
		return r.got(clockPart)
	case field.kind == dateField && label == "" && mayBeDate && r.have&(monthPart|dayPart) != monthPart|dayPart:
		return r.date(field.text)
	case field.kind == dateField && !isDigit(field.text[0]):
		if r.zone, err = FindTimeZone(field.text); err != nil {
			return err
		}
		return r.got(zonePart)
	case field.kind == dateField:
		digits, offset, _ := strings.Cut(field.text, "-")
		if err := r.offset("-" + offset); err != nil || offset == "" {
			return firstOf(err, errTimeSyntax)
		}
		return r.runTogether(digits, false)
	case label == "t" || r.timeOnly:
		return r.runTogether(field.text, false)
	}
	whole, _, hasPoint := strings.Cut(field.text, ".")
	switch {
	case hasPoint && r.have&wholeDate == 0:
		return r.date(field.text)
	case hasPoint && len(whole) > 2, len(field.text) >= 6 && (r.have&wholeDate == 0 || r.have&clockPart == 0):
		return r.runTogether(field.text, true)
	default:
		return r.number(field.text, r.namedMonth)
	}
}

func firstOf(err, otherwise error) error {
	if err != nil {
		return err
	}
	return otherwise
}

func (r *dateReader) offset(text string) error {
	seconds, err := parseZoneOffset(text)
	r.zone = time.FixedZone("", int(seconds))
	return firstOf(err, r.got(zonePart))
}

func (r *dateReader) julianDay(text string) error {
	day, rest, err := cutInt(text, 32)
	if err != nil || rest != "" {
		return firstOf(err, errTimeSyntax)
	}
	r.year, r.month, r.day = Civil(day - JulianEpoch)
	r.julian = true
	return r.got(wholeDate)
}

func (r *dateReader) word(text string) error {
	if zone := abbreviations[text]; zone != nil {
		r.zone = zone
		return r.got(zonePart)
	}
	word, known := dateWords[text]
	switch {
	case !known:
		if r.zone = zoneByName(text); r.zone == nil {
			return errTimeSyntax
		}
		word.parts = zonePart
	case text == "t" && (r.timeOnly || r.have&wholeDate == wholeDate), text == "j":
		r.label = text
	case len(text) == 1, r.timeOnly && text != "now" && word.parts&(wholeDate|specialPart|weekdayPart) != 0:
		return errTimeSyntax
	case word.parts == monthPart:
		if r.have&(monthPart|dayPart) == monthPart && !r.namedMonth && r.month >= 1 && r.month <= 31 {
			r.day, word.parts = r.month, dayPart // the number before it was the day after all
		}
		r.month, r.namedMonth = word.number, true
	case word.parts == meridiemPart:
		r.meridiem = word.number
	case word.parts == eraPart:
		r.bc = word.number == 1
	case word.parts == specialPart:
		r.special = word.number
	case word.parts&wholeDate != 0:
		r.relative(word)
	case word.parts&zonePart != 0:
		r.zone = time.UTC
	}
	return r.got(word.parts)
}

// relative reads now, today and its neighbours.
func (r *dateReader) relative(word dateWord) {
	now := time.Now()
	if r.env != nil && !r.env.TransactionStart.IsZero() {
		now = r.env.TransactionStart
	}
	offset := Offset(r.env.Zone(), now.UnixMicro())
	date, micros := FloorDiv(now.UnixMicro()+offset, Day)
	r.year, r.month, r.day = Civil(date + word.number)
	if word.parts&clockPart != 0 {
		r.clock, r.zone = clock{micros: micros}, time.FixedZone("", int(offset/Second))
	}
}

// date reads a date whose parts are joined by punctuation.
func (r *dateReader) date(text string) error {
	var numbers []string
	namedMonth := false
	for text != "" {
		text = strings.TrimLeft(text, "+-/_.:")
		part, rest := leadingDigits(text)
		if part != "" {
			numbers = append(numbers, part)
		} else {
			rest = strings.TrimLeft(text, letterBytes)
			word := dateWords[text[:len(text)-len(rest)]]
			if word.parts != monthPart || r.got(monthPart) != nil {
				return errTimeSyntax
			}
			r.month, namedMonth = word.number, true
		}
		text = rest[min(len(rest), 1):]
	}
	for _, number := range numbers {
		if err := r.number(number, namedMonth); err != nil {
			return err
		}
	}
	if r.have&^zonePart != wholeDate {
		return errTimeSyntax
	}
	return nil
}

// number reads a plain number as the part of the date that comes next.
func (r *dateReader) number(text string, namedMonth bool) error {
	n, rest, err := cutInt(text, 32)
	if err != nil || rest != "" {
		return firstOf(err, errTimeSyntax)
	}
	long, part := len(text) >= 3, dayPart
	switch have := r.have & wholeDate; {
	case have == wholeDate:
		return r.runTogether(text, false)
	case have == yearPart && len(text) == 3 && n >= 1 && n <= 366:
		r.month, r.day, r.dayOfYear = 1, 1, n
		return r.got(monthPart | dayPart)
	case have == 0 && long, have == monthPart && namedMonth && long, have == monthPart|dayPart:
		r.year, r.shortYear, part = n, !long, yearPart
	case have&monthPart == 0:
		r.month, part = n, monthPart
	default:
		r.day = n
	}
	return r.got(part)
}

// runTogether reads YYYYMMDD, YYMMDD, HHMMSS.F or HHMM.
func (r *dateReader) runTogether(text string, mayBeDate bool) (err error) {
	digits, fraction := leadingDigits(text)
	n, _ := strconv.ParseInt(digits, 10, 48)
	switch {
	case mayBeDate && fraction == "" && len(digits) >= 6 && r.have&wholeDate != wholeDate:
		r.year, r.month, r.day, r.shortYear = n/10000, n/100%100, n%100, len(digits) == 6
		return r.got(wholeDate)
	case len(digits) == 4:
		n *= 100
	case len(digits) != 6:
		return errTimeSyntax
	}
	r.clock = clock{hour: n / 10000, minute: n / 100 % 100, second: n % 100}
	if fraction != "" {
		r.clock.micros, err = fractionMicros(fraction)
	}
	if r.clock.minute > 59 || r.clock.second > 60 {
		err = errFieldRange
	}
	return firstOf(err, r.got(clockPart))
}

func (r *dateReader) finish() error {
	if r.label != "" {
		return errTimeSyntax
	}
	if r.have&meridiemPart != 0 {
		if r.clock.hour > 12 {
			return errFieldRange
		}
		r.clock.hour = r.clock.hour%12 + r.meridiem
	}
	if err := r.finishDate(); err != nil || r.clock.total() > Day {
		return firstOf(err, errFieldRange)
	}
	if r.timeOnly && r.have&clockPart == 0 || !r.timeOnly && r.have&specialPart == 0 && r.have&wholeDate != wholeDate {
		return errTimeSyntax
	}
	return nil
}

func (r *dateReader) finishDate() error {
	switch {
	case r.have&yearPart == 0 || r.julian:
	case r.shortYear && !r.bc:
		r.year = (r.year+30)%100 + 1970
	case r.year <= 0:
		return errFieldRange
	case r.bc:
		r.year = 1 - r.year
	}
	if r.dayOfYear != 0 {
		r.year, r.month, r.day = Civil(DateOf(r.year, 1, r.dayOfYear))
	}
	if r.have&monthPart != 0 && (r.month < 1 || r.month > 12) || r.have&dayPart != 0 && (r.day < 1 || r.day > 31) ||
		r.have&wholeDate == wholeDate && r.day > DaysInMonth(r.year, r.month) {
		return errFieldRange
	}
	return nil
}
