// Package sqltype defines PostgreSQL's types and values as Ridewire holds them: their order, and their
// text and binary forms.
package sqltype

// Value is a SQL value: nil for NULL, otherwise the Go type that its Type's Kind names. Values are immutable.
type Value = any

// Kind says which Go type holds a Type's values.
type Kind uint8

// Dates are days since 1970-01-01, timestamps are microseconds since its start (in UTC for timestamptz) and
// times are microseconds since midnight. The least and greatest int64 are their infinities.
const (
	BoolKind     Kind = iota // bool
	IntKind                  // int64: integers, oids, dates, times and timestamps
	FloatKind                // float64
	TextKind                 // string, always valid UTF-8: text, names, JSON, and literals of unknown type
	NumericKind              // Decimal
	IntervalKind             // Span
	ArrayKind                // []Value, of one dimension
	RecordKind               // []Value, one for each field
	PseudoKind               // no values: stands for other types in a function's signature
)

// Type is a PostgreSQL type. Types compare by pointer, except records, which RecordOf makes anew.
type Type struct {
	OID       uint32
	Name      string // as in pg_type: int4
	SQLName   string // as in messages: integer
	Kind      Kind
	Category  byte    // pg_type.typcategory
	Preferred bool    // pg_type.typispreferred
	Len       int16   // pg_type.typlen
	Elem      *Type   // of an array
	Array     *Type   // the array of this type, or nil
	Fields    []Field // of a record
}

// Field is one field of a record type.
type Field struct {
	Name string
	Type *Type
}

// Span is a value of type interval.
type Span struct {
	Months, Days int32
	Micros       int64
}

func (t *Type) String() string { return t.SQLName }

// The types.
var (
	Bool         = define(16, 1000, "bool", "boolean", BoolKind, 'B', 1).preferred()
	Char         = define(18, 1002, "char", `"char"`, TextKind, 'Z', 1)
	Name         = define(19, 1003, "name", "name", TextKind, 'S', 64)
	Int8         = define(20, 1016, "int8", "bigint", IntKind, 'N', 8)
	Int2         = define(21, 1005, "int2", "smallint", IntKind, 'N', 2)
	Int4         = define(23, 1007, "int4", "integer", IntKind, 'N', 4)
	RegProc      = define(24, 1008, "regproc", "regproc", IntKind, 'N', 4)
	Text         = define(25, 1009, "text", "text", TextKind, 'S', -1).preferred()
	OID          = define(26, 1028, "oid", "oid", IntKind, 'N', 4).preferred()
	XID          = define(28, 1011, "xid", "xid", IntKind, 'U', 4)
	JSON         = define(114, 199, "json", "json", TextKind, 'U', -1)
	NodeTree     = define(194, 0, "pg_node_tree", "pg_node_tree", TextKind, 'Z', -1)
	Float4       = define(700, 1021, "float4", "real", FloatKind, 'N', 4)
	Float8       = define(701, 1022, "float8", "double precision", FloatKind, 'N', 8).preferred()
	Unknown      = define(705, 0, "unknown", "unknown", TextKind, 'X', -2)
	ACLItem      = define(1033, 1034, "aclitem", "aclitem", TextKind, 'U', 12)
	BPChar       = define(1042, 1014, "bpchar", "character", TextKind, 'S', -1)
	Varchar      = define(1043, 1015, "varchar", "character varying", TextKind, 'S', -1)
	Date         = define(1082, 1182, "date", "date", IntKind, 'D', 4)
	Time         = define(1083, 1183, "time", "time without time zone", IntKind, 'D', 8)
	Timestamp    = define(1114, 1115, "timestamp", "timestamp without time zone", IntKind, 'D', 8)
	TimestampTZ  = define(1184, 1185, "timestamptz", "timestamp with time zone", IntKind, 'D', 8).preferred()
	Interval     = define(1186, 1187, "interval", "interval", IntervalKind, 'T', 16).preferred()
	Numeric      = define(1700, 1231, "numeric", "numeric", NumericKind, 'N', -1)
	RegClass     = define(2205, 2210, "regclass", "regclass", IntKind, 'N', 4)
	RegType      = define(2206, 2211, "regtype", "regtype", IntKind, 'N', 4)
	Record       = define(2249, 2287, "record", "record", RecordKind, 'P', -1)
	Void         = define(2278, 0, "void", "void", TextKind, 'P', 4)
	JSONB        = define(3802, 3807, "jsonb", "jsonb", TextKind, 'U', -1)
	RegNamespace = define(4089, 4090, "regnamespace", "regnamespace", IntKind, 'N', 4)
	RegRole      = define(4096, 4097, "regrole", "regrole", IntKind, 'N', 4)

	// Int2Vector and OIDVector are arrays whose subscripts start at 0.
	Int2Vector = define(22, 0, "int2vector", "int2vector", ArrayKind, 'A', -1).of(Int2)
	OIDVector  = define(30, 0, "oidvector", "oidvector", ArrayKind, 'A', -1).of(OID)

	Any                = define(2276, 0, "any", `"any"`, PseudoKind, 'P', 4)
	AnyArray           = define(2277, 0, "anyarray", "anyarray", PseudoKind, 'P', -1)
	Trigger            = define(2279, 0, "trigger", "trigger", PseudoKind, 'P', 4)
	EventTrigger       = define(3838, 0, "event_trigger", "event_trigger", PseudoKind, 'P', 4)
	Internal           = define(2281, 0, "internal", "internal", PseudoKind, 'P', 8)
	AnyElement         = define(2283, 0, "anyelement", "anyelement", PseudoKind, 'P', 4)
	AnyNonArray        = define(2776, 0, "anynonarray", "anynonarray", PseudoKind, 'P', 4)
	AnyCompatible      = define(5077, 0, "anycompatible", "anycompatible", PseudoKind, 'P', 4)
	AnyCompatibleArray = define(5078, 0, "anycompatiblearray", "anycompatiblearray", PseudoKind, 'P', -1)
)

var (
	all    []*Type
	byOID  = map[uint32]*Type{}
	byName = map[string]*Type{}
)

// All returns every named type.
func All() []*Type { return all }

// ByOID returns the type with that OID, or nil.
func ByOID(oid uint32) *Type { return byOID[oid] }

// ByName returns the type with that name in pg_type, or nil.
func ByName(name string) *Type { return byName[name] }

// RecordOf returns the type of a row with the given fields, and makes its array type.
func RecordOf(fields []Field) *Type {
	record, array := *Record, *Record.Array
	record.Fields, record.Array, array.Elem = fields, &array, &record
	return &record
}

// FirstSubscript returns the subscript of an array type's first element.
func (t *Type) FirstSubscript() int64 {
	if t == Int2Vector || t == OIDVector {
		return 0
	}
	return 1
}

func define(oid, arrayOID uint32, name, sqlName string, kind Kind, category byte, length int16) *Type {
	t := &Type{OID: oid, Name: name, SQLName: sqlName, Kind: kind, Category: category, Len: length}
	all, byOID[oid], byName[name] = append(all, t), t, t
	if arrayOID != 0 {
		t.Array = define(arrayOID, 0, "_"+name, sqlName+"[]", ArrayKind, 'A', -1).of(t)
	}
	return t
}

func (t *Type) preferred() *Type {
	t.Preferred = true
	return t
}

func (t *Type) of(elem *Type) *Type {
	t.Elem = elem
	return t
}
