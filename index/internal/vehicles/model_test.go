package vehicles

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"ridewire/index/internal/network"
	"ridewire/internal/reference"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

var tableNames = map[scan.Table]string{scan.Journeys: "journeys", scan.StopBoardings: "stop_boardings", scan.JourneyLoad: "journey_load"}

var columnsByName = map[string]scan.Column{
	"service_date": scan.ServiceDate, "route_id": scan.Route, "direction_id": scan.Direction, "line_id": scan.Line,
	"journey_no": scan.JourneyNo, "gtfs_trip_id": scan.GTFSTrip, "stop_position": scan.StopPosition, "stop_id": scan.Stop,
	"next_stop_id": scan.NextStop, "departure_time": scan.DepartureTime, "departure_hour": scan.DepartureHour,
	"boardings": scan.Boardings, "alightings": scan.Alightings, "load": scan.Load,
}

// segment is an index with the sections that it reads.
type segment struct {
	*Index
	sections []Section
}

func buildSegment(schedule *transit.Schedule, days []*transit.Day, options Options) (*segment, error) {
	compiled, err := network.Compile(schedule)
	if err != nil {
		return nil, err
	}
	net, err := compiled.Build(days)
	if err != nil {
		return nil, err
	}
	sections, err := Build(net, days, options)
	if err != nil {
		return nil, err
	}
	x, err := Open(net.Network, finderOf(sections))
	return &segment{x, sections}, err
}

func mustBuild(t testing.TB, schedule *transit.Schedule, days []*transit.Day, options Options) *segment {
	t.Helper()
	s, err := buildSegment(schedule, days, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// plainTable is a reference table in local codes.
type plainTable struct {
	table   scan.Table
	columns []scan.Column
	rows    [][scan.ColumnCount]int64
}

func plainTables(net *network.Network, schedule *transit.Schedule, days []*transit.Day) []*plainTable {
	codes := map[scan.Coding]map[string]int64{scan.StopID: {}, scan.RouteID: {}, scan.LineID: {}, scan.GTFSTripID: {}}
	decoded := net.DecodeNetwork()
	for i, stop := range decoded.Stops {
		codes[scan.StopID][stop.ID] = int64(i)
	}
	for i, route := range decoded.Routes {
		codes[scan.RouteID][route.ID] = int64(i)
	}
	for i, line := range decoded.Lines {
		codes[scan.LineID][line.ID] = int64(i)
	}
	for i := range net.TripCount() {
		codes[scan.GTFSTripID][net.TripID(i)] = int64(i)
	}
	all := reference.Tables(schedule, days)
	var tables []*plainTable
	for table := scan.Journeys; table <= scan.JourneyLoad; table++ {
		source, plain := all[tableNames[table]], &plainTable{table: table}
		for _, column := range source.Columns {
			plain.columns = append(plain.columns, columnsByName[column.Name])
		}
		for _, values := range source.Rows {
			var row [scan.ColumnCount]int64
			for i, column := range plain.columns {
				switch value := values[i].(type) {
				case nil:
					row[column] = scan.Null
				case string:
					row[column] = codes[column.Coding()][value]
				default:
					row[column] = value.(int64)
				}
			}
			row[scan.DepartureTime] /= 1e6
			row[scan.TimeOfDay] = row[scan.DepartureTime] % secondsPerDay
			plain.rows = append(plain.rows, row)
		}
		plain.columns = append(plain.columns, scan.TimeOfDay)
		tables = append(tables, plain)
	}
	return tables
}

// result is a query's rows. As a sink, it keeps what it is given.
type result struct {
	mutex sync.Mutex
	rows  [][]int64
}

func (r *result) sink() Sink { return r }

func (r *result) Add(batch *scan.Batch) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for i := range batch.Len {
		row := make([]int64, len(batch.Columns))
		for k, column := range batch.Columns {
			row[k] = column[i]
		}
		r.rows = append(r.rows, row)
	}
	return true
}

// finished sorts the rows, merges the parts of groups, and keeps only what Top asks for.
func (r *result) finished(q *scan.Query) [][]int64 {
	slices.SortFunc(r.rows, slices.Compare)
	if !q.Grouped {
		return r.rows
	}
	var groups [][]int64
	keys := len(q.Keys)
	for _, row := range r.rows {
		if len(groups) == 0 || !slices.Equal(groups[len(groups)-1][:keys], row[:keys]) {
			groups = append(groups, row)
			continue
		}
		for i, measure := range q.Measures {
			switch total := &groups[len(groups)-1][keys+i]; measure.Function {
			case scan.Min:
				*total = min(*total, row[keys+i])
			case scan.Max:
				*total = max(*total, row[keys+i])
			default:
				*total += row[keys+i]
			}
		}
	}
	if q.Top != nil && len(groups) > q.Top.N {
		column := keys + q.Top.Measure
		last := slices.SortedFunc(slices.Values(groups), func(a, b []int64) int { return cmp.Compare(b[column], a[column]) })[q.Top.N-1][column]
		groups = slices.DeleteFunc(groups, func(row []int64) bool { return row[column] < last })
	}
	return groups
}

// answer evaluates a query row by row.
func (t *plainTable) answer(q *scan.Query) [][]int64 {
	var r result
	for i := range t.rows {
		row := &t.rows[i]
		if !slices.ContainsFunc(q.Where, func(box scan.Box) bool {
			return !slices.ContainsFunc(box, func(c scan.Condition) bool { return !c.In.Contains(row[c.Column]) })
		}) {
			continue
		}
		out := make([]int64, 0, len(q.Keys)+len(q.Measures))
		for _, key := range q.Keys {
			out = append(out, row[key.Column]-row[key.Column]%max(key.Bucket, 1))
		}
		for _, measure := range q.Measures {
			if out = append(out, row[measure.Column]); measure.Function == scan.Count {
				out[len(out)-1] = 1
			}
		}
		r.rows = append(r.rows, out)
	}
	return r.finished(q)
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// randomSet takes its edges from beside real values or from round times, where mistakes are.
func (t *plainTable) randomSet(random *rand.Rand, column scan.Column) scan.Set {
	unit := int64(1)
	if column == scan.DepartureTime || column == scan.TimeOfDay {
		unit = pick[int64](random, 1, quarterHour, secondsPerHour, secondsPerDay)
	}
	edge := func() int64 {
		return (max(pick(random, t.rows...)[column], scan.Null+1) + pick[int64](random, -1, 0, 0, 1)) / unit * unit
	}
	var set scan.Set
	for range pick(random, 1, 1, 2, 4) {
		a, b := edge(), edge()
		set = set.Union(pick(random, scan.Between(min(a, b), max(a, b)+unit-1), scan.Between(a, a+unit-1), scan.Between(a, math.MaxInt64)))
	}
	if column == scan.ServiceDate && random.IntN(3) == 0 {
		set = nil
		for date := t.rows[0][column] - 40; date < t.rows[0][column]+40; date++ {
			if dayType(transit.Date(date)) == 0 {
				set = set.Append(scan.Range{First: date, Last: date})
			}
		}
	}
	return pick(random, set, set, set.Complement())
}

func (t *plainTable) randomQuery(random *rand.Rand) *scan.Query {
	someColumns := func(counts ...int) []scan.Column {
		columns := slices.Clone(t.columns)
		random.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
		return columns[:min(pick(random, counts...), len(columns))]
	}
	var box scan.Box
	for _, column := range someColumns(0, 1, 1, 1, 2, 2, 4) {
		box = append(box, scan.Condition{Column: column, In: t.randomSet(random, column)})
	}
	q := &scan.Query{Table: t.table, Where: []scan.Box{box}, Grouped: random.IntN(8) > 0}
	if len(box) > 1 && random.IntN(3) == 0 {
		q.Where = append(q.Where, scan.Box{{Column: box[0].Column, In: box[0].In.Complement()}, {Column: box[1].Column, In: t.randomSet(random, box[1].Column)}})
	}
	keys := someColumns(0, 1, 1, 1, 2, 2, 3, 20)
	if random.IntN(10) == 0 {
		keys = append(keys[:min(len(keys), 1)], scan.Line, scan.ServiceDate, scan.JourneyNo)
	}
	for _, column := range keys {
		key := scan.Key{Column: column}
		if column == scan.DepartureTime || column == scan.TimeOfDay {
			key.Bucket = pick[int64](random, 0, 60, quarterHour, secondsPerHour, 2*secondsPerHour, secondsPerDay)
		}
		q.Keys = append(q.Keys, key)
	}
	if q.Grouped {
		t.addMeasures(random, q)
	}
	return q
}

func (t *plainTable) addMeasures(random *rand.Rand, q *scan.Query) {
	values := slices.DeleteFunc(slices.Clone(t.columns), func(column scan.Column) bool { return !isValue(column) })
	choices := slices.Concat(measuresOf(values, scan.Sum, scan.Sum, scan.Sum, scan.Min, scan.Max, scan.Max),
		measuresOf([]scan.Column{scan.DepartureTime}, pick(random, scan.Min, scan.Max)))
	for range pick(random, 0, 1, 1, 1, 2, 3) {
		q.Measures = append(q.Measures, pick(random, choices...))
	}
	if len(q.Measures) > 0 && random.IntN(3) == 0 {
		q.Top = &scan.Top{Measure: random.IntN(len(q.Measures)), N: pick(random, 1, 3, 20)}
	}
}
