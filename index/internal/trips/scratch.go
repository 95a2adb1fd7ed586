package trips

import (
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
)

// scratch holds a request and its small lists. Allocating those would take as long as a selective query's searches.
type scratch struct {
	request
	spanBuffer [256]ttctr.Span
	intBuffer  [512]int32
}

// arena hands out the parts of one buffer. A list is appended to free, and then kept.
type arena[T any] struct{ free []T }

func (a *arena[T]) keep(list []T) []T {
	a.free = list[len(list):]
	return slices.Clip(list)
}

func (q *request) symbolsOf(e *end, role ttctr.Role) ttctr.Symbols {
	if !e.restricted {
		return q.spans.keep(q.ttctr.AppendAllSymbols(q.spans.free, role))
	}
	return q.spans.keep(q.ttctr.AppendSymbols(q.spans.free, role, e.slots))
}

func (q *request) rowsOf(symbols ttctr.Symbols) []ttctr.Span {
	return q.spans.keep(q.ttctr.AppendRows(q.spans.free, symbols))
}

// spansOf returns a set's values from 0 up to a limit.
func (q *request) spansOf(set scan.Set, limit int) []ttctr.Span {
	spans := q.spans.free
	for _, r := range set {
		spans = network.AppendSpan(spans, int(max(r.First, 0)), int(min(r.Last, int64(limit)-1))+1)
	}
	return q.spans.keep(spans)
}
