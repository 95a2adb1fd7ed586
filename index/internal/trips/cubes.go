package trips

import (
	"ridewire/index/internal/network"
	"ridewire/index/internal/trips/rollup"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
)

// unitColumns are the columns that each unit determines, at a link's boarding and at its alighting.
var unitColumns = [...]struct{ boarding, alighting scan.Columns }{
	rollup.ByRoute: {1 << scan.Route, 1 << scan.AlightingRoute},
	rollup.ByLine:  {lineColumns, 1<<scan.AlightingRoute | 1<<scan.AlightingLine},
	rollup.ByStop:  {1 << scan.Stop, 1 << scan.AlightingStop},
}

// cubeCost returns the cost of answering from a cube.
func (q *request) cubeCost(cube *rollup.Cube) float64 {
	known := unitColumns[cube.Boarding].boarding | unitColumns[cube.Alighting].alighting
	used := q.read | q.restricted&(boardingColumns|alightingColumns)
	for column := range (used & scan.Attributes).All() {
		// An attribute without values is NULL in every cell.
		if number := column.AttributeNumber(); cube.Attribute == number+1 || q.ttctr.AttributeFields()&ttctr.AttributeField(number) == 0 {
			known |= 1 << column
		}
	}
	if cube.Days {
		known |= 1 << scan.ServiceDate
	}
	if used&timeColumns != 0 && cube.Seconds > 0 && q.timesAreMultiplesOf(int64(cube.Seconds)) {
		known |= timeColumns
	}
	if q.needsRows || used&^known != 0 || !cube.Days && (q.dayShare < 1 || used.Has(scan.DepartureTime)) {
		return never
	}
	cells := q.dayShare * float64(cube.Lengths[rollup.AttributeAxis]*cube.Lengths[rollup.DayAxis]*cube.Lengths[rollup.PeriodAxis])
	for axis, e := range [...]*end{rollup.BoardingAxis: &q.boarding, rollup.AlightingAxis: &q.alighting} {
		codes := cube.Lengths[axis]
		if e.restricted {
			codes = min(codes, len(e.slots))
		}
		cells *= float64(codes)
	}
	return cells * q.costs.cell
}

// timesAreMultiplesOf reports whether the request treats all the departures of any one period of a length alike.
func (q *request) timesAreMultiplesOf(seconds int64) bool {
	isExact := func(column scan.Column) bool { return column == scan.DepartureTime || column == scan.TimeOfDay }
	for _, key := range q.query.Keys {
		if isExact(key.Column) && max(key.Bucket, 1)%seconds != 0 {
			return false
		}
	}
	for _, measure := range q.query.Measures {
		if measure.Function != scan.Count && isExact(measure.Column) {
			return false
		}
	}
	for _, condition := range q.residual {
		bounds := q.network.Bounds(condition.Column)
		for i := 0; isExact(condition.Column) && i < len(condition.In); i++ {
			r := condition.In[i]
			if r.First > bounds.First && r.First%seconds != 0 || r.Last < bounds.Last && (r.Last+1)%seconds != 0 {
				return false
			}
		}
	}
	return true
}

// sliceOf returns the cells of a cube to read. That settles every condition but those on DepartureTime and an attribute.
func (q *request) sliceOf(cube *rollup.Cube) *rollup.Slice {
	s := &rollup.Slice{Rows: q.countsRows}
	for axis, length := range cube.Lengths {
		s.Axes[axis].Codes = codesOf([]network.Span{{End: length}})
	}
	if q.boarding.restricted {
		s.Axes[rollup.BoardingAxis].Codes = q.unitCodes(cube.Boarding, q.boarding.slots)
	}
	if q.alighting.restricted {
		s.Axes[rollup.AlightingAxis].Codes = q.unitCodes(cube.Alighting, q.alighting.slots)
	}
	if cube.Days {
		s.Axes[rollup.DayAxis].Codes = codesOf(q.daySpans)
	}
	s.Axes[rollup.PeriodAxis].Codes = q.periods(cube)

	keyed := q.query.KeyColumns()
	s.Axes[rollup.BoardingAxis].Kept = keyed&boardingColumns != 0
	s.Axes[rollup.AlightingAxis].Kept = keyed&alightingColumns != 0
	s.Axes[rollup.AttributeAxis].Kept = cube.Attribute > 0 && q.read.Has(scan.Attribute(cube.Attribute-1))
	s.Axes[rollup.DayAxis].Kept = keyed.Has(scan.ServiceDate) || q.read.Has(scan.DepartureTime)
	s.Axes[rollup.PeriodAxis].Kept = keyed&timeColumns != 0 || q.read.Has(scan.DepartureTime)
	return s
}

// periods returns those of a cube that meet the conditions on DepartureHour and TimeOfDay.
func (q *request) periods(cube *rollup.Cube) (periods []int32) {
	hours, _ := q.box.Allowed(scan.DepartureHour)
	times, _ := q.box.Allowed(scan.TimeOfDay)
	for period := range cube.Lengths[rollup.PeriodAxis] {
		if start := int64(period * cube.Seconds); hours.Contains(network.Hour(start)) && times.Contains(network.TimeOfDay(start)) {
			periods = append(periods, int32(period))
		}
	}
	return periods
}

func codesOf(spans []network.Span) (codes []int32) {
	for _, span := range spans {
		for code := span.Start; code < span.End; code++ {
			codes = append(codes, int32(code))
		}
	}
	return codes
}

func (q *request) unitCodes(unit rollup.Unit, slots []int32) (codes []int32) {
	met := make([]bool, unit.Count(q.network))
	for _, slot := range slots {
		if code := unit.Code(q.network, int(slot)); !met[code] {
			met[code], codes = true, append(codes, int32(code))
		}
	}
	return codes
}
