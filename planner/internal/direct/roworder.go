package direct

import (
	"cmp"
	"math"
	"slices"

	"ridewire/internal/groups"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A rowOrder compares the rows of one batch by some keys. It gives each key's values integers in the same order.
type rowOrder struct {
	ranks [][]int64 // for each key, by row

	// These are for rankValues, which numbers the codes.
	codes    groups.Numbering
	numbers  []uint32
	sorted   []int32
	byNumber []int64
}

// reset takes the keys' values from some columns of a batch.
func (o *rowOrder) reset(in *vector.Batch, keys []plan.SortKey, columns []int) {
	o.ranks = slices.Grow(o.ranks[:0], len(keys))[:len(keys)]
	for k, key := range keys {
		v, ranks := in.Columns[columns[k]], vector.Resize(&o.ranks[k], in.Len)
		copy(ranks, v.Codes)
		if v.Dictionary != nil && !v.Dictionary.Sorted {
			o.rankValues(ranks, v)
		}
		for row := 0; v.Dictionary == nil && key.Expr.Type.Kind == sqltype.FloatKind && row < len(ranks); row++ {
			ranks[row] = orderedFloat(ranks[row]) - ranks[row]>>63 // which moves -0 up to 0
		}
		null := int64(math.MaxInt64)
		if key.NullsFirst {
			null = math.MinInt64
		}
		for row, code := range v.Codes {
			if code == vector.Null {
				ranks[row] = null
			} else if key.Descending {
				ranks[row] = -ranks[row]
			}
		}
	}
}

// rankValues is for a vector whose codes do not order as its values do. It sorts each different code once.
func (o *rowOrder) rankValues(ranks []int64, v vector.Vector) {
	o.codes.Reset(1, vector.Null)
	o.codes.Number(vector.Resize(&o.numbers, len(ranks)), [][]int64{v.Codes})
	codes := o.codes.Keys[0]
	compare := func(a, b int32) int {
		return sqltype.Compare(v.Dictionary.Values[codes[a]], v.Dictionary.Values[codes[b]])
	}
	o.sorted = o.sorted[:0]
	for number, code := range codes {
		if code != vector.Null {
			o.sorted = append(o.sorted, int32(number))
		}
	}
	slices.SortFunc(o.sorted, compare)
	byNumber := vector.Resize(&o.byNumber, len(codes))
	for i, number := range o.sorted {
		byNumber[number] = int64(i)
		if i > 0 && compare(o.sorted[i-1], number) == 0 {
			byNumber[number] = byNumber[o.sorted[i-1]]
		}
	}
	for row, number := range o.numbers {
		ranks[row] = byNumber[number]
	}
}

func (o *rowOrder) compare(a, b int32) int {
	for _, ranks := range o.ranks {
		if ranks[a] != ranks[b] {
			return cmp.Compare(ranks[a], ranks[b])
		}
	}
	return 0
}

// fewRows covers nearly all runs. Inserting so many beats the calls of a general sort.
const fewRows = 96

// sort puts some rows in order, and leaves peers as they are.
func (o *rowOrder) sort(rows []int32) {
	if len(o.ranks) == 0 {
		return
	}
	if len(rows) > fewRows {
		slices.SortStableFunc(rows, o.compare)
		return
	}
	first := o.ranks[0]
	for i, row := range rows {
		rank := first[row]
		for ; i > 0 && (first[rows[i-1]] > rank || first[rows[i-1]] == rank && o.compare(rows[i-1], row) > 0); i-- {
			rows[i] = rows[i-1]
		}
		rows[i] = row
	}
}

// sortAll returns all of so many rows in order, with peers as they were. It sorts by one key after another, from the
// last, and by a byte of the ranks at a time.
func (o *rowOrder) sortAll(count int) []int32 {
	rows, spare := make([]int32, count), make([]int32, count)
	for row := range rows {
		rows[row] = int32(row)
	}
	if count <= fewRows {
		o.sort(rows)
		return rows
	}
	for _, ranks := range slices.Backward(o.ranks) {
		least, differing := slices.Min(ranks), uint64(0)
		for _, rank := range ranks {
			differing |= uint64(rank - least)
		}
		for shift := 0; differing>>shift != 0; shift += 8 {
			if uint8(differing>>shift) != 0 {
				sortByByte(spare, rows, ranks, least, shift)
				rows, spare = spare, rows
			}
		}
	}
	return rows
}

func sortByByte(dst, rows []int32, ranks []int64, least int64, shift int) {
	var next [256]int32
	for _, rank := range ranks {
		next[uint8(uint64(rank-least)>>shift)]++
	}
	start := int32(0)
	for digit, count := range next {
		next[digit], start = start, start+count
	}
	for _, row := range rows {
		digit := uint8(uint64(ranks[row]-least) >> shift)
		dst[next[digit]] = row
		next[digit]++
	}
}
