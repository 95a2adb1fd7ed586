package tabular

import (
	"fmt"

	"github.com/cespare/xxhash/v2"
)

// Fingerprint stands for the rows of a table, whatever their order and the file's name, packing, encoding and line
// ends. Stores keep it, so its definition must not change: the sum of each row's XXH64, and for each row that of the
// folders' values that are read.
type Fingerprint struct{ all, wanted uint64 }

// Add takes in a row.
func (f *Fingerprint) Add(row *Row) {
	hash := xxhash.Sum64(row.text) + row.table.partitionsHash
	f.all += hash
	if row.Verdict == Wanted {
		f.wanted += hash
	}
}

// Include takes in the rows of another fingerprint.
func (f *Fingerprint) Include(other Fingerprint) {
	f.all, f.wanted = f.all+other.all, f.wanted+other.wanted
}

// String gives that of all rows and, where conditions left some out, that of the rest after a slash.
// So two readings of a table are sure to share rows if one's text begins with the other's.
func (f Fingerprint) String() string {
	if f.wanted == f.all {
		return fmt.Sprintf("%016x", f.all)
	}
	return fmt.Sprintf("%016x/%016x", f.all, f.wanted)
}

func (t *Table) hashPartitions() {
	for i, p := range t.partitions {
		if t.uses(len(t.Header) + i) {
			t.partitionsHash += xxhash.Sum64String(p.name + "=" + string(p.value))
		}
	}
}
