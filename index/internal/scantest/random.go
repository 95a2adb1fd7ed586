package scantest

import (
	"math"
	"math/rand/v2"
	"slices"

	"ridewire/internal/scan"
)

// Pick returns one of the choices.
func Pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func isTime(column scan.Column) bool {
	return column.Coding() == scan.Seconds || column == scan.TimeOfDay
}

// RandomQuery returns a valid query on a table that has rows.
func (t *Table) RandomQuery(random *rand.Rand) *scan.Query {
	// Half of the queries keep to the columns that are most asked about, so that they meet in many combinations.
	columns := slices.Clone(t.Columns)
	if random.IntN(2) == 0 {
		columns = slices.DeleteFunc(columns, func(c scan.Column) bool { return c.Coding() == scan.Number || isTime(c) })
	}
	some := func(counts ...int) []scan.Column {
		random.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
		return columns[:min(Pick(random, counts...), len(columns))]
	}
	q := &scan.Query{Table: t.Table, Where: t.randomBoxes(random, some(0, 1, 1, 1, 2, 2, 3, 4)), Grouped: random.IntN(8) > 0}
	for _, column := range some(0, 1, 1, 1, 2, 2, 3, 20) {
		key := scan.Key{Column: column}
		if isTime(column) {
			key.Bucket = Pick[int64](random, 0, 60, 900, 3600, 7200, secondsPerDay)
		}
		q.Keys = append(q.Keys, key)
	}
	if q.Grouped {
		t.addMeasures(random, q)
	}
	return q
}

func (t *Table) randomBoxes(random *rand.Rand, columns []scan.Column) []scan.Box {
	var box scan.Box
	example := Pick(random, t.Rows...)
	for _, column := range columns {
		box = append(box, scan.Condition{Column: column, In: Pick(random, t.randomSet(random, column), t.randomSet(random, column), scan.SetOf(example[column]))})
	}
	if len(box) < 2 || random.IntN(3) > 0 {
		return []scan.Box{box}
	}
	return []scan.Box{box, {{Column: box[0].Column, In: box[0].In.Complement()}, {Column: box[1].Column, In: t.randomSet(random, box[1].Column)}}}
}

// randomSet takes its edges from beside real values or from round times, where mistakes are.
func (t *Table) randomSet(random *rand.Rand, column scan.Column) (set scan.Set) {
	unit := int64(1)
	if isTime(column) {
		unit = Pick[int64](random, 1, 900, 3600, secondsPerDay)
	}
	edge := func() int64 {
		return (max(Pick(random, t.Rows...)[column], scan.Null+1) + Pick[int64](random, -1, 0, 0, 1)) / unit * unit
	}
	for range Pick(random, 1, 1, 2, 4) {
		a, b := edge(), edge()
		set = set.Union(Pick(random, scan.Between(min(a, b), max(a, b)+unit-1), scan.Between(a, a+unit-1), scan.Between(a, math.MaxInt64)))
	}
	return Pick(random, set, set, set.Complement())
}

func (t *Table) addMeasures(random *rand.Rand, q *scan.Query) {
	count := scan.Measure{Function: scan.Count}
	choices := []scan.Measure{count, count, count, {Function: Pick(random, scan.Min, scan.Max), Column: scan.DepartureTime}}
	for _, column := range []scan.Column{scan.Boardings, scan.Alightings, scan.Load, scan.Passengers, scan.RideTime, scan.StopsRidden} {
		for _, function := range []scan.Function{scan.Sum, scan.Sum, scan.Sum, scan.Sum, scan.Sum, scan.Min, scan.Max} {
			if slices.Contains(t.Columns, column) {
				choices = append(choices, scan.Measure{Function: function, Column: column})
			}
		}
	}
	for range Pick(random, 0, 1, 1, 1, 2, 3) {
		q.Measures = append(q.Measures, Pick(random, choices...))
	}
	if len(q.Measures) > 0 && random.IntN(3) == 0 {
		q.Top = &scan.Top{Measure: random.IntN(len(q.Measures)), N: Pick(random, 1, 3, 20)}
	}
}
