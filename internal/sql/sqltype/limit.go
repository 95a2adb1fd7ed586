package sqltype

import "ridewire/internal/sql/sqlerr"

// Limits on one value, which keep a single expression from exhausting memory.
const (
	MaxTextBytes     = 64 << 20
	MaxArrayElements = 8 << 20
	maxNameBytes     = 63
)

// ErrTextTooLong is the error for text beyond MaxTextBytes.
func ErrTextTooLong() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "requested length too large").
		WithHint("A value may take up to %d MB.", MaxTextBytes>>20)
}

// ErrArrayTooLong is the error for an array beyond MaxArrayElements.
func ErrArrayTooLong() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", MaxArrayElements)
}

// MaxPrintedSize bounds an array or record with all that it holds. Its elements may share memory, so that only
// printing it shows its true size.
const MaxPrintedSize = 2 * MaxTextBytes

// PrintedSize estimates the length of a value's text form. It stops counting above MaxPrintedSize.
func PrintedSize(v Value) int {
	size := 8
	switch v := v.(type) {
	case string:
		size += len(v)
	case Decimal:
		if v.large != nil {
			size += v.large.BitLen() / 3
		}
		size += v.Scale()
	case []Value:
		for i := 0; i < len(v) && size <= MaxPrintedSize; i++ {
			_, nested := v[i].([]Value)
			size += PrintedSize(v[i]) << compareBools(nested, false) // each level of nesting doubles the quotes
		}
	}
	return size
}

// HeldSize estimates the memory that a row takes.
func HeldSize(row []Value) int {
	size := 32 * (len(row) + 1)
	for _, value := range row {
		switch v := value.(type) {
		case string:
			size += len(v)
		case Decimal:
			if v.large != nil {
				size += v.large.BitLen() / 8
			}
		case []Value:
			size += HeldSize(v)
		}
	}
	return size
}
