package tabular

import (
	"fmt"

	"github.com/cespare/xxhash/v2"
)

// Fingerprint stands for the rows of a table, whatever their order and the file's name, packing, encoding and line
// ends. Stores keep it, so its definition must not change: the sum of each row's XXH64.
type Fingerprint uint64

// Add takes in a row.
func (f *Fingerprint) Add(row *Row) { *f += Fingerprint(xxhash.Sum64(row.text)) }

func (f Fingerprint) String() string { return fmt.Sprintf("%016x", uint64(f)) }
