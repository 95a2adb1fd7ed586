package groups

import "time"

// A reducer merges rows in a table that stays in the processor's cache. When that is full it hands its groups on, as
// parts of groups, and starts again. If a tableful has saved little, the next several pass through untouched, so
// rows that are nearly all groups of their own cost almost nothing.
//
// What merging saves depends on what takes the groups. Where that does its work at once, both are timed.
type reducer struct {
	Table
	rows    int // merged into the table
	passing int // rows still to pass through
	passed  int // tablefuls, since merging last paid
	timed   bool
	spent   time.Duration // on the rows in the table
}

const (
	// Groups that an array finds are cheap to keep, so there may be more of them.
	hashedGroups, denseGroups = 1 << 16, 1 << 19
	// passedTables is how many tablefuls pass through before merging is first tried again.
	passedTables = 16
)

// Reset empties the reducer but keeps its memory.
func (r *reducer) Reset(layout Layout) {
	r.Table.Reset(layout)
	r.rows, r.passing, r.passed, r.spent = 0, 0, 0, 0
}

// Add takes rows, and hands to overflow what the table has no room or no use for.
func (r *reducer) Add(columns [][]int64, rows int, overflow Rows) error {
	if r.passing > 0 {
		r.passing -= rows
		return overflow(columns, rows)
	}
	began := r.now()
	r.Table.Add(columns, rows)
	merged := r.now()
	r.rows, r.spent = r.rows+rows, r.spent+merged.Sub(began)
	// Were there so few groups that the table could hold them, more than one row in 32 would have met its own by now.
	hopeless := len(r.dense) == 0 && r.rows >= hashedGroups/8 && r.rows-r.Count < r.rows/32 && !r.adjacent
	if !hopeless && (r.Count < hashedGroups || len(r.dense) > 0 && r.Count < denseGroups) {
		return nil
	}
	rows, groups, spent := r.rows, r.Count, r.spent
	err := r.Flush(overflow)
	saved := r.now().Sub(merged) * time.Duration(rows-groups) / time.Duration(groups)
	if rows < 2*groups || saved < spent {
		r.passed = 2*r.passed + passedTables
	} else {
		r.passed = 0
	}
	r.passing = r.passed * max(rows, hashedGroups/2)
	return err
}

// now stands still unless the reducer is timed.
func (r *reducer) now() (t time.Time) {
	if r.timed {
		return time.Now()
	}
	return t
}

// Flush hands on the groups, and empties the table.
func (r *reducer) Flush(overflow Rows) error {
	err := r.Each(overflow)
	r.empty()
	r.rows, r.spent = 0, 0
	return err
}

// Merge takes over the groups that another reducer holds.
func (r *reducer) Merge(other *reducer) {
	r.mergeTable(&other.Table)
	other.empty()
}
