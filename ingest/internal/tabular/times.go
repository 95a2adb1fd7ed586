package tabular

import (
	"bytes"
	"math"

	"ridewire/internal/transit"
)

const (
	secondsPerDay = 86400
	// maxDays is well beyond the longest train ride.
	maxDays = 30
)

// Time is a time of day, or a full timestamp.
type Time struct {
	Seconds   int32 // from midnight; may pass 24:00
	Date      transit.Date
	Offset    int32 // seconds east of UTC
	HasDate   bool
	HasOffset bool
}

// Time reads 8:05, 08:05:00 or 8:05 AM, alone or after a date. Fractions of a second are dropped.
func (r *Row) Time(field Field) (Time, error) {
	value := r.Bytes(field)
	if len(value) == len("15:04:05") && value[2] == ':' && value[5] == ':' { // the usual form, quickly
		if h, m, s := twoDigits(value), twoDigits(value[3:]), twoDigits(value[6:]); h < 100 && m < 60 && s < 60 {
			return Time{Seconds: int32(h*3600 + m*60 + s)}, nil
		}
	}
	if seconds, rest, ok := cutClock(value); ok && len(rest) == 0 {
		return Time{Seconds: seconds}, nil
	}
	if IsMissing(value) {
		return Time{}, ErrMissing
	}
	written, rest, ok := cutDate(value)
	if !ok {
		return r.table.numberAsTime(value)
	}
	stamp, ok := parseTimeAfterDate(rest)
	if !ok {
		return Time{}, ErrTime
	}
	var err error
	stamp.Date, err = r.settle(written, field)
	stamp.HasDate = true
	return stamp, err
}

// numberAsTime reads a workbook's time, which is a fraction of a day.
func (t *Table) numberAsTime(value []byte) (Time, error) {
	days, err := parseFloat(value)
	if err == nil && t.serialEpoch == 0 && days >= minSerial && days < maxSerial {
		return Time{}, ErrSerial
	}
	if err != nil || t.serialEpoch == 0 || days < 0 {
		return Time{}, ErrTime
	}
	// The half millisecond undoes the float's rounding.
	seconds := int64(math.Min(days, maxSerial)*secondsPerDay + 0.0005)
	switch {
	case days < 3: // beyond this it is more likely 8.05 typed for 8:05
		return Time{Seconds: int32(seconds)}, nil
	case days >= minSerial && days < maxSerial:
		date := t.serialEpoch + transit.Date(seconds/secondsPerDay)
		return Time{Seconds: int32(seconds % secondsPerDay), Date: date, HasDate: true}, nil
	}
	return Time{}, ErrTime
}

func cutClock(text []byte) (seconds int32, rest []byte, ok bool) {
	hour, rest, ok := leadingDigits(text, 1, 3)
	if !ok || len(rest) == 0 || rest[0] != ':' {
		return 0, nil, false
	}
	minute, rest, ok := leadingDigits(rest[1:], 1, 2)
	second := 0
	if ok && len(rest) > 0 && rest[0] == ':' {
		second, rest, ok = leadingDigits(rest[1:], 1, 2)
		if ok && len(rest) > 0 && (rest[0] == '.' || rest[0] == ',') {
			_, rest, ok = leadingDigits(rest[1:], 1, 9)
		}
	}
	if ok && len(rest) > 0 {
		hour, rest, ok = cutHalfDay(hour, rest)
	}
	return int32(hour*3600 + minute*60 + second), rest, ok && minute < 60 && second <= 60 && hour < 24*maxDays
}

// cutHalfDay applies an AM or PM at the start of text, if there is one.
func cutHalfDay(hour int, text []byte) (hourOfDay int, rest []byte, ok bool) {
	word := bytes.TrimLeftFunc(text, isPadding)
	for i, mark := range [...]string{"am", "pm", "a.m.", "p.m."} {
		if len(word) >= len(mark) && equalFold(word[:len(mark)], mark) {
			return hour%12 + i%2*12, word[len(mark):], hour <= 12
		}
	}
	return hour, text, true
}

func parseTimeAfterDate(text []byte) (stamp Time, ok bool) {
	clock := bytes.TrimLeft(text, "Tt ,")
	if len(clock) == len(text) {
		return stamp, false
	}
	var rest []byte
	if stamp.Seconds, rest, ok = cutClock(clock); !ok || len(rest) == 0 {
		return stamp, ok
	}
	stamp.HasOffset = true
	stamp.Offset, ok = parseOffset(bytes.TrimLeft(rest, " "))
	return stamp, ok
}

// parseOffset reads Z, UTC, +01, +0100 or +01:00.
func parseOffset(text []byte) (seconds int32, ok bool) {
	if equalFold(text, "Z") || equalFold(text, "UTC") || equalFold(text, "GMT") {
		return 0, true
	}
	if len(text) == 0 || text[0] != '+' && text[0] != '-' {
		return 0, false
	}
	hours, rest, ok := leadingDigits(text[1:], 2, 2)
	minutes := 0
	if ok && len(rest) > 0 {
		minutes, rest, ok = leadingDigits(bytes.TrimPrefix(rest, []byte{':'}), 2, 2)
	}
	if seconds = int32(hours*3600 + minutes*60); text[0] == '-' {
		seconds = -seconds
	}
	return seconds, ok && len(rest) == 0 && hours < 24 && minutes < 60
}
