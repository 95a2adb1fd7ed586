package sqltype

import (
	"errors"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqlerr"
)

// Unit is a unit of time, as intervals, extract and date_trunc name them.
type Unit uint8

// The units, shortest first.
const (
	NoUnit Unit = iota
	Microseconds
	Milliseconds
	Seconds
	Minutes
	Hours
	Days
	Weeks
	Months
	Quarters
	Years
	Decades
	Centuries
	Millennia
)

var unitsByName = func() map[string]Unit {
	units := map[string]Unit{}
	for unit, names := range map[Unit]string{
		Microseconds: "us usec usecs usecond useconds microsecon", Milliseconds: "ms msec msecs msecond mseconds millisecon",
		Seconds: "s sec secs second seconds", Minutes: "m min mins minute minutes", Hours: "h hr hrs hour hours",
		Days: "d day days", Weeks: "w week weeks", Months: "mon mons month months", Quarters: "qtr quarter",
		Years: "y yr yrs year years", Decades: "dec decs decade decades", Centuries: "c cent century centuries",
		Millennia: "mil mils millennia millennium",
	} {
		for name := range strings.FieldsSeq(names) {
			units[name] = unit
		}
	}
	return units
}()

// UnitByName returns the unit with a lower-case name, of which ten letters count, or NoUnit.
func UnitByName(name string) Unit { return unitsByName[name[:min(len(name), 10)]] }

// Length returns a unit's length in the one field of an interval that counts it.
func (u Unit) Length() Span {
	return [...]Span{
		Microseconds: {Micros: 1}, Milliseconds: {Micros: 1000}, Seconds: {Micros: Second}, Minutes: {Micros: Minute},
		Hours: {Micros: Hour}, Days: {Days: 1}, Weeks: {Days: 7}, Months: {Months: 1}, Quarters: {Months: 3},
		Years: {Months: 12}, Decades: {Months: 120}, Centuries: {Months: 1200}, Millennia: {Months: 12000},
	}[u]
}

// The bits of an interval's type modifier that name its fields.
const (
	monthBit  = 1 << (16 + 1)
	yearBit   = 1 << (16 + 2)
	dayBit    = 1 << (16 + 3)
	hourBit   = 1 << (16 + 10)
	minuteBit = 1 << (16 + 11)
	secondBit = 1 << (16 + 12)
)

// LastIntervalField returns the shortest unit that an interval's type modifier keeps: Hours for DAY TO HOUR.
func LastIntervalField(modifier int32) Unit {
	units := [...]Unit{Seconds, Minutes, Hours, Days, Months, Years}
	for i, bit := range [...]int32{secondBit, minuteBit, hourBit, dayBit, monthBit, yearBit} {
		if modifier&bit != 0 {
			return units[i]
		}
	}
	return Seconds
}

// ParseInterval reads an interval in PostgreSQL's, SQL's or ISO 8601's style. The type modifier, or -1, gives
// a bare number its unit, as in INTERVAL '1' DAY; it does not round the result.
func ParseInterval(text string, modifier int32) (Span, error) {
	var sum spanSum
	err := sum.readFields(text, modifier)
	if errors.Is(err, errTimeSyntax) {
		sum = spanSum{}
		err = sum.readISO(text)
	}
	if err == nil && sum.overflow {
		err = errFieldRange
	}
	if err != nil {
		return Span{}, timeError(err, Interval, text)
	}
	months := sum.years*12 + sum.months
	if months != int64(int32(months)) {
		return Span{}, ErrIntervalRange()
	}
	return Span{Months: int32(months), Days: int32(sum.days), Micros: sum.micros}, nil
}

// ErrIntervalRange is the error for a result that the interval type cannot hold.
func ErrIntervalRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, "interval out of range")
}

// A spanSum adds up the parts of an interval.
type spanSum struct {
	years, months, days, micros int64
	overflow                    bool
}

func (s *spanSum) addTo(total *int64, size int, n, factor int64) {
	sum := big.NewInt(n)
	sum.Mul(sum, big.NewInt(factor)).Add(sum, big.NewInt(*total))
	*total = sum.Int64()
	s.overflow = s.overflow || !sum.IsInt64() || size == 32 && *total != int64(int32(*total))
}

// add adds a number of units. A fraction spills into the shorter fields, but that of a year only into months.
func (s *spanSum) add(unit Unit, whole int64, fraction float64) {
	length := unit.Length()
	switch {
	case unit >= Years:
		s.addTo(&s.years, 32, whole, int64(length.Months/12))
		s.addTo(&s.months, 32, int64(math.RoundToEven(fraction*float64(length.Months/12)*12)), 1)
	case unit >= Days:
		days := float64(length.Days + 30*length.Months)
		s.addTo(&s.months, 32, whole, int64(length.Months))
		s.addTo(&s.days, 32, whole, int64(length.Days))
		spilled, rest := math.Modf(fraction * days)
		s.addTo(&s.days, 32, int64(spilled), 1)
		s.addMicros(rest * Day)
	default:
		s.addTo(&s.micros, 64, whole, length.Micros)
		s.addMicros(fraction * float64(length.Micros))
	}
}

func (s *spanSum) addMicros(micros float64) {
	whole, rest := math.Modf(micros)
	if math.Abs(rest) > 0.5 {
		whole += math.Copysign(1, rest)
	}
	s.addTo(&s.micros, 64, int64(whole), 1)
}

const (
	secondUnits = 1<<Seconds | 1<<Milliseconds | 1<<Microseconds
	clockUnits  = secondUnits | 1<<Minutes | 1<<Hours
)

// readFields goes from right to left, since a unit follows its number.
func (s *spanSum) readFields(text string, modifier int32) error {
	fields, err := splitTimeFields(text)
	if err != nil {
		return err
	}
	unit, seen, ago := LastIntervalField(modifier), 0, false
	for _, field := range slices.Backward(fields) {
		var units int
		switch {
		case field.text == "ago":
			ago, unit = true, NoUnit
		case field.kind == wordField:
			if unit = UnitByName(field.text); unit == NoUnit {
				return errTimeSyntax
			}
		case field.kind != dateField && strings.Contains(field.text, ":"):
			units, unit = clockUnits, Days
			err = s.readClock(field, modifier&^0xFFFF == minuteBit|secondBit)
		default:
			units, unit, err = s.readNumber(field.text, unit)
		}
		if err != nil || seen&units != 0 {
			return firstOf(err, errTimeSyntax)
		}
		seen |= units
	}
	if seen == 0 {
		return errTimeSyntax
	}
	if ago {
		s.overflow = s.overflow || s.micros == math.MinInt64 || min(s.years, s.months, s.days) == math.MinInt32
		s.years, s.months, s.days, s.micros = -s.years, -s.months, -s.days, -s.micros
	}
	return nil
}

func (s *spanSum) readClock(field timeField, minutesFirst bool) error {
	c, err := parseClock(strings.TrimLeft(field.text, "+-"), minutesFirst)
	if err != nil && field.kind == signedField {
		return errTimeSyntax
	}
	if s.micros = c.total(); field.text[0] == '-' {
		s.micros = -s.micros
	}
	return err
}

// readNumber returns the units that a number gave, and the unit of a bare number before it.
func (s *spanSum) readNumber(text string, unit Unit) (units int, before Unit, err error) {
	whole, rest, err := cutInt(text, 64)
	sign, fraction := int64(1), 0.0
	if text[0] == '-' {
		sign = -1
	}
	switch {
	case err != nil || rest == "":
	case rest[0] == '-': // years-months
		var months int64
		if months, rest, err = cutInt(rest[1:], 32); err != nil || months < 0 || months > 11 {
			return 0, 0, errFieldRange
		}
		if rest != "" {
			return 0, 0, errTimeSyntax
		}
		s.addTo(&s.months, 32, whole, 12)
		whole, unit = sign*months, Months
	default:
		fraction, err = parseFraction(rest)
	}
	if err != nil || unit == NoUnit || unit == Quarters {
		return 0, 0, firstOf(err, errTimeSyntax)
	}
	if s.add(unit, whole, float64(sign)*fraction); s.overflow {
		return 0, 0, errFieldRange
	}
	switch {
	case unit == Seconds && fraction != 0:
		return secondUnits, unit, nil
	case unit == Hours:
		return 1 << unit, Days, nil
	default:
		return 1 << unit, unit, nil
	}
}

var (
	isoAmount      = regexp.MustCompile(`^(-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)([YMWDHS])`)
	isoAlternative = regexp.MustCompile(`^P(?:(\d{4})(\d\d)(\d\d)|(\d+)(?:-(\d+)(?:-(\d+))?)?)?(?:T(?:(\d\d)(\d\d)(\d\d)|(\d+)(?::(\d+)(?::([\d.]+))?)?))?$`)
	isoDateUnits   = map[string]Unit{"Y": Years, "M": Months, "W": Weeks, "D": Days}
	isoTimeUnits   = map[string]Unit{"H": Hours, "M": Minutes, "S": Seconds}
)

// readISO reads P1Y2M3DT4H5M6S or P0001-02-03T04:05:06.
func (s *spanSum) readISO(text string) error {
	if len(text) < 2 || text[0] != 'P' {
		return errTimeSyntax
	}
	if parts := isoAlternative.FindStringSubmatch(text); parts != nil {
		for i, unit := range []Unit{Years, Months, Days, Years, Months, Days, Hours, Minutes, Seconds, Hours, Minutes, Seconds} {
			if err := s.addISO(unit, "0"+parts[i+1]); err != nil {
				return err
			}
		}
		return nil
	}
	units := isoDateUnits
	for rest := text[1:]; rest != ""; {
		if rest[0] == 'T' {
			units, rest = isoTimeUnits, rest[1:]
			continue
		}
		parts := isoAmount.FindStringSubmatch(rest)
		if parts == nil || units[parts[2]] == NoUnit {
			return errTimeSyntax
		}
		if err := s.addISO(units[parts[2]], parts[1]); err != nil {
			return err
		}
		rest = rest[len(parts[0]):]
	}
	return nil
}

func (s *spanSum) addISO(unit Unit, number string) error {
	f, err := strconv.ParseFloat(number, 64)
	switch {
	case err != nil:
		return errTimeSyntax
	case math.Abs(f) > 1e15:
		return errFieldRange
	}
	whole, fraction := math.Modf(f)
	s.add(unit, int64(whole), fraction)
	return nil
}
