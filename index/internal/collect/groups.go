package collect

import (
	"math"
	"math/bits"
	"slices"

	"ridewire/internal/scan"
)

// groups aggregates rows by their keys. Groups are numbered as they first appear, and held as result columns.
//
// A hash table finds each row's group. It starts small, so a query with few rows pays for few. Once enough rows
// have come to pay for clearing an array with a place for every possible code, that array takes over.
type groups struct {
	coder    *coder
	keys     int
	measures []scan.Measure

	columns     [][]int64
	count, rows int

	slots []slot   // open addressing; the length is a power of two
	dense []uint32 // by code, the group's number plus one

	// For the rows of the current batch.
	codes   [scan.BatchSize]uint64
	numbers [scan.BatchSize]uint32
	firsts  [scan.BatchSize]uint16 // the rows that began new groups
	touched uint32
}

type slot struct {
	code  uint64
	group uint32 // its number plus one, or 0 in an empty slot
}

const (
	goldenRatio = 0x9e3779b97f4a7c15
	// maxDenseCodes is about where the array stops beating a hash table of the groups that exist.
	maxDenseCodes = 1 << 22
	// denseCodesPerRow is how many places of the array can be cleared in the time that it saves on a row.
	denseCodesPerRow = 32
	// cachedSlots is the largest hash table that is expected to stay in the processor's cache.
	cachedSlots = 1 << 15
	// maxIdleGroups is the most groups whose memory is kept for the next query.
	maxIdleGroups = 1 << 18
)

// bytesPerGroup allows for a table that is between a third and two thirds full, and for spare capacity.
func bytesPerGroup(columns int) int { return 32 + 10*columns }

func (g *groups) reset(coder *coder, query *scan.Query) {
	g.coder, g.keys, g.measures = coder, len(query.Keys), query.Measures
	width := g.keys + len(g.measures)
	g.columns = slices.Grow(g.columns[:0], width)[:width]
	g.slots, g.dense, g.rows = g.slots[:0], g.dense[:0], 0
	g.empty()
}

func (g *groups) empty() {
	for i := range g.columns {
		g.columns[i] = g.columns[i][:0]
	}
	clear(g.slots)
	clear(g.dense)
	g.count = 0
}

func (g *groups) release() {
	if g.measures = nil; len(g.columns) > 0 && cap(g.columns[0]) > maxIdleGroups {
		g.columns, g.slots, g.dense = nil, nil, nil
	}
}

// add aggregates a batch of rows, or of parts of groups.
func (g *groups) add(batch *scan.Batch) {
	codes, before := g.codes[:batch.Len], g.count
	g.coder.encode(codes, batch.Columns)
	g.rows += batch.Len
	if size := g.coder.size; len(g.dense) == 0 && size <= maxDenseCodes && size <= uint64(g.rows)*denseCodesPerRow {
		g.makeDense()
	}
	if len(g.dense) > 0 {
		g.findDense(codes)
	} else {
		g.findHashed(codes, batch)
	}
	g.begin(batch, g.firsts[:g.count-before])
	for i, measure := range g.measures {
		accumulate(measure.Function, g.columns[g.keys+i], g.numbers[:batch.Len], batch.Columns[g.keys+i])
	}
}

func (g *groups) makeDense() {
	g.dense = zeroed(g.dense, int(g.coder.size))
	for _, s := range g.slots {
		if s.group != 0 {
			g.dense[s.code] = s.group
		}
	}
	g.slots = g.slots[:0]
}

func zeroed[T any](spare []T, length int) []T {
	if length > cap(spare) {
		return make([]T, length)
	}
	clear(spare[:length])
	return spare[:length]
}

func (g *groups) findDense(codes []uint64) {
	dense, count := g.dense, g.count
	for row, code := range codes {
		if dense[code] == 0 {
			g.firsts[count-g.count] = uint16(row)
			count++
			dense[code] = uint32(count)
		}
		g.numbers[row] = dense[code] - 1
	}
	g.count = count
}

func (g *groups) findHashed(codes []uint64, batch *scan.Batch) {
	g.reserve(g.count + len(codes))
	slots, count, exact := g.slots, g.count, g.coder.exact()
	mask, shift := uint64(len(slots)-1), shiftFor(slots)
	if len(slots) > cachedSlots {
		// With no branch between them these loads overlap, so the probes below find their slots in the cache.
		var touched uint32
		for _, code := range codes {
			touched |= slots[code*goldenRatio>>shift].group
		}
		g.touched = touched
	}
	for row, code := range codes {
		for place := code * goldenRatio >> shift; ; place = (place + 1) & mask {
			s := &slots[place]
			if s.group == 0 {
				g.firsts[count-g.count] = uint16(row)
				count++
				*s = slot{code, uint32(count)}
			} else if s.code != code || !exact && !g.sameKeys(int(s.group-1), batch, row) {
				continue
			}
			g.numbers[row] = s.group - 1
			break
		}
	}
	g.count = count
}

func shiftFor(slots []slot) uint { return uint(bits.LeadingZeros64(uint64(len(slots)-1))) & 63 }

// sameKeys compares a row with a group, which an earlier row of the same batch may have begun.
func (g *groups) sameKeys(group int, batch *scan.Batch, row int) bool {
	columns := g.columns
	if group >= g.count {
		columns, group = batch.Columns, int(g.firsts[group-g.count])
	}
	for k := range g.keys {
		if columns[k][group] != batch.Columns[k][row] {
			return false
		}
	}
	return true
}

// reserve makes the hash table large enough for so many groups.
func (g *groups) reserve(count int) {
	needed := count + count/2 + 1
	if needed <= len(g.slots) {
		return
	}
	old, length := g.slots, 1<<bits.Len(uint(needed))
	if len(old) == 0 {
		g.slots = zeroed(old, length)
		return
	}
	g.slots = make([]slot, length)
	// A slot's place is the top bits of its hash, so this writes the new table from front to back.
	mask, shift := uint64(length-1), shiftFor(g.slots)
	for _, s := range old {
		if s.group == 0 {
			continue
		}
		place := s.code * goldenRatio >> shift
		for g.slots[place].group != 0 {
			place = (place + 1) & mask
		}
		g.slots[place] = s
	}
}

// begin appends new groups, with their rows' keys and with measures that any value replaces.
func (g *groups) begin(batch *scan.Batch, rows []uint16) {
	if len(rows) == 0 {
		return
	}
	for i, column := range g.columns {
		if g.count > cap(column) {
			column = slices.Grow(column, max(len(rows), len(column)/2))
		}
		g.columns[i] = column[:g.count]
		added := g.columns[i][len(column):]
		if i < g.keys {
			for j, row := range rows {
				added[j] = batch.Columns[i][row]
			}
			continue
		}
		start := [...]int64{scan.Min: math.MaxInt64, scan.Max: math.MinInt64}[g.measures[i-g.keys].Function]
		for j := range added {
			added[j] = start
		}
	}
}

func accumulate(function scan.Function, totals []int64, groups []uint32, values []int64) {
	values = values[:len(groups)]
	switch function {
	case scan.Min:
		for i, group := range groups {
			totals[group] = min(totals[group], values[i])
		}
	case scan.Max:
		for i, group := range groups {
			totals[group] = max(totals[group], values[i])
		}
	default:
		for i, group := range groups {
			totals[group] += values[i]
		}
	}
}
