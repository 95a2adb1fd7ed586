package stored

import (
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"ridewire/catalog/internal/relation"
	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

type rows = [][]sqltype.Value

// exact is the session in which values are written and read: its text forms lose nothing.
var exact = &sqltype.Env{TimeZone: time.UTC, ExtraFloatDigits: 1}

func encodeRows(columns []relation.Column, all rows) []byte {
	data := binary.AppendUvarint(nil, uint64(len(all)))
	var text []byte
	for i, c := range columns {
		for _, row := range all {
			if row[i] == nil {
				data = append(data, 0)
				continue
			}
			text = sqltype.AppendText(text[:0], c.Type, row[i], exact)
			data = append(binary.AppendUvarint(data, uint64(len(text))+1), text...)
		}
	}
	return data
}

// maxShared is how many different values of a column are parsed once and shared between its rows.
const maxShared = 1 << 14

var errMisfit = errors.New("its length does not fit its rows")

func decodeRows(columns []column, data []byte) (rows, error) {
	count, n := binary.Uvarint(data)
	width := len(columns)
	if n <= 0 || count > uint64(len(data)/max(width, 1)) { // every value takes a byte
		return nil, errMisfit
	}
	data = data[n:]
	values := make([]sqltype.Value, int(count)*width)
	for first, c := range columns {
		t, shared := sqltype.ByName(c.Type), map[string]sqltype.Value{}
		for i := first; i < len(values); i += width {
			size, n := binary.Uvarint(data)
			if n <= 0 || size > uint64(len(data)-n)+1 {
				return nil, errMisfit
			}
			data = data[n:]
			if size == 0 {
				continue
			}
			value, known := shared[string(data[:size-1])]
			if !known {
				text := string(data[:size-1])
				parsed, err := sqltype.Parse(t, text, exact)
				if err != nil {
					return nil, err
				}
				value = parsed
				if len(shared) < maxShared {
					shared[text] = value
				}
			}
			values[i], data = value, data[size-1:]
		}
	}
	if len(data) > 0 {
		return nil, errMisfit
	}
	return slices.Collect(slices.Chunk(values, max(width, 1))), nil
}

// rowsKey names a table's rows among a snapshot's memos.
type rowsKey string

type contents struct {
	columns []column
	rows    rows
}

// rowReader reads the table of this name in whichever snapshot it is given, once for each.
func (e entry) rowReader() func(*index.Snapshot, *sqltype.Env) rows {
	var key any = rowsKey(e.Name)
	return func(snapshot *index.Snapshot, _ *sqltype.Env) rows {
		found := snapshot.Memo(key, func() any {
			found, err := readContents(snapshot, e.Name)
			if err != nil {
				panic(sqlerr.New(sqlerr.DataCorrupted, "%s", err))
			}
			return found
		}).(contents)
		if !slices.Equal(found.columns, e.Columns) {
			panic(sqlerr.New(sqlerr.FeatureNotSupported, `table "%s" has changed since the query was prepared`, e.Name))
		}
		return found.rows
	}
}

// readContents gives no columns for a table that is not there.
func readContents(snapshot *index.Snapshot, name string) (contents, error) {
	d, err := readDirectory(snapshot)
	i := d.find(name)
	if err != nil || i < 0 || d.Relations[i].SQL != "" {
		return contents{}, err
	}
	data, err := snapshot.Attachment(rowsName(name))
	if err != nil {
		return contents{}, err
	}
	all, err := decodeRows(d.Relations[i].Columns, data)
	if err != nil {
		return contents{}, damaged(rowsName(name), err)
	}
	return contents{d.Relations[i].Columns, all}, nil
}
