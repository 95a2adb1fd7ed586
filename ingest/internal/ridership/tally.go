package ridership

import (
	"fmt"
	"math"
	"time"

	"ridewire/ingest/internal/scratch"
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// rowID is an input's number and a line in it. Rows sort in file order.
type rowID uint64

const lineBits = 36

func newRowID(input int, line int64) rowID { return rowID(input)<<lineBits | rowID(line) }

func (id rowID) input() int { return int(id >> lineBits) }

func (id rowID) line() int64 { return int64(id & (1<<lineBits - 1)) }

// occurrences counts the rows to which something happened, and remembers the first in file order.
type occurrences struct {
	count  int64
	first  rowID
	detail string
}

func (o *occurrences) noteRow(row rowID) (isFirst bool) {
	if o.count++; o.count > 1 && o.first < row {
		return false
	}
	o.first, o.detail = row, ""
	return true
}

// note counts a worker's current row, and quotes one of its fields if it is the first.
func (o *occurrences) note(w *rowReader, field tabular.Field) (isFirst bool) {
	if isFirst = o.noteRow(w.rowID()); isFirst && w.in.Has(field) {
		o.detail = ", " + w.row.Quote(field)
	}
	return isFirst
}

func (o *occurrences) add(other occurrences) {
	if other.count > 0 && (o.count == 0 || other.first < o.first) {
		o.first, o.detail = other.first, other.detail
	}
	o.count += other.count
}

func (o *occurrences) example(in *input) string { return in.Place(o.first.line()) + o.detail }

type dateRange struct{ first, last transit.Date }

var noDates = dateRange{math.MaxInt32, math.MinInt32}

func (d *dateRange) include(date transit.Date) { d.add(dateRange{date, date}) }

func (d *dateRange) add(other dateRange) {
	d.first, d.last = min(d.first, other.first), max(d.last, other.last)
}

func (d dateRange) covers(date transit.Date) bool { return d.first <= date && date <= d.last }

func (d dateRange) String() string {
	if d.first == d.last {
		return d.first.String()
	}
	return fmt.Sprintf("%s to %s", d.first, d.last)
}

// gapHistogram counts gaps by the second up to an hour, and by the minute up to a day.
type gapHistogram struct {
	counts  [3600 + 23*60 + 1]int64
	longest int32
}

func (h *gapHistogram) add(gap int32) {
	h.longest = max(h.longest, gap)
	h.counts[gapBucket(gap)]++
}

// move corrects a gap that was added.
func (h *gapHistogram) move(from, to int32) {
	h.counts[gapBucket(from)]--
	h.add(to)
}

func gapBucket(gap int32) int32 {
	if gap > 3600 {
		return 3600 + (min(gap, secondsPerDay)-3600)/60
	}
	return gap
}

func (h *gapHistogram) summary() (gaps Gaps) {
	for _, count := range h.counts {
		gaps.Taps += count
	}
	percentile := func(percent int64) time.Duration {
		bucket := 0
		for below := h.counts[0]; below*100 < gaps.Taps*percent; below += h.counts[bucket] {
			bucket++
		}
		return time.Duration(min(bucket, 3600)+60*max(bucket-3600, 0)) * time.Second
	}
	gaps.Median, gaps.Percentile95, gaps.Longest = percentile(50), percentile(95), time.Duration(h.longest)*time.Second
	return gaps
}

// tally is what one goroutine has seen.
type tally struct {
	Totals
	rejections   [reasonCount]occurrences
	rejects      *scratch.Writer[int64, rejectRecord]
	seen, stored dateRange
	gaps         gapHistogram

	readings                                          [afterMidnight + 1]occurrences
	fitsNamedFeed, cancelledRiders, unknownConditions occurrences
	repeatedCalls, longTrips, transfersFromNothing    occurrences
	repeatedRows, repeatedFiles                       occurrences
	turnedBack, unmetExits, placelessTaps             occurrences
	joinedExits                                       int64
	hasFractions                                      bool
	boardings, alightings, weights                    rounding
}

func (r *Reader) newTally() *tally {
	return &tally{rejects: r.rejected.NewWriter(), seen: noDates, stored: noDates}
}

// add takes in what a worker counts while matching.
func (t *tally) add(other *tally) {
	t.Read += other.Read
	t.Rejected += other.Rejected
	t.LeftOut += other.LeftOut
	t.WithoutCounts += other.WithoutCounts
	t.Exits += other.Exits
	t.NoRides += other.NoRides
	for why, rows := range other.rejections {
		t.rejections[why].add(rows)
	}
	t.seen.add(other.seen)
	for how, rows := range other.readings {
		t.readings[how].add(rows)
	}
	t.fitsNamedFeed.add(other.fitsNamedFeed)
	t.cancelledRiders.add(other.cancelledRiders)
	t.unknownConditions.add(other.unknownConditions)
	t.gaps.longest = max(t.gaps.longest, other.gaps.longest)
	for bucket, count := range &other.gaps.counts {
		t.gaps.counts[bucket] += count
	}
}

// rejectLater rejects a row that had been matched.
func (t *tally) rejectLater(row rowID, why reason) error {
	t.rejections[why].noteRow(row)
	return t.writeReject(row, why)
}
