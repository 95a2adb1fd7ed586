package tabular

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	parquetformat "github.com/parquet-go/parquet-go/format"
)

// checkFooter compares what a Parquet file's footer says twice, as no checksum covers it.
func checkFooter(file *parquet.File) error {
	rows, columns := int64(0), file.Schema().Columns()
	for _, group := range file.Metadata().RowGroups {
		rows += group.NumRows
		if !slices.EqualFunc(group.Columns, columns, func(chunk parquetformat.ColumnChunk, path []string) bool {
			return slices.Equal(chunk.MetaData.PathInSchema, path)
		}) {
			return errors.New("the file is damaged: its columns are not those of its schema")
		}
	}
	if rows != file.NumRows() {
		return errRowCount
	}
	return nil
}

var errRowCount = errors.New("the file is damaged: it does not have as many rows as it says")

// checkPages finds what the library does not: it skips the checksums of dictionaries, and believes any size.
func checkPages(file *parquet.File, content sizedReader, limit int64) error {
	var chunk []byte
	for _, group := range file.Metadata().RowGroups {
		for i := range group.Columns {
			column := &group.Columns[i].MetaData
			start, size := column.DataPageOffset, column.TotalCompressedSize
			if column.DictionaryPageOffset > 0 {
				start = column.DictionaryPageOffset
			}
			isSound := start >= 0 && size >= 0 && size <= content.Size()-start
			if isSound && column.NumValues != 0 {
				chunk = slices.Grow(chunk[:0], int(size))[:size]
				if _, err := content.ReadAt(chunk, start); err != nil {
					return err
				}
				isSound = pagesAreSound(chunk, column.NumValues, limit)
			}
			if !isSound {
				return fmt.Errorf("the file is damaged in its column %s", strings.Join(column.PathInSchema, "."))
			}
		}
	}
	return nil
}

func pagesAreSound(chunk []byte, values, limit int64) bool {
	for values > 0 {
		var header parquetformat.PageHeader
		reader := new(thrift.CompactProtocol).NewReaderFromBytes(chunk)
		if thrift.NewDecoder(reader).Decode(&header) != nil {
			return false
		}
		chunk = chunk[reader.BytesRead():]
		size := int(header.CompressedPageSize)
		if uint(size) > uint(len(chunk)) || uint64(header.UncompressedPageSize) > uint64(limit) ||
			header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(chunk[:size]) {
			return false
		}
		chunk, values = chunk[size:], values-int64(header.DataPageHeader.V.NumValues)-int64(header.DataPageHeaderV2.V.NumValues)
	}
	return values == 0
}
