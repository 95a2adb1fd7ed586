package sqlfunc

import (
	"strings"
	"time"

	"ridewire/internal/sql/sqltype"
)

// A field is something that extract can name: a unit, or one of those below.
type field = sqltype.Unit

const (
	epochField field = sqltype.Millennia + 1 + iota
	julianField
	isoYearField
	dayOfWeekField
	isoDayOfWeekField
	dayOfYearField
	zoneField
	zoneHourField
	zoneMinuteField
)

var otherFields = map[string]field{
	"epoch": epochField, "julian": julianField, "j": julianField, "jd": julianField, "isoyear": isoYearField,
	"dow": dayOfWeekField, "isodow": isoDayOfWeekField, "doy": dayOfYearField, "mm": sqltype.Minutes,
	"timezone": zoneField, "timezone_h": zoneHourField, "timezone_m": zoneMinuteField,
}

// An extractor returns a field of a value as a numeric or NULL, if its type has that field.
type extractor func(c *Call, f field, v value) (part value, supported bool)

func init() {
	for t, get := range map[*sqltype.Type]extractor{
		sqltype.Date: extractFromDate, sqltype.Time: extractFromTime, sqltype.Interval: extractFromSpan,
		sqltype.Timestamp: extractFromTimestamp(sqltype.Timestamp), sqltype.TimestampTZ: extractFromTimestamp(sqltype.TimestampTZ),
	} {
		scalar(of(t.Name, "extract(text, T) numeric"), extracting(t, get))
		if t != sqltype.Date {
			scalar(of(t.Name, "date_part(text, T) float8"), then(extracting(t, get), pure1(decimal.Float64)))
		}
	}
	timestampPart := then(extracting(sqltype.Timestamp, extractFromTimestamp(sqltype.Timestamp)), pure1(decimal.Float64))
	scalar("date_part(text, date) float8", func(c *Call, args []value) (value, error) {
		t, err := dateToTimestamp(args[1].(int64))
		if err != nil {
			return nil, err
		}
		return timestampPart(c, []value{args[0], t})
	})
	for _, t := range []*sqltype.Type{sqltype.Timestamp, sqltype.TimestampTZ} {
		scalar(of(t.Name, "date_trunc(text, T) T"), func(c *Call, args []value) (value, error) {
			return truncateTimestamp(t, c.zoneOf(t), args[0].(string), args[1].(int64))
		})
	}
	scalar("date_trunc(text, timestamptz, text) timestamptz", try3(func(unit string, t int64, name string) (value, error) {
		zone, err := sqltype.FindTimeZone(name)
		if err != nil && !sqltype.IsInfinite(t) {
			return nil, err
		}
		return truncateTimestamp(sqltype.TimestampTZ, zone, unit, t)
	}))
	scalar("date_trunc(text, interval) interval", try2(func(name string, s span) (span, error) {
		unit, err := truncationUnit(sqltype.Interval, name)
		if err != nil {
			return span{}, err
		}
		return truncateSpan(s, unit), nil
	}))
}

func fieldByName(name string) field {
	name = strings.ToLower(name)
	if unit := sqltype.UnitByName(name); unit != sqltype.NoUnit {
		return unit
	}
	return otherFields[name[:min(len(name), 10)]]
}

func errField(t *sqltype.Type, name string, recognized bool) error {
	if recognized {
		return errUnsupported(`unit "%s" not supported for type %s`, strings.ToLower(name), t)
	}
	return errParameter(`unit "%s" not recognized for type %s`, strings.ToLower(name), t)
}

func extracting(t *sqltype.Type, get extractor) evalFunc {
	return func(c *Call, args []value) (value, error) {
		f := fieldByName(args[0].(string))
		if f != sqltype.NoUnit {
			if part, supported := get(c, f, args[1]); supported {
				return part, nil
			}
		}
		return nil, errField(t, args[0].(string), f != sqltype.NoUnit)
	}
}

// infinitePart is infinite for the fields that grow with time, and NULL for those that go round.
func infinitePart(f field, t int64) value {
	if f >= sqltype.Years && f <= isoYearField {
		return sqltype.DecimalInfinity(int(t >> 32))
	}
	return nil
}

func extractFromDate(_ *Call, f field, v value) (value, bool) {
	switch date := v.(int64); {
	case f < sqltype.Days || f >= zoneField:
		return nil, false
	case sqltype.IsInfinite(date):
		return infinitePart(f, date), true
	default:
		return sqltype.DecimalFromInt(datePart(f, date)), true
	}
}

func extractFromTime(_ *Call, f field, v value) (value, bool) {
	if f == epochField {
		return sqltype.NewDecimal(v.(int64), 6), true
	}
	return clockPart(f, v.(int64)), f <= sqltype.Hours
}

func extractFromTimestamp(t *sqltype.Type) extractor {
	return func(c *Call, f field, v value) (value, bool) {
		instant := v.(int64)
		if sqltype.IsInfinite(instant) {
			return infinitePart(f, instant), true
		}
		offset := sqltype.Offset(c.zoneOf(t), instant)
		date, clock := sqltype.FloorDiv(instant+offset, sqltype.Day)
		switch {
		case f <= sqltype.Hours:
			return clockPart(f, clock), true
		case f == epochField:
			return sqltype.NewDecimal(instant, 6), true
		case f == julianField:
			fraction, _ := sqltype.DecimalFromInt(clock).Div(sqltype.DecimalFromInt(sqltype.Day))
			return fraction.Add(sqltype.DecimalFromInt(date + sqltype.JulianEpoch)), true
		case f >= zoneField:
			parts := [...]int64{offset / sqltype.Second, offset / sqltype.Hour, offset / sqltype.Minute % 60}
			return sqltype.DecimalFromInt(parts[f-zoneField]), t == sqltype.TimestampTZ
		default:
			return sqltype.DecimalFromInt(datePart(f, date)), true
		}
	}
}

func extractFromSpan(_ *Call, f field, v value) (value, bool) {
	s := v.(span)
	years, months := int64(s.Months/12), int64(s.Months%12)
	switch {
	case f <= sqltype.Hours:
		return clockPart(f, s.Micros), true
	case f == sqltype.Days:
		return sqltype.DecimalFromInt(int64(s.Days)), true
	case f == sqltype.Months:
		return sqltype.DecimalFromInt(months), true
	case f == sqltype.Quarters:
		return sqltype.DecimalFromInt(months/3 + 1), true
	case f == epochField:
		quarterDays := 1461*years + 4*(daysPerMonth*months+int64(s.Days))
		return sqltype.NewDecimal(s.Micros, 6).Add(sqltype.DecimalFromInt(quarterDays * 21600)), true
	case f >= sqltype.Years && f <= sqltype.Millennia:
		return sqltype.DecimalFromInt(int64(s.Months / f.Length().Months)), true
	default:
		return nil, false
	}
}

func clockPart(f field, micros int64) decimal {
	switch f {
	case sqltype.Hours:
		return sqltype.DecimalFromInt(micros / sqltype.Hour)
	case sqltype.Minutes:
		return sqltype.DecimalFromInt(micros / sqltype.Minute % 60)
	default:
		return sqltype.NewDecimal(micros%sqltype.Minute, 3*int(f-sqltype.Microseconds))
	}
}

func datePart(f field, date int64) int64 {
	year, month, day := sqltype.Civil(date)
	switch f {
	case sqltype.Days:
		return day
	case sqltype.Weeks:
		_, week := isoWeek(date)
		return week
	case sqltype.Months:
		return month
	case sqltype.Quarters:
		return (month + 2) / 3
	case sqltype.Decades:
		decade, _ := sqltype.FloorDiv(year, 10)
		return decade
	case isoYearField:
		year, _ = isoWeek(date)
		return withoutZero(year)
	case dayOfWeekField:
		return sqltype.Weekday(date)
	case isoDayOfWeekField:
		return date - mondayOf(date) + 1
	case dayOfYearField:
		return date - sqltype.DateOf(year, 1, 0)
	case julianField:
		return date + sqltype.JulianEpoch
	case epochField:
		return date * 86400
	default: // years, centuries and millennia count from 1
		before, _ := sqltype.FloorDiv(year-1, int64(f.Length().Months/12))
		return withoutZero(before + 1)
	}
}

// withoutZero renumbers years and centuries so that -1 comes before 1.
func withoutZero(n int64) int64 { return n - boolInt(n <= 0) }

func mondayOf(date int64) int64 { return date - (sqltype.Weekday(date)+6)%7 }

// isoWeek returns the year that holds the Thursday of a date's week, and the week's number in it.
func isoWeek(date int64) (year, week int64) {
	thursday := mondayOf(date) + 3
	year, _, _ = sqltype.Civil(thursday)
	return year, (thursday-sqltype.DateOf(year, 1, 1))/7 + 1
}

func truncationUnit(t *sqltype.Type, name string) (sqltype.Unit, error) {
	unit := sqltype.UnitByName(strings.ToLower(name))
	if unit == sqltype.NoUnit || unit == sqltype.Weeks && t == sqltype.Interval {
		return 0, errField(t, name, unit != sqltype.NoUnit || fieldByName(name) >= zoneField)
	}
	return unit, nil
}

func truncateTimestamp(t *sqltype.Type, zone *time.Location, unitName string, instant int64) (value, error) {
	if sqltype.IsInfinite(instant) {
		return instant, nil
	}
	unit, err := truncationUnit(t, unitName)
	if err != nil {
		return nil, err
	}
	date, clock := sqltype.FloorDiv(sqltype.ToLocal(zone, instant), sqltype.Day)
	if unit < sqltype.Days {
		return instant - clock%unit.Length().Micros, nil // keeps the offset, even in a repeated hour
	}
	return result(fromZone(zone, truncateDate(date, unit)*sqltype.Day))
}

func truncateDate(date int64, unit sqltype.Unit) int64 {
	switch unit {
	case sqltype.Days:
		return date
	case sqltype.Weeks:
		return mondayOf(date)
	}
	year, month, _ := sqltype.Civil(date)
	months := year*12 + month - 1
	_, excess := sqltype.FloorDiv(months-12*boolInt(unit >= sqltype.Centuries), int64(unit.Length().Months))
	year, month = sqltype.FloorDiv(months-excess, 12)
	return sqltype.DateOf(year, month+1, 1)
}
