// Package scan holds the plain values that describe a read of the index. The planner makes them and
// the index evaluates them, so neither knows the other's insides.
package scan

import "sync/atomic"

// Query asks for a table's rows, or for the table aggregated down to some keys.
type Query struct {
	Table Table
	// Where keeps the rows that lie in one of its boxes, which never overlap.
	// No box keeps nothing; one empty box keeps everything.
	Where []Box
	// Keys are the first columns of the result, and Measures the rest.
	Keys     []Key
	Measures []Measure
	// Grouped asks for one result row for each distinct value of Keys, instead of one for each table row.
	// A group with no table row does not exist, even without keys. Only a grouped query has Measures.
	Grouped bool
	// Partial lets a group come in several parts, because the consumer aggregates again.
	Partial bool
	// Top lets the index leave out groups. It is never set with Partial.
	Top *Top
	// Whole asks for plain rows in runs: those of a trip, of a journey, or in Journeys of a line on a date, together in
	// one batch and in order. Such a query has at most one box, and no line may have more journeys a day than BatchSize.
	Whole bool
	// Concurrent says that the consumer takes batches from several goroutines at once, and reads them all.
	Concurrent bool
}

// KeyColumns returns the columns of the keys.
func (q *Query) KeyColumns() (keys Columns) {
	for _, key := range q.Keys {
		keys |= 1 << key.Column
	}
	return keys
}

// GroupsAreJourneys reports whether each group is the rows of one journey in one box. A scan hands on such a group
// in one part, so nothing needs to merge them.
func (q *Query) GroupsAreJourneys() bool {
	keys := q.KeyColumns()
	return q.Grouped && !q.Table.HoldsTrips() && len(q.Where) == 1 && keys&JourneyKeys == JourneyKeys && keys&^OfJourney == 0
}

// Box keeps the rows that meet all its conditions. It names a column at most once.
type Box []Condition

// Condition keeps the rows whose column is in a set.
type Condition struct {
	Column Column
	In     Set
}

// Key is a column of the result.
type Key struct {
	Column Column
	// Bucket, when above 1, rounds a time column down to a multiple of so many seconds. It divides 86400.
	Bucket int64
	// Representatives, which only a Partial query may have, replace the key's values before rows are grouped.
	Representatives *Representatives
}

// Representatives has, for each value of a key, one value of those that the consumer cannot tell from it:
// Codes[0] for First, and so on, a bucket apart.
type Representatives struct {
	First int64
	Codes []int64
	Kinds int // how many different Codes there are
}

// Measure aggregates a column over a group's table rows.
type Measure struct {
	Function Function
	Column   Column // Boardings, Alightings, Load, Passengers, RideTime or StopsRidden; for Min and Max, DepartureTime too
}

// Function is a way to aggregate.
type Function uint8

// Count counts table rows and ignores its column.
const (
	Count Function = iota
	Sum
	Min
	Max
)

func (f Function) String() string { return [...]string{"count", "sum", "min", "max"}[f] }

// Top says that only the groups with the N largest values of a measure are wanted, with every group that
// ties with the last of them. The index may return more, in any order.
type Top struct {
	Measure int // index into Measures
	N       int
}

// Batch is some rows of a result, a slice for each key and measure. It is valid until the consumer returns.
type Batch struct {
	Len     int
	Columns [][]int64
}

// BatchSize is the most rows in a Batch, but for one of Whole runs.
const BatchSize = 2048

// Operation is a kind of work on the index's structures.
type Operation uint8

// The operations that EXPLAIN names and EXPLAIN ANALYZE counts.
const (
	PatternSearch Operation = iota
	PsiStep
	WaveletRangeCount
	WaveletAccess
	CountRange
	BlockRead // a block of an accumulated matrix, decoded or searched
	RollUpRead
	ScheduleRead
	DecodedRead // a row from the cache of decoded ones
	OperationCount
)

func (o Operation) String() string {
	return [...]string{
		"CSA pattern search", "CSA Ψ step", "wavelet range count", "wavelet access",
		"AcumM countRange", "AcumM block read", "roll-up read", "schedule read", "decoded row read",
	}[o]
}

// Stats counts the operations that scans ran. Scans may add to it from several goroutines.
type Stats [OperationCount]atomic.Int64
