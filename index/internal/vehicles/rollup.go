package vehicles

import (
	"slices"
	"time"

	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// rollUp is a table aggregated to a dense array of days by times by values by places, with places varying fastest.
type rollUp struct {
	design
	dayBins, places int
	// times count from the service date's midnight if days is eachDay, and otherwise wrap around.
	times, values axis
	// totals has an array for each measure. In a cell with no rows, Min and Max hold a value that changes no result.
	totals []pack.Ints
}

// design says what a roll-up aggregates.
type design struct {
	table scan.Table
	place place
	days  dayGrouping
	// timeUnit is the seconds in a stretch of time, or 0 to leave times out.
	timeUnit int64
	// value is the column to count rows by, or noValue.
	value scan.Column
	// measures start with Count.
	measures []scan.Measure
}

const noValue scan.Column = 0

type place uint8

const (
	everywhere place = iota
	eachLine
	eachStop
	eachSlot
)

// placeColumns has the columns that each kind of place determines.
var placeColumns = [...]scan.Columns{eachLine: lineColumns, eachStop: 1 << scan.Stop, eachSlot: lineColumns | positionColumns}

type dayGrouping uint8

const (
	allDays dayGrouping = iota
	// eachDayType keeps weekdays, Saturdays and Sundays apart, as most reports do.
	eachDayType
	eachDay
)

const dayTypes = 3

func dayType(date transit.Date) int {
	switch date.Time().Weekday() {
	case time.Saturday:
		return 1
	case time.Sunday:
		return 2
	default:
		return 0
	}
}

// dayBin returns the bin of a roll-up that holds a day.
func (x *Index) dayBin(grouping dayGrouping, day int) int {
	switch grouping {
	case allDays:
		return 0
	case eachDayType:
		return dayType(x.net.Date(day))
	default:
		return day
	}
}

// emptyRollUp returns a design's axes. The segment must have a day.
func (x *Index) emptyRollUp(d design) *rollUp {
	r := &rollUp{
		design:  d,
		dayBins: [...]int{allDays: 1, eachDayType: dayTypes, eachDay: x.net.DayCount()}[d.days],
		places:  [...]int{everywhere: 1, eachLine: x.net.LineCount(), eachStop: x.net.StopCount(), eachSlot: x.net.SlotCount()}[d.place],
		times:   singleStep,
		values:  singleStep,
	}
	if d.timeUnit > 0 {
		r.times = axisOver(scan.Range{Last: secondsPerDay - 1}, d.timeUnit)
		if d.days == eachDay {
			r.times = axisOver(x.timesOf(x.everyDay()), d.timeUnit)
		}
	}
	if d.value != noValue {
		r.values = axisOver(x.Bounds(d.value), 1)
	}
	return r
}

func (r *rollUp) size() float64 {
	return float64(r.dayBins) * float64(r.times.count) * float64(r.values.count) * float64(r.places)
}

// cell returns the cell of the first place.
func (r *rollUp) cell(dayBin, time, value int) int {
	return ((dayBin*r.times.count+time)*r.values.count + value) * r.places
}

// totalsOf returns a measure's array, or nil if the roll-up lacks it.
func (r *rollUp) totalsOf(measure scan.Measure) *pack.Ints {
	if measure.Function == scan.Count {
		return &r.totals[0]
	}
	if i := slices.Index(r.measures, measure); i >= 0 {
		return &r.totals[i]
	}
	return nil
}

// dailyExtremes returns the roll-up by line and day, if the plan has conditions on values that it might rule out.
func (x *Index) dailyExtremes(p *plan) *rollUp {
	if len(p.values) == 0 {
		return nil
	}
	return x.lineDays(p.Table)
}

func (x *Index) lineDays(table scan.Table) *rollUp {
	for _, r := range x.rollUps {
		if r.table == table && r.place == eachLine && r.days == eachDay && r.timeUnit == 0 && r.value == noValue {
			return r
		}
	}
	return nil
}

// mayMeet reports whether a line's least and greatest values on a day leave room for some conditions.
func (r *rollUp) mayMeet(conditions []scan.Condition, line, day int) bool {
	cell := r.cell(day, 0, 0) + line
	for _, c := range conditions {
		least, greatest := r.totalsOf(scan.Measure{Function: scan.Min, Column: c.Column}), r.totalsOf(scan.Measure{Function: scan.Max, Column: c.Column})
		if least != nil && greatest != nil && !c.In.Overlaps(int64(least.Get(cell)), int64(greatest.Get(cell))) {
			return false
		}
	}
	return true
}

func rollUpBytes(rollUps []*rollUp) []byte {
	var w pack.Writer
	w.Int(len(rollUps))
	for _, r := range rollUps {
		pack.WriteSlice(&w, []int32{int32(r.table), int32(r.place), int32(r.days), int32(r.timeUnit), int32(r.value), int32(len(r.measures))})
		for i, measure := range r.measures {
			pack.WriteSlice(&w, []uint8{uint8(measure.Function), uint8(measure.Column)})
			r.totals[i].Write(&w)
		}
	}
	return w.Bytes()
}

func (x *Index) readRollUps(r *pack.Reader) {
	for count := r.Int(); count > 0; count-- {
		fields := pack.ReadSlice[int32](r)
		if !r.Require(len(fields) == 6 && x.net.DayCount() > 0, "a roll-up has no design") {
			return
		}
		d := design{scan.Table(fields[0]), place(fields[1]), dayGrouping(fields[2]), int64(fields[3]), scan.Column(fields[4]), nil}
		var totals []pack.Ints
		for range fields[5] {
			measure := pack.ReadSlice[uint8](r)
			if !r.Require(len(measure) == 2, "a roll-up lacks a measure") {
				return
			}
			d.measures = append(d.measures, scan.Measure{Function: scan.Function(measure[0]), Column: scan.Column(measure[1])})
			totals = append(totals, pack.ReadInts(r))
		}
		if !r.Require(d.valid(), "a roll-up has an unknown design") {
			return
		}
		u := x.emptyRollUp(d)
		u.totals = totals
		r.Require(!slices.ContainsFunc(totals, func(a pack.Ints) bool { return float64(a.Len()) != u.size() }), "a roll-up does not fit its design")
		x.rollUps = append(x.rollUps, u)
	}
}

func (d design) valid() bool {
	unknown := func(m scan.Measure) bool {
		return m.Function > scan.Max || m.Function == scan.Count || !isValue(m.Column) && m.Column != scan.DepartureTime
	}
	return d.table > 0 && d.table < scan.TableLimit && !d.table.HoldsTrips() && d.place <= eachSlot && d.days <= eachDay &&
		(d.timeUnit == 0 || d.timeUnit > 0 && secondsPerDay%d.timeUnit == 0) && (d.value == noValue || isValue(d.value)) &&
		len(d.measures) > 0 && d.measures[0].Function == scan.Count && !slices.ContainsFunc(d.measures[1:], unknown)
}
