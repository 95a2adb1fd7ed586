// Package grain finds how much of a time an expression looks at, so that the time can be rounded down to that.
package grain

import (
	"regexp"
	"strings"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

const (
	minute          = 60
	hour            = 3600
	day             = 86400
	microsPerSecond = 1_000_000
)

// A Grain says how much of a time an expression looks at. The zero grain looks at none of it.
type Grain struct {
	Seconds int64 // the expression is the same throughout each bucket of this length, which divides a day
	Dated   bool  // false when it is also the same on every day
}

// Exact looks at all of a time.
var Exact = Grain{Seconds: 1, Dated: true}

// And returns the grain that serves both.
func (g Grain) And(other Grain) Grain {
	a, b := g.Seconds, other.Seconds
	for b != 0 {
		a, b = b, a%b
	}
	return Grain{Seconds: a, Dated: g.Dated || other.Dated}
}

// CutAt returns the grain whose buckets start at every multiple of an offset in microseconds.
func CutAt(micros int64) Grain {
	if micros%microsPerSecond != 0 {
		return Grain{Seconds: 1}
	}
	return Grain{Seconds: day}.And(Grain{Seconds: (micros/microsPerSecond%day + day) % day})
}

// Of returns the grain to which a column must be known for an expression to be known.
func Of(e *plan.Expr, column *plan.Column) Grain { return grainOf(e, column, Exact) }

// grainOf returns the grain to which a column must be known for an expression to be known to the wanted grain.
func grainOf(e *plan.Expr, column *plan.Column, wanted Grain) Grain {
	if e.Op == plan.Ref && e.Column == column {
		return wanted
	}
	if e.Query != nil && e.Uses([]*plan.Column{column}) {
		return Exact
	}
	if isSinceMidnight(e) {
		return grainOf(e.Args[0], column, wanted).And(grainOf(e.Args[1], column, Exact))
	}
	if operand, needed, ok := coarsens(e, wanted); ok {
		return grainOf(operand, column, needed)
	}
	var needed Grain
	for _, arg := range e.Args {
		needed = needed.And(grainOf(arg, column, Exact))
	}
	return needed
}

// coarsens recognizes a function of constants and one time, and returns that time and how much of it matters.
func coarsens(e *plan.Expr, wanted Grain) (operand *plan.Expr, needed Grain, ok bool) {
	if e.IsCall("floor", 1) {
		return epochBucket(e.Args[0])
	}
	operand, constants := soleOperand(e)
	if operand == nil || !isTime(operand.Type) {
		return nil, Grain{}, false
	}
	inZone := wanted.And(Grain{Seconds: minute, Dated: true}) // zones differ by whole minutes
	switch {
	case e.IsCast() && e.Type == sqltype.Date:
		return operand, Grain{Seconds: day, Dated: true}, true
	case e.IsCast() && e.Type == sqltype.Time:
		return operand, Grain{Seconds: wanted.Seconds}, true
	case e.IsCast() && isTime(e.Type), e.IsCall("timezone", 2) && e.Args[0].Type == sqltype.Text:
		return operand, inZone, true
	case e.Op == plan.Compare:
		comparison := e.Comparison
		if operand != e.Args[0] {
			comparison = comparison.Mirrored()
		}
		needed = CutAt(constants[0].(int64)).And(Grain{Dated: true})
		return operand, needed, comparison == plan.Less || comparison == plan.GreaterOrEqual
	case e.IsCall("+", 2), e.IsCall("-", 2):
		shift, isShift := constants[0].(sqltype.Span)
		return operand, wanted.And(CutAt(shift.Micros)), isShift
	case e.IsCall("date_bin", 3) && operand == e.Args[1]:
		stride, origin := constants[0].(sqltype.Span), constants[1].(int64)
		return operand, CutAt(stride.Micros).And(CutAt(origin)).And(Grain{Dated: true}), true
	case e.IsCall("date_trunc", 2):
		needed, ok = fieldGrains[strings.ToLower(constants[0].(string))]
		needed.Dated = needed.Dated || wanted.Dated
		return operand, needed, ok
	case e.IsCall("extract", 2), e.IsCall("date_part", 2):
		needed, ok = fieldGrains[strings.ToLower(constants[0].(string))]
		return operand, needed, ok
	case e.IsCall("to_char", 2):
		return operand, formatGrain(constants[0].(string)), true
	default:
		return nil, Grain{}, false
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

// isSinceMidnight recognizes a timestamp less a date, as in the time since the start of a service date. Its buckets are
// those of the timestamp.
func isSinceMidnight(e *plan.Expr) bool {
	return e.IsCall("-", 2) && e.Args[1].Type == sqltype.Timestamp && e.Args[1].IsCast() && e.Args[1].Args[0].Type == sqltype.Date
}

// epochBucket recognizes extract(epoch FROM time) / seconds, under a floor.
func epochBucket(e *plan.Expr) (operand *plan.Expr, needed Grain, ok bool) {
	if !e.IsCall("/", 2) || e.Args[1].Value == nil {
		return nil, Grain{}, false
	}
	epoch := e.Args[0]
	if !epoch.IsEpoch() || !isTime(epoch.Args[1].Type) && !isSinceMidnight(epoch.Args[1]) {
		return nil, Grain{}, false
	}
	for _, seconds := range []int64{minute, 5 * minute, 10 * minute, 15 * minute, 20 * minute, 30 * minute, hour, 2 * hour, day} {
		if divisor := e.Args[1].Value; sqltype.Identical(divisor, float64(seconds)) || sqltype.Identical(divisor, sqltype.DecimalFromInt(seconds)) {
			return epoch.Args[1], Grain{Seconds: seconds, Dated: true}, true
		}
	}
	return nil, Grain{}, false
}

var fieldGrains = map[string]Grain{
	"minute": {Seconds: minute}, "hour": {Seconds: hour},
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
func formatGrain(format string) Grain {
	needed := Grain{Seconds: day, Dated: !showsNoDate.MatchString(format)}
	switch {
	case showsSeconds.MatchString(format):
		needed.Seconds = 1
	case showsMinutes.MatchString(format):
		needed.Seconds = minute
	case showsHours.MatchString(format):
		needed.Seconds = hour
	}
	return needed
}
