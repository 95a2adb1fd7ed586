package sqlfunc

import "ridewire/internal/sqltype"

// maxPrintedSize bounds an array or record with all that it holds. Its elements may share memory, so that only
// printing it shows its true size.
const maxPrintedSize = 2 * sqltype.MaxTextBytes

// printedSize estimates the length of a value's text form. It stops counting above maxPrintedSize.
func printedSize(v value) int {
	size := 8
	switch v := v.(type) {
	case string:
		size += len(v)
	case decimal:
		if _, small := v.UnscaledInt64(); !small {
			size += v.Unscaled().BitLen() / 3
		}
		size += v.Scale()
	case []value:
		for i := 0; i < len(v) && size <= maxPrintedSize; i++ {
			_, nested := v[i].([]value)
			size += printedSize(v[i]) << boolInt(nested) // each level of nesting doubles the quotes
		}
	}
	return size
}

// CheckSize refuses a new array or record that would be too long to print.
func CheckSize(v value) error {
	if printedSize(v) > maxPrintedSize {
		return sqltype.ErrTextTooLong()
	}
	return nil
}

// checkGrowth refuses to add count pieces of some size to text of some length, when that would pass the limit.
func checkGrowth(length int, count int64, size int) error {
	if float64(length)+float64(count)*float64(size) > sqltype.MaxTextBytes {
		return sqltype.ErrTextTooLong()
	}
	return nil
}

// checkedArray returns a new array unless it passes a limit.
func checkedArray(elements []value) (value, error) {
	if len(elements) > sqltype.MaxArrayElements {
		return nil, sqltype.ErrArrayTooLong()
	}
	return result(elements, CheckSize(elements))
}

// checkedText returns new text unless it passes the limit.
func checkedText[S string | []byte](text S) (value, error) {
	if len(text) > sqltype.MaxTextBytes {
		return nil, sqltype.ErrTextTooLong()
	}
	return string(text), nil
}
