package tabular

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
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
	if err := checkFooter(file); err != nil {
		return nil, err
	}
	if err := checkPages(file, content, f.limit); err != nil {
		return nil, err
	}
	types, err := arrowTypes(file)
	if err != nil {
		return nil, fmt.Errorf("the file is damaged: its Arrow schema: %w", err)
	}
	table = f.newConvertedTable(func() (*converted, error) { return convertParquet(file, types), nil })
	table.numberColumns = map[int]bool{}
	for column, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		_, isText := logicalType(leaf.Node.Type()).(*parquetformat.StringType)
		table.numberColumns[column] = !isText && (leaf.Node.Type().Kind() != parquet.ByteArray || logicalType(leaf.Node.Type()) != nil)
	}
	return table, nil
}

func convertParquet(file *parquet.File, types map[string]arrowType) *converted {
	var header []byte
	var printers []printer
	for column, path := range file.Schema().Columns() {
		if column > 0 {
			header = append(header, ',')
		}
		leaf, _ := file.Schema().Lookup(path...)
		name := strings.Join(path, ".")
		header, printers = appendCell(header, []byte(name)), append(printers, printerFor(leaf.Node.Type(), types[name]))
	}
	reader, rows, left := parquet.NewReader(file), make([]parquet.Row, 256), file.NumRows()
	return &converted{text: append(header, '\n'), close: reader.Close, appendRows: func(dst []byte) ([]byte, error) {
		n, err := reader.ReadRows(rows)
		left -= int64(n)
		if n == 0 && err == nil {
			err = io.ErrNoProgress
		} else if errors.Is(err, io.EOF) && left != 0 {
			err = errRowCount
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

func logicalType(columnType parquet.Type) any {
	if logical := columnType.LogicalType(); logical != nil {
		return logical.Value
	}
	return nil
}

// localTimestamp is RFC 3339 without the offset.
const localTimestamp = "2006-01-02T15:04:05"

func printerFor(columnType parquet.Type, arrow arrowType) printer {
	switch {
	case arrow.durationUnit != 0:
		return func(dst []byte, v parquet.Value) []byte {
			return printDuration(dst, integerOf(v)/int64(time.Second/arrow.durationUnit))
		}
	case arrow.isLocalTime && columnType.Kind() == parquet.Int96:
		return func(dst []byte, v parquet.Value) []byte { return timeOfInt96(v).AppendFormat(dst, localTimestamp) }
	}
	switch t := logicalType(columnType).(type) {
	case *parquetformat.IntType:
		if !t.IsSigned {
			return printUnsigned
		}
	case *parquetformat.UUIDType:
		return func(dst []byte, v parquet.Value) []byte {
			id := v.ByteArray()
			return fmt.Appendf(dst, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
		}
	case *parquetformat.DateType:
		return func(dst []byte, v parquet.Value) []byte {
			return transit.Date(v.Int32()).Time().AppendFormat(dst, time.DateOnly)
		}
	case *parquetformat.TimeType:
		return func(dst []byte, v parquet.Value) []byte {
			return printDuration(dst, timeOf(v, t.Unit).Unix())
		}
	case *parquetformat.TimestampType:
		layout := localTimestamp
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

// timeOfInt96 reads the old form of a timestamp: nanoseconds, then a Julian day.
func timeOfInt96(v parquet.Value) time.Time {
	const julianDayOf1970 = 2440588
	parts := v.Int96()
	return time.Unix((int64(parts[2])-julianDayOf1970)*secondsPerDay, int64(parts[1])<<32|int64(parts[0])).UTC()
}

// printDuration leaves one that can be no time of day in a form that no field reads.
func printDuration(dst []byte, seconds int64) []byte {
	if seconds < 0 || seconds > math.MaxInt32 {
		return fmt.Appendf(dst, "%d s", seconds)
	}
	return transit.AppendClock(dst, int32(seconds))
}

func printUnsigned(dst []byte, v parquet.Value) []byte {
	if v.Kind() == parquet.Int32 {
		return strconv.AppendUint(dst, uint64(v.Uint32()), 10)
	}
	return strconv.AppendUint(dst, v.Uint64(), 10)
}

func printPlain(dst []byte, v parquet.Value) []byte {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(dst, v.Boolean())
	case parquet.Int32, parquet.Int64:
		return strconv.AppendInt(dst, integerOf(v), 10)
	case parquet.Int96: // Spark's is in UTC
		return timeOfInt96(v).AppendFormat(dst, time.RFC3339)
	case parquet.Float:
		return strconv.AppendFloat(dst, float64(v.Float()), 'f', -1, 32)
	case parquet.Double:
		return strconv.AppendFloat(dst, v.Double(), 'f', -1, 64)
	case parquet.FixedLenByteArray: // a hash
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
