package tabular

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	parquetformat "github.com/parquet-go/parquet-go/format"

	"ridewire/internal/transit"
)

func (f *File) parquetTable(ctx context.Context) (table *Table, err error) {
	defer recoverDamaged(&err)
	content, err := f.randomAccess(ctx)
	if err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(content, content.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, fmt.Errorf("it is not a whole Parquet file: %w", err)
	}
	left := f.limit
	for _, group := range file.Metadata().RowGroups {
		if left -= max(0, group.TotalByteSize); left < 0 {
			return nil, errTooLarge(f.limit)
		}
	}
	return f.newConvertedTable(func() (*converted, error) { return convertParquet(file), nil }), nil
}

func convertParquet(file *parquet.File) *converted {
	var header []byte
	var printers []printer
	for column, path := range file.Schema().Columns() {
		if column > 0 {
			header = append(header, ',')
		}
		leaf, _ := file.Schema().Lookup(path...)
		header = appendCell(header, []byte(strings.Join(path, ".")))
		printers = append(printers, printerFor(leaf.Node.Type()))
	}
	reader, rows := parquet.NewReader(file), make([]parquet.Row, 256)
	return &converted{text: append(header, '\n'), close: reader.Close, appendRows: func(dst []byte) ([]byte, error) {
		n, err := reader.ReadRows(rows)
		if n == 0 && err == nil {
			err = io.ErrNoProgress
		}
		for _, row := range rows[:n] {
			for column, values := range row.Range {
				if column > 0 {
					dst = append(dst, ',')
				}
				if !values[0].IsNull() { // of a list, only the first is read
					dst = printers[column](dst, values[0])
				}
			}
			dst = append(dst, '\n')
		}
		return dst, err
	}}
}

// printer appends a value in a form that Row reads back.
type printer func(dst []byte, value parquet.Value) []byte

func printerFor(columnType parquet.Type) printer {
	logical := columnType.LogicalType()
	if logical == nil {
		return printPlain
	}
	switch t := logical.Value.(type) {
	case *parquetformat.DateType:
		return func(dst []byte, v parquet.Value) []byte {
			return transit.Date(v.Int32()).Time().AppendFormat(dst, time.DateOnly)
		}
	case *parquetformat.TimeType:
		return func(dst []byte, v parquet.Value) []byte {
			return timeOf(v, t.Unit).AppendFormat(dst, time.TimeOnly)
		}
	case *parquetformat.TimestampType:
		layout := "2006-01-02T15:04:05"
		if t.IsAdjustedToUTC {
			layout = time.RFC3339
		}
		return func(dst []byte, v parquet.Value) []byte { return timeOf(v, t.Unit).AppendFormat(dst, layout) }
	case *parquetformat.DecimalType:
		return func(dst []byte, v parquet.Value) []byte { return printDecimal(dst, v, int(t.Scale)) }
	}
	return printPlain
}

func integerOf(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func timeOf(v parquet.Value, unit parquetformat.TimeUnit) time.Time {
	return time.Unix(integerOf(v)/int64(time.Second/unit.Value.Duration()), 0).UTC()
}

func printPlain(dst []byte, v parquet.Value) []byte {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(dst, v.Boolean())
	case parquet.Int32, parquet.Int64:
		return strconv.AppendInt(dst, integerOf(v), 10)
	case parquet.Int96: // Spark's timestamp: nanoseconds, then a Julian day, in UTC
		const julianDayOf1970 = 2440588
		parts := v.Int96()
		nanoseconds := int64(parts[1])<<32 | int64(parts[0])
		return time.Unix((int64(parts[2])-julianDayOf1970)*secondsPerDay, nanoseconds).UTC().AppendFormat(dst, time.RFC3339)
	case parquet.Float:
		return strconv.AppendFloat(dst, float64(v.Float()), 'f', -1, 32)
	case parquet.Double:
		return strconv.AppendFloat(dst, v.Double(), 'f', -1, 64)
	case parquet.FixedLenByteArray: // a UUID or a hash
		return hex.AppendEncode(dst, v.ByteArray())
	default:
		return appendCell(dst, v.ByteArray())
	}
}

func printDecimal(dst []byte, v parquet.Value, scale int) []byte {
	const maxScale = 76
	unscaled := big.NewInt(integerOf(v))
	if v.Kind() == parquet.ByteArray || v.Kind() == parquet.FixedLenByteArray {
		twosComplement := v.ByteArray()
		if unscaled.SetBytes(twosComplement); len(twosComplement) > 0 && twosComplement[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(twosComplement))))
		}
	}
	scale = min(max(scale, 0), maxScale)
	divisor := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return append(dst, new(big.Rat).SetFrac(unscaled, divisor).FloatString(scale)...)
}
