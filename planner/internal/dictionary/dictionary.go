// Package dictionary turns the index's integer codes into SQL values.
package dictionary

import (
	"ridewire/index"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
)

// Decoder returns the value that a code stands for. Greater codes stand for greater values.
type Decoder func(code int64) sqltype.Value

const microsPerSecond = 1_000_000

// Of returns the decoder of a column's codes as values of a type. The hour and the time of day can be read
// as timestamps, on 1970-01-01, for expressions that ignore the date.
func Of(snapshot *index.Snapshot, column scan.Column, as *sqltype.Type) Decoder {
	switch coding := column.Coding(); {
	case coding.IsText():
		values := texts(snapshot, column)
		return func(code int64) sqltype.Value {
			if code == scan.Null {
				return nil
			}
			return values[code]
		}
	case column.Nullable():
		return nullable
	case coding == scan.Seconds || column == scan.TimeOfDay:
		return seconds
	case column == scan.DepartureHour && as == sqltype.Timestamp:
		return hours
	default:
		return Number
	}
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

// Number decodes a code that is its own value.
func Number(code int64) sqltype.Value { return code }

func seconds(code int64) sqltype.Value { return code * microsPerSecond }

func hours(code int64) sqltype.Value { return code * 3600 * microsPerSecond }

func nullable(code int64) sqltype.Value {
	if code == scan.Null {
		return nil
	}
	return code
}

type textsKey scan.Column

// texts returns what a column's codes stand for, boxed once so that decoding allocates nothing.
func texts(snapshot *index.Snapshot, column scan.Column) []sqltype.Value {
	return snapshot.Memo(textsKey(column), func() any {
		var values []sqltype.Value
		network := snapshot.Network()
		switch column.Coding() {
		case scan.StopID:
			for i := range network.Stops {
				values = append(values, network.Stops[i].ID)
			}
		case scan.RouteID:
			for i := range network.Routes {
				values = append(values, network.Routes[i].ID)
			}
		case scan.LineID:
			for i := range network.Lines {
				values = append(values, network.Lines[i].ID)
			}
		case scan.GTFSTripID:
			for _, id := range snapshot.GTFSTripIDs() {
				values = append(values, id)
			}
		case scan.AttributeValue:
			if attributes := snapshot.Attributes(); column.AttributeNumber() < len(attributes) {
				for _, value := range attributes[column.AttributeNumber()].Values {
					values = append(values, value)
				}
			}
		default:
			panic("a column's codes are not of text")
		}
		return values
	}).([]sqltype.Value)
}
