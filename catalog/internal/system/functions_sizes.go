package system

import (
	"fmt"
	"math/big"

	"ridewire/catalog/internal/ridership"
	"ridewire/internal/sqlerr"
	"ridewire/internal/sqltype"
)

func declareSizes() {
	size := func(c *call, args []value) value {
		switch found, exists := classByOID(args[0].(int64)); {
		case !exists:
			return nil
		case found.index != nil, len(args) > 1 && args[1] != "main":
			return int64(0)
		default:
			return plainSize(snapshotOf(c), found.table)
		}
	}
	function("pg_relation_size", "regclass | regclass text", sqltype.Int8, size)
	function("pg_table_size", "regclass", sqltype.Int8, size)
	function("pg_total_relation_size", "regclass", sqltype.Int8, size)
	function("pg_indexes_size", "regclass", sqltype.Int8, func(_ *call, args []value) value {
		_, exists := classByOID(args[0].(int64))
		return when(exists, 0)
	})
	for _, name := range []string{"pg_database_size", "pg_tablespace_size"} {
		function(name, "oid | name", sqltype.Int8, func(c *call, _ []value) value {
			total := int64(0)
			for _, table := range ridership.Tables {
				total += plainSize(snapshotOf(c), table)
			}
			return total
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
