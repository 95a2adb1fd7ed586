package pushdown

import (
	"regexp"
	"strings"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

const (
	minute          = 60
	hour            = 3600
	day             = 86400
	microsPerSecond = 1_000_000
)

// A grain says how much of a time an expression looks at. The zero grain looks at none of it.
type grain struct {
	seconds int64 // the expression is the same throughout each bucket of this length, which divides a day
	dated   bool  // false when it is also the same on every day
}

var exact = grain{seconds: 1, dated: true}

// and returns the grain that serves both.
func (g grain) and(other grain) grain {
	a, b := g.seconds, other.seconds
	for b != 0 {
		a, b = b, a%b
	}
	return grain{seconds: a, dated: g.dated || other.dated}
}

// cutAt returns the grain whose buckets start at every multiple of an offset in microseconds.
func cutAt(micros int64) grain {
	if micros%microsPerSecond != 0 {
		return grain{seconds: 1}
	}
	return grain{seconds: day}.and(grain{seconds: (micros/microsPerSecond%day + day) % day})
}

// keyFor returns the coarsest key that gives a column to the grain needed.
func keyFor(column scan.Column, g grain) scan.Key {
	switch {
	case column.Coding() != scan.Seconds:
		return scan.Key{Column: column}
	case g.dated || column != scan.DepartureTime:
		return scan.Key{Column: column, Bucket: g.seconds}
	case g.seconds%hour == 0:
		return scan.Key{Column: scan.DepartureHour}
	default:
		return scan.Key{Column: scan.TimeOfDay, Bucket: g.seconds}
	}
}

// grainOf returns the grain to which a column must be known for an expression to be known to the wanted grain.
func grainOf(e *plan.Expr, column *plan.Column, wanted grain) grain {
	if e.Op == plan.Ref && e.Column == column {
		return wanted
	}
	if e.Query != nil && e.Uses([]*plan.Column{column}) {
		return exact
	}
	if operand, needed, ok := coarsens(e, wanted); ok {
		return grainOf(operand, column, needed)
	}
	var needed grain
	for _, arg := range e.Args {
		needed = needed.and(grainOf(arg, column, exact))
	}
	return needed
}

// coarsens recognizes a function of constants and one time, and returns that time and how much of it matters.
func coarsens(e *plan.Expr, wanted grain) (operand *plan.Expr, needed grain, ok bool) {
	if e.IsCall("floor", 1) {
		return epochBucket(e.Args[0])
	}
	operand, constants := soleOperand(e)
	if operand == nil || !isTime(operand.Type) {
		return nil, grain{}, false
	}
	inZone := wanted.and(grain{seconds: minute, dated: true}) // zones differ by whole minutes
	switch {
	case e.IsCast() && e.Type == sqltype.Date:
		return operand, grain{seconds: day, dated: true}, true
	case e.IsCast() && e.Type == sqltype.Time:
		return operand, grain{seconds: wanted.seconds}, true
	case e.IsCast() && isTime(e.Type), e.IsCall("timezone", 2) && e.Args[0].Type == sqltype.Text:
		return operand, inZone, true
	case e.Op == plan.Compare:
		_, comparison, _, _ := comparedWithConstants(e)
		needed = cutAt(constants[0].(int64)).and(grain{dated: true})
		return operand, needed, comparison == plan.Less || comparison == plan.GreaterOrEqual
	case e.IsCall("+", 2), e.IsCall("-", 2):
		shift, isShift := constants[0].(sqltype.Span)
		return operand, wanted.and(cutAt(shift.Micros)), isShift
	case e.IsCall("date_bin", 3) && operand == e.Args[1]:
		stride, origin := constants[0].(sqltype.Span), constants[1].(int64)
		return operand, cutAt(stride.Micros).and(cutAt(origin)).and(grain{dated: true}), true
	case e.IsCall("date_trunc", 2):
		needed, ok = fieldGrains[strings.ToLower(constants[0].(string))]
		needed.dated = needed.dated || wanted.dated
		return operand, needed, ok
	case e.IsCall("extract", 2), e.IsCall("date_part", 2):
		needed, ok = fieldGrains[strings.ToLower(constants[0].(string))]
		return operand, needed, ok
	case e.IsCall("to_char", 2):
		return operand, formatGrain(constants[0].(string)), true
	default:
		return nil, grain{}, false
	}
}

// soleOperand returns an expression's one operand that is not constant, if all others are, and not NULL.
func soleOperand(e *plan.Expr) (operand *plan.Expr, constants []sqltype.Value) {
	for _, arg := range e.Args {
		switch {
		case arg.Op == plan.Const && arg.Value != nil:
			constants = append(constants, arg.Value)
		case operand != nil:
			return nil, nil
		default:
			operand = arg
		}
	}
	return operand, constants
}

func isTime(t *sqltype.Type) bool {
	return t == sqltype.Timestamp || t == sqltype.TimestampTZ || t == sqltype.Time
}

// epochBucket recognizes extract(epoch FROM time) / seconds, under a floor.
func epochBucket(e *plan.Expr) (operand *plan.Expr, needed grain, ok bool) {
	if !e.IsCall("/", 2) || e.Args[1].Value == nil {
		return nil, grain{}, false
	}
	epoch := e.Args[0]
	if !epoch.IsCall("extract", 2) && !epoch.IsCall("date_part", 2) || epoch.Args[0].Value != "epoch" || !isTime(epoch.Args[1].Type) {
		return nil, grain{}, false
	}
	for _, seconds := range []int64{minute, 5 * minute, 10 * minute, 15 * minute, 20 * minute, 30 * minute, hour, 2 * hour, day} {
		if divisor := e.Args[1].Value; sqltype.Identical(divisor, float64(seconds)) || sqltype.Identical(divisor, sqltype.DecimalFromInt(seconds)) {
			return epoch.Args[1], grain{seconds: seconds, dated: true}, true
		}
	}
	return nil, grain{}, false
}

var fieldGrains = map[string]grain{
	"minute": {seconds: minute}, "hour": {seconds: hour},
	"day": {day, true}, "dow": {day, true}, "isodow": {day, true}, "doy": {day, true}, "week": {day, true},
	"month": {day, true}, "quarter": {day, true}, "year": {day, true}, "isoyear": {day, true},
}

var (
	showsSeconds = regexp.MustCompile(`(?i)SS|MS|US|FF`)
	showsMinutes = regexp.MustCompile(`(?i)MI`)
	showsHours   = regexp.MustCompile(`(?i)HH|[AP]\.?M`)
	showsNoDate  = regexp.MustCompile(`^(?i:FM|HH24|HH12|HH|MI|AM|PM|[ :.0-9-])*$`)
)

// formatGrain errs on the fine side: any letters that might be a pattern of to_char count as one.
func formatGrain(format string) grain {
	needed := grain{seconds: day, dated: !showsNoDate.MatchString(format)}
	switch {
	case showsSeconds.MatchString(format):
		needed.seconds = 1
	case showsMinutes.MatchString(format):
		needed.seconds = minute
	case showsHours.MatchString(format):
		needed.seconds = hour
	}
	return needed
}
