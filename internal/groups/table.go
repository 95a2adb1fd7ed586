// Package groups aggregates rows of integers by their keys, for the index and for the planner.
//
// A row is some keys and then some measures, held as columns. A group has the same form as a row, so the parts of
// a group merge just as rows do, and a row that is not worth merging can be handed on as a group of its own.
//
//	Numbering    gives each tuple of keys a number
//	Table        adds the measures of each number
//	Aggregation  gives each goroutine a Table that stays in the processor's cache, and makes whole groups of them
package groups

import (
	"math"
	"slices"
)

// Function is a way to merge two values of a measure.
type Function uint8

// The functions. SumFloats takes the bits of float64s.
const (
	Sum Function = iota
	Min
	Max
	SumFloats
)

// neutral returns the value that merging leaves no trace of.
func (f Function) neutral() int64 {
	return [...]int64{Sum: 0, Min: math.MaxInt64, Max: math.MinInt64, SumFloats: 0}[f]
}

// Layout describes rows.
type Layout struct {
	Keys     int
	Measures []Function
	// Null is the value of a key that is NULL.
	Null int64
	// Adjacent says that all rows come in one batch, with those of a group next to each other.
	Adjacent bool
}

// Rows takes so many rows, as columns that it must neither change nor keep. An error stops what calls it.
type Rows = func(columns [][]int64, rows int) error

// BatchSize is the most rows that are handed on at once.
const BatchSize = 2048

// Table holds one row for each group.
type Table struct {
	Numbering
	Measures [][]int64

	functions []Function
	adjacent  bool
	numbers   []uint32
	view      [][]int64
}

// Reset empties the table but keeps its memory.
func (t *Table) Reset(layout Layout) {
	t.Numbering.Reset(layout.Keys, layout.Null)
	t.functions, t.adjacent, t.Measures = layout.Measures, layout.Adjacent, resize(t.Measures, len(layout.Measures))
	t.empty()
}

func (t *Table) empty() {
	t.Numbering.empty()
	for i := range t.Measures {
		t.Measures[i] = t.Measures[i][:0]
	}
}

// Add merges rows into their groups. A measure's column may be nil, for values that would change nothing.
func (t *Table) Add(columns [][]int64, rows int) {
	if rows == 0 {
		return
	}
	t.numbers = resize(t.numbers, rows)
	if t.adjacent {
		t.numberRuns(t.numbers, columns)
	} else {
		t.Number(t.numbers, columns)
	}
	for i, function := range t.functions {
		old := len(t.Measures[i])
		totals := slices.Grow(t.Measures[i], t.Count-old)[:t.Count]
		fill(totals[old:], function.neutral())
		t.Measures[i] = totals
		if values := columns[len(t.Keys)+i]; values != nil {
			merge(function, totals, t.numbers, values[:rows])
		}
	}
}

func fill(values []int64, value int64) {
	for i := range values {
		values[i] = value
	}
}

func merge(function Function, totals []int64, groups []uint32, values []int64) {
	values = values[:len(groups)]
	switch function {
	case Sum:
		for i, group := range groups {
			totals[group] += values[i]
		}
	case Min:
		for i, group := range groups {
			totals[group] = min(totals[group], values[i])
		}
	case Max:
		for i, group := range groups {
			totals[group] = max(totals[group], values[i])
		}
	case SumFloats:
		for i, group := range groups {
			totals[group] = int64(math.Float64bits(math.Float64frombits(uint64(totals[group])) + math.Float64frombits(uint64(values[i]))))
		}
	}
}

// Each hands on the groups in batches.
func (t *Table) Each(do Rows) error {
	for start := 0; start < t.Count; start += BatchSize {
		end := min(start+BatchSize, t.Count)
		t.view = t.slice(t.view, start, end)
		if err := do(t.view, end-start); err != nil {
			return err
		}
	}
	return nil
}

// slice returns the columns of the groups from start up to end, in the memory of view.
func (t *Table) slice(view [][]int64, start, end int) [][]int64 {
	view = view[:0]
	for _, columns := range [2][][]int64{t.Keys, t.Measures} {
		for _, column := range columns {
			view = append(view, column[start:end])
		}
	}
	return view
}

// mergeTable adds the groups of another table.
func (t *Table) mergeTable(other *Table) {
	_ = other.Each(func(columns [][]int64, rows int) error { // which cannot fail
		t.Add(columns, rows)
		return nil
	})
}
