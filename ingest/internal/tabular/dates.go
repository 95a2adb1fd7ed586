package tabular

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"ridewire/internal/transit"
)

// DateOrder says how to read 01/03/2025.
type DateOrder int

// The date orders.
const (
	OrderFromFile DateOrder = iota // by the file's dates that can be read only one way
	DayFirst
	MonthFirst
)

// Date reads a date. A time of midnight may follow it, as databases and spreadsheets write one.
func (r *Row) Date(field Field) (transit.Date, error) {
	value := r.Bytes(field)
	if len(value) == len(time.DateOnly) && value[4] == '-' && value[7] == '-' { // the usual form, quickly
		century, year := twoDigits(value), twoDigits(value[2:])
		if date, ok := civilDate(century*100+year, twoDigits(value[5:]), twoDigits(value[8:])); ok && max(century, year) < 100 {
			return date, nil
		}
	}
	if IsMissing(value) {
		return 0, ErrMissing
	}
	written, rest, ok := cutDate(value)
	if !ok || isEpochTime(value) {
		return r.numberAsDate(value)
	}
	if len(rest) > 0 {
		if clock, ok := parseTimeAfterDate(rest); !ok || clock.Seconds != 0 {
			return 0, ErrDate
		}
	}
	return r.settle(written, field)
}

// Spreadsheets count days; this range of their numbers covers 1982 to 2119.
const minSerial, maxSerial = 30000, 80000

// serialDate reads a spreadsheet's number for a date. Outside a workbook, only a date that is expected shows that it is
// one, and in which of the two systems.
func (t *Table) serialDate(days transit.Date) (transit.Date, error) {
	if t.serialEpoch != 0 {
		return t.serialEpoch + days, nil
	}
	for _, epoch := range []transit.Date{epoch1900, epoch1904} {
		if t.schema.First <= epoch+days && epoch+days <= t.schema.Last {
			return epoch + days, nil
		}
	}
	return 0, ErrSerial
}

func (r *Row) numberAsDate(value []byte) (transit.Date, error) {
	number, err := parseFloat(value)
	switch {
	case err != nil || number != math.Trunc(number):
		return 0, ErrDate
	case number >= minSerial && number < maxSerial:
		return r.table.serialDate(transit.Date(number))
	case number >= 1e7 && number < 1e8: // 20250301 saved as a float
		if date, ok := civilDate(int(number)/10000, int(number)/100%100, int(number)%100); ok {
			return date, nil
		}
	}
	return 0, ErrDate
}

// writtenDate is a date's parts. Where unordered is set, month and day may be the other way round.
type writtenDate struct {
	year, month, day int
	unordered        bool
}

// cutDate reads a date from the start of text.
func cutDate(text []byte) (date writtenDate, rest []byte, ok bool) {
	first, rest, _ := leadingDigits(text, 0, 8)
	switch digits := len(text) - len(rest); {
	case digits == 8:
		return writtenDate{year: first / 10000, month: first / 100 % 100, day: first % 100}, rest, len(rest) == 0 || rest[0] != '.'
	case digits == 0:
		return cutMonthNameFirst(text)
	case len(rest) == 0 || !isDateSeparator(rest[0]):
		return date, nil, false
	case digits == 4:
		date.year = first
		if date.month, _, rest, ok = cutMiddle(rest); ok {
			date.day, rest, ok = leadingDigits(rest, 1, 2)
		}
		return date, rest, ok
	case digits <= 2:
		// Nobody writes the month first with dots.
		dotted := rest[0] == '.'
		var named bool
		if date.month, named, rest, ok = cutMiddle(rest); ok {
			date.year, rest, ok = cutYear(rest)
		}
		date.day, date.unordered = first, !named && !dotted
		return date, rest, ok
	}
	return date, nil, false
}

func isDateSeparator(c byte) bool { return c == '-' || c == '/' || c == '.' || c == ' ' }

// cutMiddle reads a number or a month's name between two equal separators.
func cutMiddle(text []byte) (n int, named bool, rest []byte, ok bool) {
	if n, rest, ok = leadingDigits(text[1:], 1, 2); !ok {
		n, rest, ok = cutMonthName(text[1:])
		named = true
	}
	if !ok || len(rest) == 0 || rest[0] != text[0] {
		return 0, false, nil, false
	}
	return n, named, rest[1:], true
}

func cutYear(text []byte) (year int, rest []byte, ok bool) {
	year, rest, _ = leadingDigits(text, 0, 4)
	if len(text)-len(rest) == 2 {
		return 2000 + year, rest, true
	}
	return year, rest, len(text)-len(rest) == 4
}

// cutMonthName reads an English month's name, or at least its first three letters.
func cutMonthName(text []byte) (month int, rest []byte, ok bool) {
	length := 0
	for length < len(text) && (text[length]|0x20)-'a' < 26 {
		length++
	}
	for m := time.January; m <= time.December && length >= 3; m++ {
		if name := m.String(); length <= len(name) && equalFold(text[:length], name[:length]) {
			return int(m), text[length:], true
		}
	}
	return 0, nil, false
}

// cutMonthNameFirst reads Mar 1, 2025.
func cutMonthNameFirst(text []byte) (date writtenDate, rest []byte, ok bool) {
	if date.month, rest, ok = cutMonthName(text); ok {
		date.day, rest, ok = leadingDigits(bytes.TrimLeft(rest, ". -"), 1, 2)
	}
	if ok {
		date.year, rest, ok = leadingDigits(bytes.TrimLeft(rest, ", -"), 4, 4)
	}
	return date, rest, ok
}

var daysBeforeMonth = [...]int{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// civilDate is time.Date for a valid date only, and several times faster.
func civilDate(year, month, day int) (transit.Date, bool) {
	if year < 1 || month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	before, after := daysBeforeMonth[month-1], daysBeforeMonth[month]
	if month >= 2 && year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		if after++; month > 2 {
			before++
		}
	}
	const daysTo1970 = 719162
	past := year - 1
	return transit.Date(past*365 + past/4 - past/100 + past/400 + before + day - 1 - daysTo1970), before+day <= after
}

// readings returns the date as day-first and as month-first, where each is valid.
func (w writtenDate) readings() (dayFirst, monthFirst transit.Date, dayFirstOK, monthFirstOK bool) {
	dayFirst, dayFirstOK = civilDate(w.year, w.month, w.day)
	monthFirst, monthFirstOK = civilDate(w.year, w.day, w.month)
	return dayFirst, monthFirst, dayFirstOK, monthFirstOK
}

func (r *Row) settle(written writtenDate, field Field) (transit.Date, error) {
	if written.unordered && written.day != written.month {
		order, err := r.orderFor(written, field)
		if err != nil {
			return 0, err
		}
		if order == MonthFirst {
			written.day, written.month = written.month, written.day
		}
	}
	if date, ok := civilDate(written.year, written.month, written.day); ok {
		return date, nil
	}
	return 0, ErrDate
}

const orderAdvice = "give --date-order day-first or --date-order month-first"

func (r *Row) orderFor(written writtenDate, field Field) (DateOrder, error) {
	if order := r.table.options.DateOrder; order != OrderFromFile {
		return order, nil
	}
	dayFirst, monthFirst, dayFirstOK, monthFirstOK := written.readings()
	if !dayFirstOK && !monthFirstOK {
		return 0, ErrDate
	}
	order, err := r.table.dateOrder()
	switch {
	case err != nil:
		return 0, err
	case order == OrderFromFile:
		return 0, r.Errorf("%s is ambiguous: it could be %s or %s, and no date in the file settles which; %s",
			r.Quote(field), dayFirst, monthFirst, orderAdvice)
	case order == DayFirst && !dayFirstOK, order == MonthFirst && !monthFirstOK:
		return 0, r.Errorf("%s has its day and month in another order than earlier dates; correct the file, or %s",
			r.Quote(field), orderAdvice)
	}
	return order, nil
}

var errSettled = errors.New("the rest of the table need not be read")

// findDateOrder reads the table up to the first date that can be read only one way.
func (t *Table) findDateOrder(ctx context.Context) (DateOrder, error) {
	order := OrderFromFile
	err := t.Scan(ctx, func(row *Row) error {
		for _, field := range t.schema.Dated {
			written, _, ok := cutDate(row.Bytes(field))
			ok = ok && row.Verdict == Wanted
			if _, _, dayFirstOK, monthFirstOK := written.readings(); ok && written.unordered && dayFirstOK != monthFirstOK {
				if order = MonthFirst; dayFirstOK {
					order = DayFirst
				}
				return errSettled
			}
		}
		return nil
	})
	if errors.Is(err, errSettled) {
		return order, nil
	}
	return order, err
}

// DateOrderNamed reads the value of the --date-order flag.
func DateOrderNamed(name string) (DateOrder, error) {
	switch strings.ToLower(name) {
	case "day-first", "dmy":
		return DayFirst, nil
	case "month-first", "mdy":
		return MonthFirst, nil
	}
	return 0, fmt.Errorf("unknown date order %q; use day-first or month-first", name)
}
