package direct

import (
	"cmp"
	"sync"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/dictionary"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A scanning is one run of a scan.
type scanning struct {
	codings  []dictionary.Coding
	counters *plan.Counters
	wanted   int64
	failing  sync.Once
	err      error
}

func (x Executor) scan(node *plan.Scan, to Consumer) error {
	query := node.Query
	query.Concurrent = to.Concurrent
	s := &scanning{codings: make([]dictionary.Coding, len(node.Output)), counters: cmp.Or(node.Counters, new(plan.Counters))}
	if !to.runs {
		s.wanted = to.wanted
	}
	for i, column := range node.Output {
		if i < len(query.Keys) {
			s.codings[i] = dictionary.Of(x.Snapshot, query.Keys[i].Column, column.Type)
		} else if measure := query.Measures[i-len(query.Keys)]; measure.Function != scan.Count {
			s.codings[i] = dictionary.Of(x.Snapshot, measure.Column, column.Type)
		}
	}
	before := s.counters.Rows.Load()
	err := x.Snapshot.ScanEach(x.Context.Context, &query, &s.counters.Operations, func() func(*scan.Batch) bool { return s.emitTo(to.NewSink()) })
	if err := cmp.Or(s.err, err); err != nil || !node.NullRow || s.counters.Rows.Load() > before {
		return err
	}
	return x.rows([][]sqltype.Value{make([]sqltype.Value, len(node.Output))}, counting(0, len(node.Output)), to.NewSink())
}

func (s *scanning) emitTo(sink Sink) func(*scan.Batch) bool {
	buffers, out := make([][]int64, len(s.codings)), &vector.Batch{Columns: make([]vector.Vector, len(s.codings))}
	return func(batch *scan.Batch) bool {
		for start := 0; start < batch.Len; start += out.Len {
			out.Len = batch.Len - start
			if s.wanted > 0 {
				out.Len = int(min(int64(out.Len), s.wanted))
			}
			for i, coding := range s.codings {
				out.Columns[i] = coding.Vector(batch.Columns[i][start:start+out.Len], &buffers[i])
			}
			s.counters.Rows.Add(int64(out.Len))
			if err := sink(out); err != nil {
				s.failing.Do(func() { s.err = err })
				return false
			}
		}
		return true
	}
}
