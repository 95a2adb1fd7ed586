package tabular

import (
	"bytes"
	"fmt"
	"io"
)

// converted presents a workbook's or a Parquet file's rows as CSV, one line a row, so that all
// formats share one path from there on.
type converted struct {
	appendRows func(dst []byte) ([]byte, error) // returns io.EOF with or after the last rows
	close      func() error
	text       []byte
	at         int
	err        error
}

func (c *converted) Read(p []byte) (n int, err error) {
	defer recoverDamaged(&err)
	for c.at == len(c.text) {
		if c.err != nil {
			return 0, c.err
		}
		c.text, c.err = c.appendRows(c.text[:0])
		c.at = 0
	}
	n = copy(p, c.text[c.at:])
	c.at += n
	return n, nil
}

func (c *converted) Close() error { return c.close() }

// recoverDamaged turns the panic of a format's library on damaged bytes into an error.
func recoverDamaged(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the file is damaged: %v", cause)
	}
}

func (f *File) newConvertedTable(open func() (*converted, error)) *Table {
	return f.newTable(func() (text io.ReadCloser, err error) {
		defer recoverDamaged(&err)
		rows, err := open()
		if err != nil {
			return nil, err
		}
		return &limited{ReadCloser: rows, limit: f.limit}, nil
	})
}

// appendCell appends a value as one cell on one line.
func appendCell(dst, value []byte) []byte {
	if !bytes.ContainsAny(value, "\",\r\n") {
		return append(dst, value...)
	}
	dst = append(dst, '"')
	for _, c := range value {
		switch c {
		case '"':
			dst = append(dst, '"')
		case '\r', '\n':
			c = ' '
		}
		dst = append(dst, c)
	}
	return append(dst, '"')
}
