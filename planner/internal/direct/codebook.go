package direct

import (
	"slices"
	"sync"

	"ridewire/internal/groups"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/blob"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A codebook gives the values of one expression codes that hold across batches and goroutines, so that groups can be
// found and merged as integers. A value has an exact code, which gives it back, and a class, which it shares with the
// values that equal it but print otherwise, as 1.0 and 1.00 do.
//
// A scalar's code is its native one. Text that comes with the index's dictionary keeps its code. Every other value is
// entered, under a lock, once for each goroutine and each code that it came with.
type codebook struct {
	valueType *sqltype.Type

	lock   sync.Mutex
	sorted *vector.Dictionary // whose values are the first entries, if it came before any other
	values []sqltype.Value
	// entries are by text or else by blob, and classes by blob. They lack the values from indexed on.
	entries, classes map[string]int64
	indexed, bytes   int
}

const (
	// entered is added to the entry of a scalar that has no native code. As the bits of a float, it is not a number.
	entered = 0x7ff8 << 48
	// An entry is a class above an exact code of so many bits.
	exactBits = 30
	// mostCodebookBytes bounds the memory of a codebook.
	mostCodebookBytes = 192 << 20
)

// printsOtherwise reports whether equal values of a type can differ.
func printsOtherwise(t *sqltype.Type) bool {
	return t.Kind != sqltype.IntKind && t.Kind != sqltype.BoolKind && t.Kind != sqltype.TextKind
}

// adopts reports whether a dictionary's codes are the codebook's.
func (b *codebook) adopts(d *vector.Dictionary) bool {
	if d == nil || !d.Sorted {
		return false
	}
	b.lock.Lock()
	defer b.lock.Unlock()
	if b.values == nil && b.sorted == nil {
		b.sorted, b.values = d, slices.Clip(d.Values)
	}
	return b.sorted == d
}

// enter returns a value's entry.
func (b *codebook) enter(value sqltype.Value) (int64, error) {
	b.lock.Lock()
	defer b.lock.Unlock()
	if b.entries == nil {
		b.entries, b.classes = map[string]int64{}, map[string]int64{}
	}
	for ; b.indexed < len(b.values); b.indexed++ {
		b.entries[entryKey(b.values[b.indexed])] = int64(b.indexed)<<exactBits | int64(b.indexed)
	}
	own := entryKey(value)
	if entry, met := b.entries[own]; met {
		return entry, nil
	}
	const overhead = 96
	bytes := len(own) + overhead
	if _, isText := value.(string); !isText {
		bytes *= 2
	}
	if b.bytes+bytes > mostCodebookBytes {
		return 0, groups.ErrTooMany
	}
	exact := int64(len(b.values))
	class := exact
	if printsOtherwise(b.valueType) {
		key := string(blob.AppendKey(nil, value))
		if _, met := b.classes[key]; !met {
			b.classes[key] = exact
		}
		class = b.classes[key]
	}
	b.entries[own], b.values = class<<exactBits|exact, append(b.values, value)
	b.indexed, b.bytes = len(b.values), b.bytes+bytes
	return class<<exactBits | exact, nil
}

func entryKey(value sqltype.Value) string {
	if text, isText := value.(string); isText {
		return text
	}
	return string(blob.AppendExact(nil, value))
}

// A coder is one goroutine's use of a codebook.
type coder struct {
	*codebook
	context      eval.Context
	entering     *eval.Vectorized
	one          vector.Batch
	class, exact []int64
	dictionary   vector.Dictionary
	boxes        vector.Boxes
}

// encode returns the class and the exact code of each row.
func (c *coder) encode(v vector.Vector) (class, exact []int64, err error) {
	switch {
	case vector.IsScalar(c.valueType):
		return c.encodeScalars(v)
	case c.adopts(v.Dictionary):
		return v.Codes, v.Codes, nil
	case c.entering == nil:
		column := &plan.Column{Type: c.valueType}
		enter := &sqlfunc.Func{Eval: func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) { return c.enter(args[0]) }}
		call := &plan.Expr{Op: plan.Call, Func: enter, Type: sqltype.Int8, Args: []*plan.Expr{plan.NewRef(column)}}
		c.entering = c.context.Vectorize(call, []*plan.Column{column})
	}
	c.one = vector.Batch{Len: len(v.Codes), Columns: append(c.one.Columns[:0], v)}
	entries, err := c.entering.Eval(&c.one)
	if err != nil {
		return nil, nil, err
	}
	class, exact = vector.Resize(&c.class, len(v.Codes)), vector.Resize(&c.exact, len(v.Codes))
	for i, entry := range entries.Natives(&c.exact) {
		class[i], exact[i] = entry>>exactBits, entry&(1<<exactBits-1)
		if entry == vector.Null {
			class[i], exact[i] = entry, entry
		}
	}
	return class, exact, nil
}

func (c *coder) encodeScalars(v vector.Vector) (class, exact []int64, err error) {
	exact = v.Natives(&c.exact)
	for i := 0; v.Dictionary != nil && i < len(exact); i++ {
		if exact[i] == vector.Unknown {
			entry, err := c.enter(v.Value(c.valueType, i))
			if err != nil {
				return nil, nil, err
			}
			exact[i] = entered + entry>>exactBits
		}
	}
	if c.valueType.Kind != sqltype.FloatKind {
		return exact, exact, nil
	}
	class = vector.Resize(&c.class, len(exact))
	for i, code := range exact {
		class[i] = code * vector.BoolCode(code<<1 != 0) // the two zeros are one class
	}
	return class, exact, nil
}

// decode returns the vector of some exact codes.
func (c *coder) decode(codes []int64) vector.Vector {
	c.lock.Lock()
	sorted := c.sorted
	c.dictionary.Values, c.dictionary.Lasting = c.values, true
	c.lock.Unlock()
	switch {
	case sorted != nil && len(sorted.Values) == len(c.dictionary.Values):
		return vector.Vector{Codes: codes, Dictionary: sorted}
	case !vector.IsScalar(c.valueType):
		return vector.Vector{Codes: codes, Dictionary: &c.dictionary}
	case len(c.dictionary.Values) == 0:
		return vector.Vector{Codes: codes}
	}
	c.boxes.Reset()
	for _, code := range codes {
		if code >= entered && code != vector.Null {
			c.boxes.Add(c.dictionary.Values[code-entered])
		} else {
			c.boxes.Add(new(vector.Vector).Decode(c.valueType, code))
		}
	}
	return c.boxes.Vector()
}
