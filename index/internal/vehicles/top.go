package vehicles

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"ridewire/internal/scan"
)

// topFilter drops the rows of a Top query that cannot matter, because N other groups are known to beat them.
type topFilter struct {
	n, keys, column int
	// threshold is at most the N-th largest value of the whole result.
	threshold int64
	// best has the groups that may raise the threshold, by their encoded keys.
	best map[string]int64
	key  []byte
}

// maxFilteredTop is the largest N for which sifting pays.
const maxFilteredTop = 4096

// newTopFilter returns nil unless dropping rows is safe. It is when a group's one measure is a maximum, which some
// single part holds; or when groups come whole, as they do if each lies within one box, line and date.
func newTopFilter(s *shape) *topFilter {
	if s.Top == nil || s.Top.N < 1 || s.Top.N > maxFilteredTop || !s.onlyMaximum() && !s.GroupsAreJourneys() {
		return nil
	}
	return &topFilter{n: s.Top.N, keys: len(s.Keys), column: len(s.Keys) + s.Top.Measure, threshold: math.MinInt64, best: map[string]int64{}}
}

func (s *shape) onlyMaximum() bool { return len(s.Measures) == 1 && s.Measures[0].Function == scan.Max }

// sift removes from a batch the rows below the threshold, and raises that by the rest.
func (l *topFilter) sift(batch *scan.Batch) {
	kept := 0
	for row, value := range batch.Columns[l.column] {
		if value < l.threshold {
			continue
		}
		if value > l.threshold {
			l.note(batch, row, value)
		}
		for _, column := range batch.Columns {
			column[kept] = column[row]
		}
		kept++
	}
	batch.Len = kept
	for i, column := range batch.Columns {
		batch.Columns[i] = column[:kept]
	}
	l.raise()
}

func (l *topFilter) note(batch *scan.Batch, row int, value int64) {
	l.key = l.key[:0]
	for _, column := range batch.Columns[:l.keys] {
		l.key = binary.AppendVarint(l.key, column[row])
	}
	if old, known := l.best[string(l.key)]; !known || value > old {
		l.best[string(l.key)] = value
	}
	if len(l.best) >= 2*l.n {
		l.raise()
	}
}

func (l *topFilter) raise() {
	if len(l.best) < l.n {
		return
	}
	values := slices.Sorted(maps.Values(l.best))
	l.threshold = values[len(values)-l.n]
	maps.DeleteFunc(l.best, func(_ string, value int64) bool { return value <= l.threshold })
}

// canSearchTop reports whether searchTop applies to a plan and would pay.
func (x *Index) canSearchTop(p *plan) bool {
	if p.Top == nil || p.method == byRollUp || p.cost <= trivialCost || newTopFilter(p.shape) == nil {
		return false
	}
	measure, bounds := p.Measures[p.Top.Measure], x.lineDays(p.Table)
	return measure.Function == scan.Max && bounds != nil && bounds.totalsOf(measure) != nil
}

// bound is the most that a measure can be on a line, or on a date.
type bound struct{ key, most int64 }

type boundList []bound

func (b *boundList) Add(batch *scan.Batch) bool {
	for row, key := range batch.Columns[0] {
		*b = append(*b, bound{key, batch.Columns[1][row]})
	}
	return true
}

// searchTop answers a Top query on a maximum. It visits lines, and their days, in descending order of the
// maximum that a roll-up has for them, and stops where that falls below the threshold.
func (s *scanner) searchTop(p *plan) {
	out := &s.worker(0).out
	for _, line := range s.boundsBy(scan.Line, p, p.lines) {
		if line.most < out.topFilter.threshold || !s.running() {
			return
		}
		lines := []int32{int32(line.key)}
		for _, date := range s.boundsBy(scan.ServiceDate, p, lines) {
			if date.most < out.topFilter.threshold {
				break
			}
			s.share(p.narrowed(lines, s.net.FirstDayFrom(date.key)), 1, (*worker).groupLine)
			out.flush()
		}
	}
}

// boundsBy returns the Top measure's bounds by line or date, largest first. They follow the plan's conditions on
// time if a roll-up can, and ignore those on journeys, stops and values.
func (s *scanner) boundsBy(key scan.Column, p *plan, lines []int32) []bound {
	query := &scan.Query{Table: p.Table, Keys: []scan.Key{{Column: key}}, Measures: p.Measures[p.Top.Measure:][:1], Grouped: true}
	loose := &plan{
		shape: shapeOf(query), conditions: 1 << scan.Line, lines: lines,
		filter: p.filter, days: p.days, dayCount: p.dayCount, cost: math.Inf(1),
	}
	// With endless slots, only a roll-up by line can be chosen, and that gives each key once.
	if s.chooseRollUp(loose, math.Inf(1)); loose.method != byRollUp {
		loose.filter = p.filter.WholeDays()
		s.chooseRollUp(loose, math.Inf(1))
	}
	loose.cost = 0 // so that one goroutine fills the list
	var bounds boundList
	inner := &scanner{Index: s.Index, ctx: s.ctx, shape: loose.shape, stats: s.stats, newSink: func() Sink { return &bounds }}
	inner.run(loose)
	inner.finish()
	slices.SortFunc(bounds, func(a, b bound) int { return cmp.Compare(b.most, a.most) })
	return bounds
}
