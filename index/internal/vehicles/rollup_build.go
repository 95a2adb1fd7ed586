package vehicles

import (
	"context"
	"slices"
	"sync"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

const (
	// rowsPerCell is how many table rows a roll-up's cells must stand for, on average, for it to be kept.
	rowsPerCell = 48
	// maxRollUpCells bounds the memory that building one takes.
	maxRollUpCells = 2 << 20
	quarterHour    = secondsPerHour / 4
)

// designsOf lists a table's roll-ups, finer before coarser, so that most are built from an earlier one.
func designsOf(table scan.Table) []design {
	var columns []scan.Column
	var first []design
	counts, hourly := measuresOf(nil), measuresOf(nil)
	switch table {
	case scan.StopBoardings:
		columns = []scan.Column{scan.Boardings, scan.Alightings}
		hourly = measuresOf(columns, scan.Sum)
		first = []design{{table, eachStop, eachDayType, secondsPerHour, noValue, hourly}, {table, eachStop, eachDay, 0, noValue, hourly}}
	case scan.JourneyLoad:
		columns = []scan.Column{scan.Load}
		hourly = measuresOf(columns, scan.Sum, scan.Max)
		first = []design{{table, everywhere, eachDay, quarterHour, scan.Load, counts}, {table, everywhere, eachDay, secondsPerHour, scan.Load, counts}}
	}
	extremes := measuresOf(columns, scan.Sum, scan.Min, scan.Max)
	timed := slices.Concat(extremes, measuresOf([]scan.Column{scan.DepartureTime}, scan.Min, scan.Max)[1:])
	designs := append(first,
		design{table, everywhere, eachDay, quarterHour, noValue, hourly},
		design{table, everywhere, eachDay, secondsPerHour, noValue, hourly},
		design{table, eachLine, eachDay, secondsPerHour, noValue, hourly},
		design{table, eachLine, eachDayType, secondsPerHour, noValue, hourly},
		design{table, eachLine, eachDay, 0, noValue, timed},
		design{table, eachLine, eachDayType, 0, noValue, timed},
		design{table, eachLine, allDays, 0, noValue, timed},
		design{table, everywhere, eachDay, 0, noValue, timed})
	if table != scan.Journeys {
		designs = append(designs, design{table, eachSlot, eachDayType, 0, noValue, extremes}, design{table, eachStop, allDays, 0, noValue, extremes})
	}
	for _, column := range columns {
		designs = append(designs,
			design{table, eachLine, eachDay, 0, column, counts},
			design{table, eachLine, eachDayType, 0, column, counts},
			design{table, everywhere, eachDay, 0, column, counts})
	}
	return designs
}

// measuresOf returns Count, and each function of each column.
func measuresOf(columns []scan.Column, functions ...scan.Function) []scan.Measure {
	measures := []scan.Measure{{Function: scan.Count}}
	for _, column := range columns {
		for _, function := range functions {
			measures = append(measures, scan.Measure{Function: function, Column: column})
		}
	}
	return measures
}

func (x *Index) buildRollUps(every bool) error {
	for _, table := range []scan.Table{scan.Journeys, scan.StopBoardings, scan.JourneyLoad} {
		if x.RowCount(table) == 0 {
			continue
		}
		for _, d := range designsOf(table) {
			size := x.emptyRollUp(d).size()
			if size > maxRollUpCells || !every && (size*rowsPerCell > float64(x.RowCount(table)) || x.hasAsSmallByDay(d)) {
				continue
			}
			if err := x.addRollUp(d); err != nil {
				return err
			}
		}
	}
	return nil
}

// hasAsSmallByDay reports whether there is a roll-up like the design but for each day, with hardly more cells.
func (x *Index) hasAsSmallByDay(d design) bool {
	return d.days != eachDay && x.net.DayCount() <= 2*x.emptyRollUp(d).dayBins && slices.ContainsFunc(x.rollUps, func(r *rollUp) bool {
		return r.days == eachDay && r.table == d.table && r.place == d.place && r.timeUnit == d.timeUnit && r.value == d.value
	})
}

func (x *Index) everyDay() network.Span { return network.Span{End: x.net.DayCount()} }

// addRollUp builds a roll-up by scanning the index. It leaves out one whose totals are too far apart to pack.
func (x *Index) addRollUp(d design) error {
	b := &rollUpBuilder{Index: x, rollUp: x.emptyRollUp(d)}
	for _, measure := range d.measures {
		b.totals = append(b.totals, slices.Repeat([]int64{neutral(measure.Function)}, int(b.size())))
	}
	dates := make([]scan.Set, dayTypes)
	for day := range x.net.DayCount() {
		bin, date := 0, int64(x.net.Date(day))
		if d.days == eachDayType {
			bin = dayType(transit.Date(date))
		}
		dates[bin] = dates[bin].Append(scan.Range{First: date, Last: date})
	}
	for b.dayType = range dates {
		query := &scan.Query{
			Table: d.table, Where: []scan.Box{{{Column: scan.ServiceDate, In: dates[b.dayType]}}},
			Keys: d.keys(), Measures: d.measures, Grouped: true,
		}
		if err := x.Scan(context.Background(), query, nil, func() Sink { return b }); err != nil {
			return err
		}
	}
	for i, totals := range b.totals {
		if fillEmptyCells(totals, b.totals[0], d.measures[i].Function) >= 1<<pack.WindowBits {
			return nil
		}
		b.rollUp.totals = append(b.rollUp.totals, pack.NewInts(totals))
	}
	x.rollUps = append(x.rollUps, b.rollUp)
	return nil
}

func (d design) keys() []scan.Key {
	keys := [...][]scan.Key{
		eachLine: {{Column: scan.Line}}, eachStop: {{Column: scan.Stop}}, eachSlot: {{Column: scan.Line}, {Column: scan.StopPosition}},
	}[d.place]
	if d.days == eachDay {
		keys = append(keys, scan.Key{Column: scan.ServiceDate})
	}
	if d.timeUnit > 0 && d.days == eachDay {
		keys = append(keys, scan.Key{Column: scan.DepartureTime, Bucket: d.timeUnit})
	} else if d.timeUnit > 0 {
		keys = append(keys, scan.Key{Column: scan.TimeOfDay, Bucket: d.timeUnit})
	}
	if d.value != noValue {
		keys = append(keys, scan.Key{Column: d.value})
	}
	return keys
}

// fillEmptyCells gives the cells with no rows a Min or Max that loses to every other and takes no more bits.
// It returns how far apart the totals then are.
func fillEmptyCells(totals, counts []int64, function scan.Function) uint64 {
	if function == scan.Min || function == scan.Max {
		opposite := scan.Min + scan.Max - function
		loser := neutral(opposite)
		for cell, total := range totals {
			if counts[cell] > 0 {
				loser = combine(opposite, loser, total)
			}
		}
		for cell := range totals {
			if counts[cell] == 0 {
				totals[cell] = loser
			}
		}
	}
	return uint64(slices.Max(totals) - slices.Min(totals))
}

// rollUpBuilder is the sink for the keys of a design.
type rollUpBuilder struct {
	*Index
	*rollUp
	dayType int
	mutex   sync.Mutex
	totals  [][]int64
}

func (b *rollUpBuilder) Add(batch *scan.Batch) bool {
	var buffer [scan.BatchSize]int32
	cells, keys := buffer[:batch.Len], b.keys()
	for i, key := range keys {
		b.locate(cells, key.Column, batch.Columns[i])
	}
	first := b.cell(b.dayType, 0, 0)
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for i, measure := range b.measures {
		scatter(measure.Function, b.totals[i], first, cells, batch.Columns[len(keys)+i])
	}
	return true
}

// locate adds one key's part to each row's cell.
func (b *rollUpBuilder) locate(cells []int32, key scan.Column, values []int64) {
	last, part := int64(scan.Null), 0
	for row, value := range values {
		if value != last {
			last, part = value, b.partOf(key, value)
		}
		cells[row] += int32(part)
	}
}

// partOf returns what a key's value adds to the number of a cell.
func (b *rollUpBuilder) partOf(key scan.Column, value int64) int {
	switch {
	case key == scan.Line && b.place == eachSlot:
		return b.net.FirstSlot(int(value)) - 1
	case key == scan.ServiceDate:
		cell := b.cell(b.net.FirstDayFrom(value), 0, 0)
		if b.timeUnit > 0 {
			// DepartureTime adds the steps since 1970. This takes away those before midnight, and any overflow with them.
			cell -= b.cell(0, int(value*secondsPerDay/b.timeUnit), 0)
		}
		return cell
	case timeColumns.Has(key):
		return b.cell(0, b.times.index(value), 0)
	case isValue(key):
		return b.cell(0, 0, b.values.index(value))
	default:
		return int(value)
	}
}
