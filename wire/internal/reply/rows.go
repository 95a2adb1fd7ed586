package reply

import (
	"encoding/binary"

	"ridewire/internal/sql/sqltype"
)

// Column describes one column of a result, and the form in which its values are sent.
type Column struct {
	Name     string
	Type     *sqltype.Type
	Modifier int32
	TableOID uint32
	Number   int16
	Binary   bool
}

// DescribeParameters adds a ParameterDescription.
func (w *Writer) DescribeParameters(types []*sqltype.Type) {
	b := binary.BigEndian.AppendUint16(w.Begin(ParameterDescription), uint16(len(types)))
	for _, t := range types {
		b = binary.BigEndian.AppendUint32(b, t.OID)
	}
	w.End(b)
}

// DescribeRows adds a RowDescription.
func (w *Writer) DescribeRows(columns []Column) {
	b := binary.BigEndian.AppendUint16(w.Begin(RowDescription), uint16(len(columns)))
	for _, column := range columns {
		b = appendString(b, column.Name)
		b = binary.BigEndian.AppendUint32(b, column.TableOID)
		b = binary.BigEndian.AppendUint16(b, uint16(column.Number))
		b = binary.BigEndian.AppendUint32(b, column.Type.OID)
		b = binary.BigEndian.AppendUint16(b, uint16(column.Type.Len))
		b = binary.BigEndian.AppendUint32(b, uint32(column.Modifier))
		b = append(b, 0, FormatCode(column.Binary))
	}
	w.End(b)
}

// Row adds a DataRow.
func (w *Writer) Row(columns []Column, row []sqltype.Value, env *sqltype.Env) {
	w.End(AppendTuple(w.Begin(DataRow), columns, row, env))
}

// AppendTuple appends a count of values and each value after its length, as DataRow and binary COPY have them.
func AppendTuple(b []byte, columns []Column, row []sqltype.Value, env *sqltype.Env) []byte {
	b = binary.BigEndian.AppendUint16(b, uint16(len(columns)))
	for i := range columns {
		column := &columns[i]
		// Ids and small counts fill most of a large result, so they take no call.
		switch value := row[i].(type) {
		case nil:
			b = binary.BigEndian.AppendUint32(b, nullLength)
			continue
		case string:
			if !column.Binary {
				b = append(binary.BigEndian.AppendUint32(b, uint32(len(value))), value...)
				continue
			}
		case int64:
			if column.Type == sqltype.Int4 && !column.Binary && uint64(value) < 100 {
				b = appendSmallNumber(b, byte(value))
				continue
			}
		}
		b = append(b, 0, 0, 0, 0)
		start := len(b)
		if column.Binary {
			b = sqltype.AppendBinary(b, column.Type, row[i], env)
		} else {
			b = sqltype.AppendText(b, column.Type, row[i], env)
		}
		binary.BigEndian.PutUint32(b[start-4:], uint32(len(b)-start))
	}
	return b
}

const nullLength = 1<<32 - 1

func appendSmallNumber(b []byte, n byte) []byte {
	if n < 10 {
		return append(b, 0, 0, 0, 1, '0'+n)
	}
	return append(b, 0, 0, 0, 2, '0'+n/10, '0'+n%10)
}

// FormatCode returns the protocol's number for the binary or the text form.
func FormatCode(isBinary bool) byte {
	if isBinary {
		return 1
	}
	return 0
}
