package duck

import (
	"fmt"
	"math"
	"unsafe"

	api "github.com/duckdb/duckdb-go-bindings"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/blob"
)

// A layout is the DuckDB type that holds a SQL type's values. Dates and times are plain integers there.
type layout uint8

const (
	booleanLayout layout = iota
	bigintLayout
	doubleLayout
	varcharLayout
	blobLayout
	listLayout
	layoutCount
)

// Types that exist only between Go and DuckDB.
var (
	// keyType is blob.Key of a value; in Go, a string of those bytes.
	keyType = &sqltype.Type{SQLName: "key", Kind: sqltype.PseudoKind}
	// packedType is any value in its exact form.
	packedType = &sqltype.Type{SQLName: "packed", Kind: sqltype.PseudoKind}
	// listType is a list of packed values; in Go, []sqltype.Value without the list's NULLs.
	listType = &sqltype.Type{SQLName: "list", Kind: sqltype.PseudoKind}
)

func layoutOf(t *sqltype.Type) layout {
	switch {
	case t.Kind == sqltype.BoolKind:
		return booleanLayout
	case t.Kind == sqltype.IntKind:
		return bigintLayout
	case t.Kind == sqltype.FloatKind:
		return doubleLayout
	case t.Kind == sqltype.TextKind:
		return varcharLayout
	case t == listType:
		return listLayout
	default:
		return blobLayout
	}
}

func (l layout) name() string {
	return [...]string{"boolean", "bigint", "double", "varchar", "blob", "list"}[l]
}

func (l layout) sql() string {
	if l == listLayout {
		return "blob[]"
	}
	return l.name()
}

func (l layout) id() api.Type {
	return [...]api.Type{api.TypeBoolean, api.TypeBigInt, api.TypeDouble, api.TypeVarchar, api.TypeBlob, api.TypeList}[l]
}

func (l layout) logicalType() api.LogicalType {
	if l != listLayout {
		return api.CreateLogicalType(l.id())
	}
	element := blobLayout.logicalType()
	defer api.DestroyLogicalType(&element)
	return api.CreateListType(element)
}

// duckString is duckdb_string_t: up to 12 bytes stand inline, and of longer ones the last 8 bytes are a pointer.
type duckString struct {
	length uint32
	inline [12]byte
}

func (s *duckString) bytes() []byte {
	if int(s.length) <= len(s.inline) {
		return s.inline[:s.length]
	}
	return unsafe.Slice(*(**byte)(unsafe.Pointer(&s.inline[4])), s.length)
}

type listEntry struct{ offset, length uint64 }

func item[T any](data unsafe.Pointer, i int) *T {
	return (*T)(unsafe.Add(data, uintptr(i)*unsafe.Sizeof(*new(T))))
}

// A column reads or writes one column of a chunk in place.
type column struct {
	handle         api.Vector
	sqlType        *sqltype.Type
	layout         layout
	data, validity unsafe.Pointer
	elements       *column // of a list being read
	scratch        []byte
	allocated      int // bytes of long values written
}

func openColumn(handle api.Vector, t *sqltype.Type) *column {
	return &column{
		handle: handle, sqlType: t, layout: layoutOf(t),
		data: api.VectorGetData(handle), validity: api.VectorGetValidity(handle),
	}
}

// newColumnReader checks DuckDB's type against ours, since the memory is read by ours.
func newColumnReader(handle api.Vector, t *sqltype.Type) (*column, error) {
	v, logical := openColumn(handle, t), api.VectorGetColumnType(handle)
	defer api.DestroyLogicalType(&logical)
	if id := api.GetTypeId(logical); id != v.layout.id() && id != api.TypeSQLNull {
		return nil, fmt.Errorf("DuckDB gave type %d for a value of type %s", id, t)
	}
	var err error
	if v.layout == listLayout {
		v.elements, err = newColumnReader(api.ListVectorGetChild(handle), packedType)
	}
	return v, err
}

func (v *column) isNull(i int) bool {
	return v.validity != nil && *item[uint64](v.validity, i/64)>>(i%64)&1 == 0
}

func (v *column) get(i int) sqltype.Value {
	if v.isNull(i) {
		return nil
	}
	switch v.layout {
	case booleanLayout:
		return *item[bool](v.data, i)
	case bigintLayout:
		return *item[int64](v.data, i)
	case doubleLayout:
		return *item[float64](v.data, i)
	case varcharLayout:
		return string(item[duckString](v.data, i).bytes())
	case listLayout:
		entry := item[listEntry](v.data, i)
		list := make([]sqltype.Value, 0, entry.length)
		for at := range entry.length {
			if element := v.elements.get(int(entry.offset + at)); element != nil {
				list = append(list, element)
			}
		}
		return list
	}
	switch data := item[duckString](v.data, i).bytes(); v.sqlType {
	case keyType:
		return string(blob.Key(data))
	case packedType:
		return blob.Exact(data)
	default:
		return blob.Value(data)
	}
}

// newColumnWriter returns a column of so many rows, all to be set.
func newColumnWriter(handle api.Vector, t *sqltype.Type, rows int) *column {
	v := openColumn(handle, t)
	for word := 0; v.validity != nil && word*64 < rows; word++ {
		*item[uint64](v.validity, word) = math.MaxUint64
	}
	return v
}

func (v *column) set(i int, value sqltype.Value) {
	if value == nil {
		if v.validity == nil {
			api.VectorEnsureValidityWritable(v.handle)
			v.validity = api.VectorGetValidity(v.handle)
		}
		*item[uint64](v.validity, i/64) &^= 1 << (i % 64)
		return
	}
	switch v.layout {
	case booleanLayout:
		*item[bool](v.data, i) = value.(bool)
	case bigintLayout:
		*item[int64](v.data, i) = value.(int64)
	case doubleLayout:
		*item[float64](v.data, i) = value.(float64)
	case listLayout:
		v.setList(i, value.([]sqltype.Value))
	default:
		v.encode(value)
		if short := (duckString{length: uint32(len(v.scratch))}); copy(short.inline[:], v.scratch) == len(v.scratch) {
			*item[duckString](v.data, i) = short
		} else {
			v.assignBytes(i, v.scratch)
		}
	}
}

// encode returns the bytes of a value, which last until the next call.
func (v *column) encode(value sqltype.Value) []byte {
	v.scratch = appendBytes(v.scratch[:0], v.sqlType, value)
	return v.scratch
}

// appendBytes appends the bytes that stand for a value in a varchar or blob.
func appendBytes(dst []byte, t *sqltype.Type, value sqltype.Value) []byte {
	switch {
	case t.Kind == sqltype.TextKind:
		return append(dst, value.(string)...)
	case t == keyType:
		return append(dst, value.(string)...)
	case t == packedType:
		return blob.AppendExact(dst, value)
	default:
		return blob.Append(dst, value)
	}
}

func (v *column) setList(i int, list []sqltype.Value) {
	start := int(api.ListVectorGetSize(v.handle))
	v.reserveElements(start + len(list))
	elements := openColumn(api.ListVectorGetChild(v.handle), packedType)
	elements.allocated = v.allocated
	for at, element := range list {
		elements.set(start+at, element)
	}
	v.allocated = elements.allocated
	api.ListVectorSetSize(v.handle, api.IdxT(start+len(list)))
	*item[listEntry](v.data, i) = listEntry{uint64(start), uint64(len(list))}
}
