package sqltype

import (
	"math"

	"ridewire/internal/sql/sqlerr"
)

// Units of time in microseconds.
const (
	Second = 1_000_000
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour
)

// The infinite dates and timestamps.
const (
	Infinity      int64 = math.MaxInt64
	MinusInfinity int64 = math.MinInt64
)

const (
	// JulianEpoch is the Julian day number of 1970-01-01.
	JulianEpoch = 2440588
	minDate     = -JulianEpoch
	maxDate     = 2145042905 // 5874897-12-31
	// maxTimestampDate leaves room for a zone's offset. It falls in the year 294246, 30 years short of PostgreSQL.
	maxTimestampDate = math.MaxInt64/Day - 16
	// postgresEpoch is 2000-01-01, from which the binary forms count.
	postgresEpoch = 10957
)

// MonthNames and DayNames are in English, from January and from Sunday.
var (
	MonthNames = []string{"January", "February", "March", "April", "May", "June", "July", "August", "September",
		"October", "November", "December"}
	DayNames = []string{"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"}
)

// IsInfinite reports whether a date or timestamp is one of the infinities.
func IsInfinite(t int64) bool { return t == Infinity || t == MinusInfinity }

// FloorDiv divides by a positive number, rounding down, so that the remainder is never negative.
func FloorDiv(a, b int64) (quotient, remainder int64) {
	quotient, remainder = a/b, a%b
	if remainder < 0 {
		return quotient - 1, remainder + b
	}
	return quotient, remainder
}

const (
	daysPerEra     = 146097 // 400 years
	epochFromMarch = 719468 // days from 0000-03-01 to 1970-01-01
)

// DateOf returns a day of the Gregorian calendar, in which year 0 is 1 BC. The month is from 1 to 12.
func DateOf(year, month, day int64) int64 {
	if month <= 2 {
		year, month = year-1, month+12
	}
	era, yearOfEra := FloorDiv(year, 400)
	return era*daysPerEra + yearOfEra*365 + yearOfEra/4 - yearOfEra/100 + (153*(month-3)+2)/5 + day - 1 - epochFromMarch
}

// Civil is the inverse of DateOf.
func Civil(date int64) (year, month, day int64) {
	era, remainder := FloorDiv(date+epochFromMarch, daysPerEra)
	dayOfEra := uint32(remainder) // which divides more quickly
	yearOfEra := (dayOfEra - dayOfEra/1460 + dayOfEra/36524 - dayOfEra/(daysPerEra-1)) / 365
	dayOfYear := dayOfEra - (365*yearOfEra + yearOfEra/4 - yearOfEra/100)
	fromMarch := (5*dayOfYear + 2) / 153
	year, month, day = era*400+int64(yearOfEra), int64(fromMarch+3), int64(dayOfYear-(153*fromMarch+2)/5+1)
	if month > 12 {
		return year + 1, month - 12, day
	}
	return year, month, day
}

// DaysInMonth returns the length of a month.
func DaysInMonth(year, month int64) int64 {
	return DateOf(year+month/12, month%12+1, 1) - DateOf(year, month, 1)
}

// Weekday returns 0 for a Sunday up to 6 for a Saturday.
func Weekday(date int64) int64 {
	_, weekday := FloorDiv(date+4, 7)
	return weekday
}

// ValidDate reports whether a finite date is in the type's range.
func ValidDate(date int64) bool { return date >= minDate && date <= maxDate }

// ValidTimestamp reports whether a finite timestamp is in the type's range.
func ValidTimestamp(t int64) bool { return t >= minDate*Day && t <= maxTimestampDate*Day }

// ErrTimestampRange is the error for a result that the timestamp types cannot hold.
func ErrTimestampRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, "timestamp out of range")
}

// TimestampOf returns the time so many microseconds, a few days' worth at most, after the start of a date.
func TimestampOf(date, micros int64) (int64, error) {
	if date < minDate-1 || date > maxTimestampDate || !ValidTimestamp(date*Day+micros) {
		return 0, ErrTimestampRange()
	}
	return date*Day + micros, nil
}

// Normalized returns the length by which intervals compare, a month being 30 days. micros is within a day.
func (s Span) Normalized() (days, micros int64) {
	days, micros = FloorDiv(s.Micros, Day)
	return days + int64(s.Months)*30 + int64(s.Days), micros
}
