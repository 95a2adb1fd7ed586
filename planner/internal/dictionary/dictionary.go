// Package dictionary turns the index's integer codes into SQL values and vectors.
package dictionary

import (
	"slices"
	"sync"

	"ridewire/index"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/vector"
)

// Coding says what the codes of one column stand for. Greater codes stand for greater values. In its zero value,
// each code is its own.
type Coding struct {
	texts    *textList
	micros   int64 // in a unit of a time
	isSpan   bool
	nullable bool
}

type textList struct {
	vector.Dictionary
	codes func() map[string]int32
}

// Of returns the coding of a column as values of a type. The hour and the time of day can be read as timestamps,
// on 1970-01-01, for expressions that ignore the date. A duration can be read as a number of seconds.
func Of(snapshot *index.Snapshot, column scan.Column, as *sqltype.Type) Coding {
	c := Coding{nullable: column.Nullable()}
	switch coding := column.Coding(); {
	case coding.IsText():
		c.texts = texts(snapshot, column)
	case coding == scan.Seconds || column == scan.TimeOfDay:
		c.micros = sqltype.Second
	case coding == scan.Duration && as == sqltype.Interval:
		c.micros, c.isSpan = sqltype.Second, true
	case column == scan.DepartureHour && as == sqltype.Timestamp:
		c.micros = sqltype.Hour
	}
	return c
}

// Value returns the value that a code stands for.
func (c Coding) Value(code int64) sqltype.Value {
	switch {
	case c.nullable && code == scan.Null:
		return nil
	case c.texts != nil:
		return c.texts.Values[code]
	case c.isSpan:
		return new(vector.Vector).Decode(sqltype.Interval, code*c.micros)
	default:
		return code * max(c.micros, 1)
	}
}

// Search returns the codes of the values that equal one, from first up to end. If there are none, both are where those
// would be. It is for a coding of texts.
func (c Coding) Search(text string) (first, end int64) {
	if code, found := c.texts.codes()[text]; found {
		return int64(code), int64(code) + 1
	}
	code, _ := slices.BinarySearchFunc(c.texts.Values, sqltype.Value(text), sqltype.Compare)
	return int64(code), int64(code)
}

// Vector returns some codes as a vector, which may use the buffer.
func (c Coding) Vector(codes []int64, buffer *[]int64) vector.Vector {
	var dictionary *vector.Dictionary
	if c.texts != nil {
		dictionary = &c.texts.Dictionary
	}
	if !c.nullable && c.micros == 0 {
		return vector.Vector{Codes: codes, Dictionary: dictionary}
	}
	converted, unit := vector.Resize(buffer, len(codes)), max(c.micros, 1)
	for i, code := range codes {
		converted[i] = code * unit
	}
	for i := 0; c.nullable && i < len(codes); i++ {
		if codes[i] == scan.Null {
			converted[i] = vector.Null
		}
	}
	return vector.Vector{Codes: converted, Dictionary: dictionary}
}

// Codes returns a range that holds every code of a table's column but Null, and only codes that can be decoded.
func Codes(snapshot *index.Snapshot, table scan.Table, column scan.Column) scan.Range {
	switch column {
	case scan.TimeOfDay:
		return scan.Range{First: 0, Last: 86400 - 1}
	case scan.DepartureHour:
		return scan.Range{First: 0, Last: 23}
	default:
		return snapshot.Bounds(table, column)
	}
}

// textsKey is a coding, and above its byte the number of an attribute.
type textsKey uint16

// texts returns one dictionary for all the columns of a coding, so that their codes can be compared.
func texts(snapshot *index.Snapshot, column scan.Column) *textList {
	key := textsKey(column.Coding())
	if column.Coding() == scan.AttributeValue {
		key |= textsKey(column.AttributeNumber()) << 8
	}
	return snapshot.Memo(key, func() any {
		d, network := &textList{Dictionary: vector.Dictionary{Lasting: true, Sorted: true}}, snapshot.Network()
		var all []string
		switch column.Coding() {
		case scan.StopID:
			for i := range network.Stops {
				all = append(all, network.Stops[i].ID)
			}
		case scan.RouteID:
			for i := range network.Routes {
				all = append(all, network.Routes[i].ID)
			}
		case scan.LineID:
			for i := range network.Lines {
				all = append(all, network.Lines[i].ID)
			}
		case scan.GTFSTripID:
			all = snapshot.GTFSTripIDs()
		case scan.AttributeValue:
			if attributes := snapshot.Attributes(); column.AttributeNumber() < len(attributes) {
				all = attributes[column.AttributeNumber()].Values
			}
		default:
			panic("a column's codes are not of text")
		}
		for _, text := range all {
			d.Values = append(d.Values, text)
		}
		d.codes = sync.OnceValue(func() map[string]int32 {
			codes := make(map[string]int32, len(all))
			for code, text := range all {
				codes[text] = int32(code)
			}
			return codes
		})
		return d
	}).(*textList)
}
