package plan

import (
	"sync/atomic"

	"ridewire/catalog"
	"ridewire/internal/scan"
	"ridewire/planner/internal/small"
)

// Read is some columns of a table: Output[i] is the table's column number Fields[i], from 0.
type Read struct {
	Table  *catalog.Table
	Fields []int
	Output []*Column
}

// Scan is a query of the index. Output has a column for each key, then one for each measure.
type Scan struct {
	Table  *catalog.Table
	Query  scan.Query
	Output []*Column
	// NullRow makes a scan that finds nothing yield one row of NULLs, as an aggregate without keys needs.
	NullRow bool
	// Counters is set for EXPLAIN ANALYZE.
	Counters *Counters
}

// Counters records what a scan did.
type Counters struct {
	Operations scan.Stats
	Rows       atomic.Int64
}

// Rows is rows that were computed while planning.
type Rows struct {
	Table  *small.Table
	Output []*Column
}

func (n *Read) Columns() []*Column { return n.Output }
func (n *Scan) Columns() []*Column { return n.Output }
func (n *Rows) Columns() []*Column { return n.Output }
