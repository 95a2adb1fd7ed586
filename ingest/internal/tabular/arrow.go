package tabular

import (
	"encoding/base64"
	"encoding/binary"
	"time"

	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/parquet-go/parquet-go"
)

// arrowType is what Arrow's own schema, which it saves in a Parquet file, says of a column and Parquet's types do not.
type arrowType struct {
	isLocalTime  bool          // a timestamp with no time zone
	durationUnit time.Duration // or 0
}

// The numbers of the fields and types that are read, from Arrow's Message.fbs and Schema.fbs.
const (
	messageHeader, schemaFields         = 2, 1
	fieldName, fieldTypeKind, fieldType = 0, 2, 3
	timestampKind, timestampZone        = 10, 1
	durationKind, durationUnit          = 18, 0
	millisecondUnit                     = 1
)

// arrowTypes returns the types of the top-level columns by name. It panics on a damaged schema.
func arrowTypes(file *parquet.File) (map[string]arrowType, error) {
	encoded, found := file.Lookup("ARROW:schema")
	if !found {
		return nil, nil
	}
	message, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return nil, err
	}
	// The message follows its length, and in all but the oldest files a marker before that.
	if binary.LittleEndian.Uint32(message) == 0xffffffff {
		message = message[4:]
	}
	message = message[4:]
	schema := flatTable{flatbuffers.Table{Bytes: message, Pos: flatbuffers.GetUOffsetT(message)}}.child(messageHeader)
	types, fields := map[string]arrowType{}, schema.offset(schemaFields)
	for i := 0; fields != 0 && i < schema.VectorLen(fields); i++ {
		field := schema.at(schema.Vector(fields) + flatbuffers.UOffsetT(4*i))
		switch field.GetByteSlot(slotOf(fieldTypeKind), 0) {
		case timestampKind:
			types[field.text(fieldName)] = arrowType{isLocalTime: field.child(fieldType).text(timestampZone) == ""}
		case durationKind:
			duration := field.child(fieldType)
			unit := duration.GetInt16Slot(slotOf(durationUnit), millisecondUnit)
			types[field.text(fieldName)] = arrowType{durationUnit: [...]time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}[unit]}
		}
	}
	return types, nil
}

// flatTable reads a FlatBuffers table's fields by number.
type flatTable struct{ flatbuffers.Table }

func slotOf(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

func (t flatTable) offset(field int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(slotOf(field)))
}

func (t flatTable) at(pointer flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(pointer)}}
}

func (t flatTable) child(field int) flatTable { return t.at(t.Pos + t.offset(field)) }

func (t flatTable) text(field int) string {
	if t.offset(field) == 0 {
		return ""
	}
	return string(t.ByteVector(t.Pos + t.offset(field)))
}
