package system

import (
	"fmt"
	"math"
	"math/big"

	"ridewire/catalog/internal/relation"
	"ridewire/catalog/internal/ridership"
	"ridewire/index"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// structureOf names the structure of the store that answers for a table.
func structureOf(table *relation.Table) string {
	switch table.Index {
	case scan.StopBoardings, scan.JourneyLoad:
		return "AcumM"
	case scan.TripLegs, scan.ODCounts, scan.TransferCounts:
		return "TTCTR"
	}
	return "network"
}

type sizesKey struct{}

// structureSizes returns the bytes of each structure. A damaged store has none, so that its tables can still be listed.
func structureSizes(snapshot *index.Snapshot) map[string]int64 {
	return snapshot.Memo(sizesKey{}, func() any {
		sizes := map[string]int64{}
		if contents, err := snapshot.Contents(); err == nil {
			for _, size := range contents.Sizes {
				sizes[size.Structure] += size.Bytes
			}
		}
		return sizes
	}).(map[string]int64)
}

// storedSize returns a table's share, by rows, of the structure that it has in common with others, in whole pages.
func (c *Catalog) storedSize(table *relation.Table) int64 {
	own, all := c.RowCount(table), int64(0)
	switch {
	case own <= 0:
		return 0
	case table.Size != nil:
		return wholePages(float64(table.Size.Bytes))
	case c.Restricted(): // the share would tell how many rows the others have
		return wholePages(float64(own) * float64(len(table.Columns)))
	}
	for _, other := range ridership.Tables {
		if structureOf(other) == structureOf(table) {
			all += c.RowCount(other)
		}
	}
	return wholePages(float64(structureSizes(c.snapshot)[structureOf(table)]) * float64(own) / float64(all))
}

func wholePages(bytes float64) int64 { return int64(math.Ceil(bytes/pageSize)) * pageSize }

func declareSizes() {
	size := func(c *call, args []value) value {
		switch found, exists := In(c.Env).classByOID(args[0].(int64)); {
		case !exists || !In(c.Env).MayRead(found.table):
			return nil
		case found.index != nil, len(args) > 1 && args[1] != "main":
			return int64(0)
		default:
			return In(c.Env).storedSize(found.table)
		}
	}
	function("pg_relation_size", "regclass | regclass text", sqltype.Int8, size)
	function("pg_table_size", "regclass", sqltype.Int8, size)
	function("pg_total_relation_size", "regclass", sqltype.Int8, size)
	function("pg_indexes_size", "regclass", sqltype.Int8, func(c *call, args []value) value {
		_, exists := In(c.Env).classByOID(args[0].(int64))
		return when(exists, 0)
	})
	for _, name := range []string{"pg_database_size", "pg_tablespace_size"} {
		function(name, "oid | name", sqltype.Int8, func(c *call, _ []value) value {
			total := int64(0)
			for _, bytes := range structureSizes(In(c.Env).snapshot) {
				total += bytes
			}
			return when(!In(c.Env).Restricted(), total) // it is close to a count of trips
		})
	}
	function("pg_size_pretty", "int8", sqltype.Text, func(_ *call, args []value) value { return prettySize(big.NewInt(args[0].(int64))) })
	fallible("pg_size_pretty", "numeric", sqltype.Text, func(_ *call, args []value) (value, error) {
		bytes, whole := new(big.Int).SetString(args[0].(sqltype.Decimal).String(), 10)
		if !whole {
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "pg_size_pretty of a fraction is not supported").WithHint("Round it first.")
		}
		return prettySize(bytes), nil
	})
}

// prettySize uses the largest unit of which there are at least ten, and rounds half away from zero.
func prettySize(bytes *big.Int) string {
	size, sign := new(big.Int).Abs(bytes), pick(bytes.Sign() < 0, "-", "")
	if size.Cmp(big.NewInt(10<<10)) < 0 {
		return fmt.Sprintf("%s%s bytes", sign, size)
	}
	units := []string{"kB", "MB", "GB", "TB", "PB"}
	halves := size.Rsh(size, 9)
	for len(units) > 1 && halves.Cmp(big.NewInt(20<<10-1)) >= 0 {
		halves, units = halves.Rsh(halves, 10), units[1:]
	}
	return fmt.Sprintf("%s%s %s", sign, halves.Rsh(halves.Add(halves, big.NewInt(1)), 1), units[0])
}
