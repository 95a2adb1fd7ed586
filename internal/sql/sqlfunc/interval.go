package sqlfunc

import (
	"math"

	"ridewire/internal/sql/sqltype"
)

const daysPerMonth = 30

func init() {
	scalar("+(interval, interval) interval", try2(addSpans))
	scalar("-(interval, interval) interval", try2(subtractSpans))
	scalar("-(interval) interval", try1(negateSpan))
	scalar("*(interval, float8) interval", try2(multiplySpan))
	scalar("*(float8, interval) interval", swapped(try2(multiplySpan)))
	scalar("/(interval, float8) interval", try2(divideSpan))
	scalar("justify_hours(interval) interval", try1(justifyHours))
	scalar("justify_days(interval) interval", try1(justifyDays))
	scalar("justify_interval(interval) interval", try1(justifyInterval))
	scalar("isfinite(interval) bool", pure1(func(span) bool { return true }))
	scalar("make_interval(years int4 = 0, months int4 = 0, weeks int4 = 0, days int4 = 0, hours int4 = 0, mins int4 = 0, "+
		"secs float8 = 0) interval", makeInterval)
}

// newSpan returns an interval, or an error unless ok holds and its fields fit.
func newSpan(months, days, micros int64, ok bool) (span, error) {
	if !ok || months != int64(int32(months)) || days != int64(int32(days)) {
		return span{}, sqltype.ErrIntervalRange()
	}
	return span{Months: int32(months), Days: int32(days), Micros: micros}, nil
}

func addSpans(a, b span) (span, error) {
	micros, ok := addInts(a.Micros, b.Micros)
	return newSpan(int64(a.Months)+int64(b.Months), int64(a.Days)+int64(b.Days), micros, ok)
}

func subtractSpans(a, b span) (span, error) {
	micros, ok := subtractInts(a.Micros, b.Micros)
	return newSpan(int64(a.Months)-int64(b.Months), int64(a.Days)-int64(b.Days), micros, ok)
}

func negateSpan(s span) (span, error) {
	return newSpan(-int64(s.Months), -int64(s.Days), -s.Micros, s.Micros != math.MinInt64)
}

func multiplySpan(s span, factor float64) (span, error) {
	return scaleSpan(float64(s.Months)*factor, float64(s.Days)*factor, float64(s.Micros)*factor)
}

func divideSpan(s span, divisor float64) (span, error) {
	if divisor == 0 {
		return span{}, sqltype.ErrDivisionByZero()
	}
	return scaleSpan(float64(s.Months)/divisor, float64(s.Days)/divisor, float64(s.Micros)/divisor)
}

// scaleSpan lets fractions of months spill into days, and fractions of days into time.
func scaleSpan(months, days, micros float64) (span, error) {
	const secondsPerDay = 86400
	toMillionths := func(x float64) float64 { return math.RoundToEven(x*1e6) / 1e6 }
	wholeMonths, wholeDays := math.Trunc(months), math.Trunc(days)
	spilledDays := toMillionths((months - wholeMonths) * daysPerMonth)
	seconds := toMillionths((days - wholeDays + spilledDays - math.Trunc(spilledDays)) * secondsPerDay)
	carriedDays := math.Trunc(seconds / secondsPerDay)
	wholeDays += carriedDays + math.Trunc(spilledDays)
	micros = math.RoundToEven(micros + float64((seconds-carriedDays*secondsPerDay)*sqltype.Second))
	return newSpan(int64(wholeMonths), int64(wholeDays), int64(micros), fitsInt64(months) && fitsInt64(days) && fitsInt64(micros))
}

// carry moves whole units out of low into high, and leaves the two with the same sign.
func carry(high, low, unit int64) (int64, int64) {
	high, low = high+low/unit, low%unit
	switch {
	case high > 0 && low < 0:
		return high - 1, low + unit
	case high < 0 && low > 0:
		return high + 1, low - unit
	default:
		return high, low
	}
}

func justifyHours(s span) (span, error) {
	days, micros := carry(int64(s.Days), s.Micros, sqltype.Day)
	return newSpan(int64(s.Months), days, micros, true)
}

func justifyDays(s span) (span, error) {
	months, days := carry(int64(s.Months), int64(s.Days), daysPerMonth)
	return newSpan(months, days, s.Micros, true)
}

func justifyInterval(s span) (span, error) {
	days, micros := carry(int64(s.Months)*daysPerMonth+int64(s.Days), s.Micros, sqltype.Day)
	return newSpan(days/daysPerMonth, days%daysPerMonth, micros, true)
}

func makeInterval(_ *Call, args []value) (value, error) {
	n := func(i int) int64 { return args[i].(int64) }
	seconds := math.RoundToEven(args[6].(float64) * sqltype.Second)
	micros, ok := addInts(n(4)*sqltype.Hour+n(5)*sqltype.Minute, int64(seconds))
	return result(newSpan(n(0)*12+n(1), n(2)*7+n(3), micros, ok && fitsInt64(seconds)))
}

// truncateSpan drops what is shorter than a unit other than weeks.
func truncateSpan(s span, unit sqltype.Unit) span {
	switch length := unit.Length(); {
	case length.Months != 0:
		return span{Months: s.Months - s.Months%length.Months}
	case length.Days != 0:
		s.Micros = 0
	default:
		s.Micros -= s.Micros % length.Micros
	}
	return s
}
