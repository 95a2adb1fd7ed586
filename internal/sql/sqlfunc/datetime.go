package sqlfunc

import (
	"math"
	"time"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

func init() {
	declareDateOperators()
	declareTimestampOperators()
	declareClocks()
	scalars(pure1(func(t int64) bool { return !sqltype.IsInfinite(t) }), "isfinite(date) bool", "isfinite(timestamp) bool", "isfinite(timestamptz) bool")
	scalar("timezone(text, timestamptz) timestamp", inNamedZone(toZone))
	scalar("timezone(text, timestamp) timestamptz", inNamedZone(fromZone))
	scalar("timezone(interval, timestamptz) timestamp", atOffset(toZone))
	scalar("timezone(interval, timestamp) timestamptz", atOffset(fromZone))
	scalar("make_date(year int4, month int4, day int4) date", try3(makeDate))
	scalar("make_time(hour int4, min int4, sec float8) time", try3(makeTime))
	const fields = "year int4, month int4, mday int4, hour int4, min int4, sec float8"
	scalar("make_timestamp("+fields+") timestamp", makeTimestamp)
	scalar("make_timestamptz("+fields+") timestamptz", then(makeTimestamp, fromSessionZone))
	scalar("make_timestamptz("+fields+", timezone text) timestamptz", makeTimestampInZone)
	scalar("to_timestamp(float8) timestamptz", try1(fromUnixSeconds))
}

func declareDateOperators() {
	addDays := try2(func(date, days int64) (int64, error) {
		switch {
		case sqltype.IsInfinite(date):
			return date, nil
		case !sqltype.ValidDate(date + days):
			return 0, errTimeField("date out of range")
		default:
			return date + days, nil
		}
	})
	commutative("date", "int4", "date", addDays)
	scalar("-(date, int4) date", func(c *Call, args []value) (value, error) { return addDays(c, []value{args[0], -args[1].(int64)}) })
	scalar("-(date, date) int4", try2(func(a, b int64) (int64, error) {
		if sqltype.IsInfinite(a) || sqltype.IsInfinite(b) {
			return 0, errTimeField("cannot subtract infinite dates")
		}
		return a - b, nil
	}))
	commutative("date", "time", "timestamp", try2(func(date, clock int64) (int64, error) { return addToDate(date, span{Micros: clock}) }))
	commutative("date", "interval", "timestamp", try2(addToDate))
	scalar("-(date, interval) timestamp", subtracting(try2(addToDate)))
	addToTime := pure2(func(t int64, s span) int64 { return timeOfDay(t + s.Micros) })
	commutative("time", "interval", "time", addToTime)
	scalar("-(time, interval) time", subtracting(addToTime))
	scalar("-(time, time) interval", pure2(func(a, b int64) span { return span{Micros: a - b} }))
	declareOverlaps("time", addToTime)
}

func declareTimestampOperators() {
	for _, t := range []*sqltype.Type{sqltype.Timestamp, sqltype.TimestampTZ} {
		add := func(c *Call, args []value) (value, error) {
			return result(addToTimestamp(c.zoneOf(t), args[0].(int64), args[1].(span)))
		}
		commutative(t.Name, "interval", t.Name, add)
		scalar(of(t.Name, "-(T, interval) T"), subtracting(add))
		scalar(of(t.Name, "-(T, T) interval"), try2(subtractTimestamps))
		scalar(of(t.Name, "age(T, T) interval"), func(c *Call, args []value) (value, error) {
			return result(age(c.zoneOf(t), args[0].(int64), args[1].(int64)))
		})
		scalar(of(t.Name, "age(T) interval"), func(c *Call, args []value) (value, error) {
			now := sqltype.ToLocal(c.Env.Zone(), c.Env.TransactionStart.UnixMicro())
			return result(age(c.zoneOf(t), sqltype.FromLocal(c.zoneOf(t), now-timeOfDay(now)), args[0].(int64)))
		})
		scalar(of(t.Name, "date_bin(interval, T, T) T"), try3(dateBin))
		declareOverlaps(t.Name, add)
	}
}

func declareClocks() {
	scalars(func(c *Call, _ []value) (value, error) { return c.Env.TransactionStart.UnixMicro(), nil },
		"now() timestamptz", "transaction_timestamp() timestamptz")
	scalar("statement_timestamp() timestamptz", func(c *Call, _ []value) (value, error) { return c.Env.StatementStart.UnixMicro(), nil })
	scalar("clock_timestamp() timestamptz", func(*Call, []value) (value, error) { return time.Now().UnixMicro(), nil }).volatile()
	scalar("pg_sleep(float8) void", sleep).volatile()
}

func sleep(c *Call, args []value) (value, error) {
	const longest = 1e9 // seconds; more would overflow a Duration
	seconds := args[0].(float64)
	if math.IsNaN(seconds) {
		return "", nil
	}
	select {
	case <-time.After(time.Duration(max(min(seconds, longest), 0) * float64(time.Second))):
		return "", nil
	case <-c.Context.Done():
		return nil, c.Context.Err()
	}
}

func commutative(left, right, returns string, add evalFunc) {
	scalar("+("+left+", "+right+") "+returns, add)
	scalar("+("+right+", "+left+") "+returns, swapped(add))
}

// subtracting turns the addition of an interval into its subtraction.
func subtracting(add evalFunc) evalFunc {
	return func(c *Call, args []value) (value, error) {
		negated, err := negateSpan(args[1].(span))
		if err != nil {
			return nil, err
		}
		return add(c, []value{args[0], negated})
	}
}

func errTimeField(format string, args ...any) error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, format, args...)
}

// zoneOf returns the zone in which a type's values are read: the session's for timestamptz, and otherwise UTC.
func (c *Call) zoneOf(t *sqltype.Type) *time.Location {
	if t == sqltype.TimestampTZ {
		return c.Env.Zone()
	}
	return time.UTC
}

func checkTimestamp(t int64) (int64, error) {
	if !sqltype.IsInfinite(t) && !sqltype.ValidTimestamp(t) {
		return 0, sqltype.ErrTimestampRange()
	}
	return t, nil
}

func toZone(zone *time.Location, t int64) (int64, error) {
	return checkTimestamp(sqltype.ToLocal(zone, t))
}

func fromZone(zone *time.Location, t int64) (int64, error) {
	return checkTimestamp(sqltype.FromLocal(zone, t))
}

func toSessionZone(c *Call, args []value) (value, error) {
	return result(toZone(c.Env.Zone(), args[0].(int64)))
}

func fromSessionZone(c *Call, args []value) (value, error) {
	return result(fromZone(c.Env.Zone(), args[0].(int64)))
}

type zoneShift func(*time.Location, int64) (int64, error)

func inNamedZone(shift zoneShift) evalFunc {
	return try2(func(name string, t int64) (int64, error) {
		if sqltype.IsInfinite(t) {
			return t, nil
		}
		zone, err := sqltype.FindTimeZone(name)
		if err != nil {
			return 0, err
		}
		return shift(zone, t)
	})
}

func atOffset(shift zoneShift) evalFunc {
	return try2(func(offset span, t int64) (int64, error) {
		if !sqltype.IsInfinite(t) && (offset.Months != 0 || offset.Days != 0) {
			return 0, errParameter(`interval time zone "%s" must not include months or days`, sqltype.Format(sqltype.Interval, offset, nil))
		}
		return shift(time.FixedZone("", int(int32(offset.Micros/sqltype.Second))), t)
	})
}

func timeOfDay(t int64) int64 {
	_, micros := sqltype.FloorDiv(t, sqltype.Day)
	return micros
}

func timestampToTime(t int64) value {
	if sqltype.IsInfinite(t) {
		return nil
	}
	return timeOfDay(t)
}

func timestampToDate(t int64) int64 {
	if sqltype.IsInfinite(t) {
		return t
	}
	date, _ := sqltype.FloorDiv(t, sqltype.Day)
	return date
}

func dateToTimestamp(date int64) (int64, error) {
	if sqltype.IsInfinite(date) {
		return date, nil
	}
	return sqltype.TimestampOf(date, 0)
}

func addToDate(date int64, s span) (int64, error) {
	t, err := dateToTimestamp(date)
	if err != nil {
		return 0, err
	}
	return addToTimestamp(time.UTC, t, s)
}

// addToTimestamp adds months, then days, on the zone's calendar, and then elapsed time.
func addToTimestamp(zone *time.Location, t int64, s span) (_ int64, err error) {
	if sqltype.IsInfinite(t) {
		return t, nil
	}
	if s.Months != 0 {
		t, err = changeDate(zone, t, func(date int64) int64 {
			year, month, day := sqltype.Civil(date)
			year, month = sqltype.FloorDiv(year*12+month-1+int64(s.Months), 12)
			return sqltype.DateOf(year, month+1, min(day, sqltype.DaysInMonth(year, month+1)))
		})
	}
	if s.Days != 0 && err == nil {
		t, err = changeDate(zone, t, func(date int64) int64 { return date + int64(s.Days) })
	}
	t, ok := addInts(t, s.Micros)
	if err != nil || !ok || !sqltype.ValidTimestamp(t) {
		return 0, sqltype.ErrTimestampRange()
	}
	return t, nil
}

func changeDate(zone *time.Location, t int64, change func(date int64) int64) (int64, error) {
	date, clock := sqltype.FloorDiv(sqltype.ToLocal(zone, t), sqltype.Day)
	local, err := sqltype.TimestampOf(change(date), clock)
	return sqltype.FromLocal(zone, local), err
}

func subtractTimestamps(a, b int64) (span, error) {
	if sqltype.IsInfinite(a) || sqltype.IsInfinite(b) {
		return span{}, errTimeField("cannot subtract infinite timestamps")
	}
	micros, ok := subtractInts(a, b)
	return newSpan(0, micros/sqltype.Day, micros%sqltype.Day, ok)
}

// age subtracts field by field, borrowing days from the month of the earlier time.
func age(zone *time.Location, later, earlier int64) (span, error) {
	if sqltype.IsInfinite(later) || sqltype.IsInfinite(earlier) {
		return span{}, sqltype.ErrTimestampRange()
	}
	sign := int64(1)
	if later < earlier {
		later, earlier, sign = earlier, later, -1
	}
	later, earlier = sqltype.ToLocal(zone, later), sqltype.ToLocal(zone, earlier)
	year, month, day := sqltype.Civil(timestampToDate(later))
	fromYear, fromMonth, fromDay := sqltype.Civil(timestampToDate(earlier))
	borrowed, micros := sqltype.FloorDiv(timeOfDay(later)-timeOfDay(earlier), sqltype.Day)
	months, days := (year-fromYear)*12+month-fromMonth, day-fromDay+borrowed
	for days < 0 {
		months, days = months-1, days+sqltype.DaysInMonth(fromYear, fromMonth)
	}
	return newSpan(sign*months, sign*days, sign*micros, true)
}

func dateBin(stride span, t, origin int64) (int64, error) {
	dayMicros, fits := multiplyInts(int64(stride.Days), sqltype.Day)
	width, ok := addInts(dayMicros, stride.Micros)
	elapsed, near := subtractInts(t, origin)
	switch {
	case sqltype.IsInfinite(t):
		return t, nil
	case sqltype.IsInfinite(origin):
		return 0, errTimeField("origin out of range")
	case stride.Months != 0:
		return 0, errUnsupported("timestamps cannot be binned into intervals containing months or years")
	case !fits || !ok || !near:
		return 0, sqltype.ErrIntervalRange()
	case width <= 0:
		return 0, errTimeField("stride must be greater than zero")
	}
	_, excess := sqltype.FloorDiv(elapsed, width)
	return checkTimestamp(t - excess)
}

// declareOverlaps declares OVERLAPS for periods that are given by their ends or by a start and a length.
func declareOverlaps(typeName string, add evalFunc) {
	for _, args := range []string{"T, T, T, T", "T, interval, T, T", "T, T, T, interval", "T, interval, T, interval"} {
		scalar(of(typeName, "overlaps("+args+") bool"), func(c *Call, args []value) (_ value, err error) {
			var starts, ends [2]value
			for i := range starts {
				start, end := args[2*i], args[2*i+1]
				if _, isLength := end.(span); isLength && start == nil {
					end = nil
				} else if isLength {
					if end, err = add(c, args[2*i:2*i+2]); err != nil {
						return nil, err
					}
				}
				if sqltype.Compare(start, end) > 0 { // NULL sorts last, so it becomes the end
					start, end = end, start
				}
				starts[i], ends[i] = start, end
			}
			return periodsOverlap(starts, ends), nil
		}).onNull()
	}
}

func periodsOverlap(starts, ends [2]value) value {
	order := sqltype.Compare(starts[0], starts[1])
	first := boolInt(order > 0)
	switch {
	case starts[0] == nil || starts[1] == nil || ends[first] == nil:
		return nil
	case order != 0 && sqltype.Compare(starts[1-first], ends[first]) < 0:
		return true
	case ends[1-first] == nil:
		return nil
	default:
		return order == 0
	}
}

func makeDate(year, month, day int64) (int64, error) {
	calendarYear := year + boolInt(year < 0)
	if year == 0 || month < 1 || month > 12 || day < 1 || day > sqltype.DaysInMonth(calendarYear, month) {
		return 0, errTimeField("date field value out of range: %d-%02d-%02d", year, month, day)
	}
	date := sqltype.DateOf(calendarYear, month, day)
	if !sqltype.ValidDate(date) {
		return 0, errTimeField("date out of range: %d-%02d-%02d", year, month, day)
	}
	return date, nil
}

func makeTime(hour, minute int64, second float64) (int64, error) {
	micros := math.RoundToEven(second * sqltype.Second)
	t := hour*sqltype.Hour + minute*sqltype.Minute + int64(micros)
	if hour < 0 || minute < 0 || minute > 59 || math.IsNaN(micros) || micros < 0 || micros > sqltype.Minute || t > sqltype.Day {
		return 0, errTimeField("time field value out of range: %d:%02d:%02g", hour, minute, second)
	}
	return t, nil
}

func makeTimestamp(_ *Call, args []value) (value, error) {
	date, err := makeDate(args[0].(int64), args[1].(int64), args[2].(int64))
	if err != nil {
		return nil, err
	}
	clock, err := makeTime(args[3].(int64), args[4].(int64), args[5].(float64))
	if err != nil {
		return nil, err
	}
	return result(sqltype.TimestampOf(date, clock))
}

func makeTimestampInZone(c *Call, args []value) (value, error) {
	local, err := makeTimestamp(c, args)
	if err != nil {
		return nil, err
	}
	zone, err := sqltype.FindOffsetOrZone(args[6].(string))
	if err != nil {
		return nil, err
	}
	return result(fromZone(zone, local.(int64)))
}

func fromUnixSeconds(seconds float64) (int64, error) {
	// PostgreSQL rounds the seconds since 2000, which differs in the last place from rounding those since 1970.
	const year2000 = 946684800
	micros := math.RoundToEven((seconds - year2000) * sqltype.Second)
	t, ok := addInts(int64(micros), year2000*sqltype.Second)
	switch {
	case math.IsInf(seconds, 1):
		return sqltype.Infinity, nil
	case math.IsInf(seconds, -1):
		return sqltype.MinusInfinity, nil
	case !fitsInt64(micros) || !ok || !sqltype.ValidTimestamp(t):
		return 0, sqltype.ErrTimestampRange()
	default:
		return t, nil
	}
}
