package sqlfunc

import "ridewire/internal/sql/sqltype"

// CheckSize refuses a new array or record that would be too long to print.
func CheckSize(v value) error {
	if sqltype.PrintedSize(v) > sqltype.MaxPrintedSize {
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
