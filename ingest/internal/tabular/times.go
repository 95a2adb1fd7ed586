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

// Time reads 8:05, 08:05:00 or 8:05 AM, alone or after a date, and the timestamps of databases.
// Fractions of a second are dropped.
func (r *Row) Time(field Field) (Time, error) {
	value := r.Bytes(field)
	if len(value) == len("15:04:05") && value[2] == ':' && value[5] == ':' { // the usual form, quickly
		if h, m, s := twoDigits(value), twoDigits(value[3:]), twoDigits(value[6:]); h < 100 && m < 60 && s < 60 {
			return Time{Seconds: int32(h*3600 + m*60 + s)}, nil
		}
	}
	if seconds, rest, ok := cutClock(value, ':'); ok && len(rest) == 0 {
		return Time{Seconds: seconds}, nil
	}
	// Alone, 08.04.31 could be a date and 8.05 a number.
	if seconds, rest, ok := cutClock(value, '.'); ok && len(rest) == 0 && value[len(value)-1] > '9' {
		return Time{Seconds: seconds}, nil
	}
	if IsMissing(value) {
		return Time{}, ErrMissing
	}
	if isEpochTime(value) {
		return epochTime(value), nil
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

// isEpochTime recognizes seconds since 1970, or their thousandths, millionths or billionths, from 2001 to 2033.
// A date that is written in digits alone begins with 2.
func isEpochTime(value []byte) bool {
	if len(value) < 10 || value[0] != '1' {
		return false
	}
	whole, decimals, _ := bytes.Cut(value, []byte{'.'})
	const digits = "0123456789"
	return len(whole) >= 10 && len(whole) <= 19 && len(whole)%3 == 1 && len(bytes.Trim(whole, digits))+len(bytes.Trim(decimals, digits)) == 0
}

func epochTime(value []byte) Time {
	seconds, _, _ := leadingDigits(value, 10, 10)
	return Time{Date: transit.Date(seconds / secondsPerDay), Seconds: int32(seconds % secondsPerDay), HasDate: true, HasOffset: true}
}

// numberAsTime reads a spreadsheet's time, which is a fraction of a day.
func (t *Table) numberAsTime(value []byte) (Time, error) {
	days, err := parseFloat(value)
	if err != nil || days < 0 {
		return Time{}, ErrTime
	}
	// The hundredth of a second undoes the rounding of a float, or of its text.
	seconds := int64(math.Min(days, maxSerial)*secondsPerDay + 0.01)
	switch {
	case days < 3 && t.serialEpoch != 0: // beyond this it is more likely 8.05 typed for 8:05
		return Time{Seconds: int32(seconds)}, nil
	case days >= minSerial && days < maxSerial && (t.serialEpoch != 0 || days != math.Trunc(days)): // or else it may be seconds
		date, err := t.serialDate(transit.Date(seconds / secondsPerDay))
		return Time{Seconds: int32(seconds % secondsPerDay), Date: date, HasDate: true}, err
	}
	return Time{}, ErrTime
}

func cutClock(text []byte, separator byte) (seconds int32, rest []byte, ok bool) {
	hour, rest, ok := leadingDigits(text, 1, 3)
	if !ok || len(rest) == 0 || rest[0] != separator {
		return 0, nil, false
	}
	minute, rest, ok := leadingDigits(rest[1:], 1, 2)
	second := 0
	if ok && len(rest) > 0 && rest[0] == separator {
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

// cutCompactClock reads 0804 or 080431, perhaps with a fraction.
func cutCompactClock(text []byte) (seconds int32, rest []byte, ok bool) {
	n, rest, ok := leadingDigits(text, 4, 6)
	switch len(text) - len(rest) {
	case 4:
		n *= 100
	case 6:
		_, rest, _ = leadingDigits(bytes.TrimPrefix(rest, []byte{'.'}), 0, 9)
	default:
		return 0, nil, false
	}
	hour, minute, second := n/10000, n/100%100, n%100
	return int32(hour*3600 + minute*60 + second), rest, ok && hour < 48 && minute < 60 && second <= 60
}

func parseTimeAfterDate(text []byte) (stamp Time, ok bool) {
	clock := bytes.TrimLeft(text, "Tt ,_:-")
	var rest []byte
	stamp.Seconds, rest, ok = cutClock(clock, ':')
	if !ok {
		stamp.Seconds, rest, ok = cutClock(clock, '.')
	}
	if !ok || len(clock) == len(text) {
		stamp.Seconds, rest, ok = cutCompactClock(clock)
	}
	if !ok || len(rest) == 0 {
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
