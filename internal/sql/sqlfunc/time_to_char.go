package sqlfunc

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

var timeVocabulary = newVocabulary(`A.D. A.M. AD AM B.C. BC CC DAY DDD DD DY D FF1 FF2 FF3 FF4 FF5 FF6 FX HH24 HH12 HH IDDD ID
	IW IYYY IYY IY I J MI MM MONTH MON MS OF P.M. PM Q RM SSSSS SSSS SS TZH TZM TZ US WW W Y,YYY YYYY YYY YY Y`, "Day Dy Month Mon")

func init() {
	for _, t := range []*sqltype.Type{sqltype.Timestamp, sqltype.TimestampTZ} {
		scalar(of(t.Name, "to_char(T, text) text"), func(c *Call, args []value) (value, error) {
			instant := args[0].(int64)
			if sqltype.IsInfinite(instant) {
				return nil, nil
			}
			m := moment{}
			if t == sqltype.TimestampTZ {
				m.zone, m.offset = time.UnixMicro(instant).In(c.Env.Zone()).Zone()
			}
			m.date, m.micros = sqltype.FloorDiv(instant+int64(m.offset)*sqltype.Second, sqltype.Day)
			m.year, m.month, m.day = sqltype.Civil(m.date)
			m.dayOfYear = datePart(dayOfYearField, m.date)
			return m.format(args[1].(string))
		})
	}
	scalar("to_char(interval, text) text", try2(func(s span, template string) (value, error) {
		months, days := int64(s.Months), int64(s.Days)
		m := moment{isInterval: true, year: months / 12, month: months % 12, day: days, dayOfYear: months*daysPerMonth + days, micros: s.Micros}
		return m.format(template)
	}))
}

// A moment is a timestamp or an interval, taken apart for to_char.
type moment struct {
	isInterval                                bool
	date, year, month, day, dayOfYear, micros int64
	zone                                      string
	offset                                    int
}

func (m *moment) format(template string) (value, error) {
	tokens, err := timeVocabulary.tokens(template, true)
	if err != nil || template == "" {
		return nil, err
	}
	var text []byte
	for _, t := range tokens {
		if t.keyword == "" {
			text = append(text, t.text...)
			continue
		}
		piece, isNumber := m.number(t)
		if isNumber && t.ordinal != "" && piece != "" {
			piece += inCaseOf(t.ordinal, ordinalSuffix(piece))
		}
		if !isNumber {
			if piece, err = m.word(t); err != nil {
				return nil, err
			}
		}
		text = append(text, piece...)
	}
	return string(text), nil
}

// zeroPadded writes a number in at least so many characters, its sign included.
func zeroPadded(n int64, width int) string {
	digits := strconv.FormatInt(n, 10)
	if len(digits) >= width {
		return digits
	}
	if n < 0 {
		return "-" + strings.Repeat("0", width-len(digits)) + digits[1:]
	}
	return strings.Repeat("0", width-len(digits)) + digits
}

// digits pads a number unless the token has FM. Some fields leave more room when their source is negative.
func (t token) digits(n int64, width int, negative bool) string {
	if t.fill {
		width = 0
	}
	return zeroPadded(n, width+int(boolInt(negative)))
}

// number returns the numeric fields that timestamps and intervals share.
func (m *moment) number(t token) (text string, isNumber bool) {
	signed := func(n int64, width int) (string, bool) { return t.digits(n, width, n < 0), true }
	hour, fraction, year := m.micros/sqltype.Hour, m.micros%sqltype.Second, m.year
	if !m.isInterval {
		year = max(year, 1-year)
	}
	switch t.keyword {
	case "HH", "HH12":
		return t.digits(hour%12+12*boolInt(hour%12 == 0), 2, hour < 0), true
	case "HH24":
		return signed(hour, 2)
	case "MI":
		return signed(m.micros/sqltype.Minute%60, 2)
	case "SS":
		return signed(m.micros/sqltype.Second%60, 2)
	case "SSSS", "SSSSS":
		return signed(m.micros/sqltype.Second, 0)
	case "MS", "US", "FF1", "FF2", "FF3", "FF4", "FF5", "FF6":
		decimals := fractionDigits(t.keyword)
		return zeroPadded(fraction/sqltype.PowerOfTen(6-decimals).Int64(), decimals), true
	case "MM":
		return signed(m.month, 2)
	case "DD":
		return t.digits(m.day, 2, false), true
	case "DDD":
		return t.digits(m.dayOfYear, 3, false), true
	case "W":
		return signed((m.day-1)/7+1, 0)
	case "WW":
		return t.digits((m.dayOfYear-1)/7+1, 2, false), true
	case "Q":
		if m.month == 0 {
			return "", true
		}
		return signed((m.month-1)/3+1, 0)
	case "CC":
		if m.isInterval {
			return signed(year/100, 2)
		}
		return signed(datePart(sqltype.Centuries, m.date), 2)
	case "Y,YYY":
		return fmt.Sprintf("%d,%03d", year/1000, year%1000), true
	case "YYYY", "YYY", "YY", "Y":
		return t.year(year), true
	default:
		return m.calendarNumber(t)
	}
}

func fractionDigits(keyword string) int {
	switch keyword {
	case "MS":
		return 3
	case "US":
		return 6
	default:
		return int(keyword[2] - '0')
	}
}

// year writes as many last digits as the keyword has letters, or all of them for four.
func (t token) year(year int64) string {
	width := len(t.keyword)
	if width == 4 {
		return t.digits(year, width, year < 0)
	}
	return t.digits(year%sqltype.PowerOfTen(width).Int64(), width, year < 0 && width > 1)
}

func (m *moment) calendarNumber(t token) (text string, isNumber bool) {
	isoYear, week := isoWeek(m.date)
	isoDay := datePart(isoDayOfWeekField, m.date)
	switch t.keyword {
	case "D":
		text = t.digits(sqltype.Weekday(m.date)+1, 0, false)
	case "ID":
		text = t.digits(isoDay, 0, false)
	case "IDDD":
		text = t.digits((week-1)*7+isoDay, 3, false)
	case "IW":
		text = t.digits(week, 2, false)
	case "IYYY", "IYY", "IY", "I":
		text = t.year(max(isoYear, 1-isoYear))
	case "J":
		text = t.digits(m.date+sqltype.JulianEpoch, 0, false)
	}
	return text, text != "" && !m.isInterval
}

func (m *moment) word(t token) (string, error) {
	switch t.keyword {
	case "FX":
		return "", nil
	case "AM", "PM", "A.M.", "P.M.":
		return t.pair([...]string{"AM", "PM"}[boolInt(m.micros/sqltype.Hour%24 >= 12)]), nil
	case "RM":
		if m.month == 0 && m.year == 0 {
			return "", nil
		}
		// An interval's negative months count back from December.
		return t.name(roman((m.month+11+boolInt(m.month < 0 || m.month == 0 && m.year < 0))%12+1), 4, t.fill), nil
	}
	if m.isInterval && t.keyword != "ID" && (t.keyword[0] == 'I' || t.keyword == "J") {
		return "", errUnsupported(`"%s" is not supported for an interval`, t.text).WithHint("Intervals are not tied to specific calendar dates.")
	}
	if m.isInterval {
		return "", sqlerr.New(sqlerr.InvalidDatetimeFormat, "invalid format specification for an interval value").
			WithHint("Intervals are not tied to specific calendar dates.")
	}
	return m.calendarWord(t), nil
}

func (m *moment) calendarWord(t token) string {
	month, weekday := sqltype.MonthNames[m.month-1], sqltype.DayNames[sqltype.Weekday(m.date)]
	sign, minutes := [...]string{"+", "-"}[boolInt(m.offset < 0)], int64(max(m.offset, -m.offset)/60)
	switch t.keyword {
	case "AD", "BC", "A.D.", "B.C.":
		return t.pair([...]string{"AD", "BC"}[boolInt(m.year <= 0)])
	case "MONTH":
		return t.name(month, 9, t.fill || t.translate)
	case "MON":
		return inCaseOf(t.text, month[:3])
	case "DAY":
		return t.name(weekday, 9, t.fill || t.translate)
	case "DY":
		return inCaseOf(t.text, weekday[:3])
	case "TZ":
		return inCaseOf(t.text, m.zone)
	case "TZH":
		return sign + zeroPadded(minutes/60, 2)
	case "TZM":
		return zeroPadded(minutes%60, 2)
	default: // OF
		return strings.TrimSuffix(sign+t.digits(minutes/60, 2, false)+":"+zeroPadded(minutes%60, 2), ":00")
	}
}

// pair writes two letters, with points if the keyword has them.
func (t token) pair(letters string) string {
	if len(t.keyword) > len(letters) {
		letters = letters[:1] + "." + letters[1:] + "."
	}
	return inCaseOf(t.text, letters)
}

func (t token) name(word string, width int, unpadded bool) string {
	if !unpadded {
		word += strings.Repeat(" ", width-len(word))
	}
	return inCaseOf(t.text, word)
}
