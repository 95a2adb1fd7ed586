package direct

import (
	"cmp"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/dictionary"
	"ridewire/planner/internal/plan"
)

// A scanColumn remembers its last code: neighbouring rows often repeat one, and making a value may allocate.
type scanColumn struct {
	decode dictionary.Decoder
	last   int64
}

func (x Executor) scan(node *plan.Scan, emit Emit) error {
	columns, row := make([]scanColumn, len(node.Output)), make([]sqltype.Value, len(node.Output))
	for i, column := range node.Output {
		if i < len(node.Query.Keys) {
			columns[i].decode = dictionary.Of(x.Snapshot, node.Query.Keys[i].Column, column.Type)
		} else if measure := node.Query.Measures[i-len(node.Query.Keys)]; measure.Function == scan.Count {
			columns[i].decode = dictionary.Number
		} else {
			columns[i].decode = dictionary.Of(x.Snapshot, measure.Column, column.Type)
		}
	}
	counters := node.Counters
	if counters == nil {
		counters = new(plan.Counters)
	}
	var emitErr error
	rows := int64(0)
	scanErr := x.Snapshot.Scan(x.Context.Context, &node.Query, &counters.Operations, func(batch *scan.Batch) bool {
		for r := 0; r < batch.Len && emitErr == nil; r++ {
			for i := range columns {
				if code := batch.Columns[i][r]; code != columns[i].last || rows == 0 {
					columns[i].last, row[i] = code, columns[i].decode(code)
				}
			}
			rows++
			emitErr = emit(row)
		}
		return emitErr == nil
	})
	counters.Rows.Add(rows)
	if err := cmp.Or(emitErr, scanErr); err != nil || rows > 0 || !node.NullRow {
		return err
	}
	return emit(row)
}
