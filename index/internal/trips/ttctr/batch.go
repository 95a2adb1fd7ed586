package ttctr

import (
	"slices"

	"ridewire/internal/transit"
)

// Batch is some links or legs, a slice for each field. Fields that were not asked for are empty.
type Batch struct {
	Len                 int
	Boarding, Alighting []int32 // slots
	Day                 []uint16
	Number              []int32 // of the boarding's journey within its line's day, from 0
	Departure           []int32 // from the boarding, in seconds from the start of the service date
	Arrival             []int32 // at the alighting, likewise
	Trip, Leg           []int32 // from 0
	// Attributes has the codes of the leg boarded: 0 for NULL, else one more than the place of its value.
	Attributes [transit.MaxAttributes][]uint16
	// Passengers and Rows are what an entry stands for. When empty, it stands for one.
	Passengers, Rows []int32
}

// Fields is a set of a Batch's fields.
type Fields uint16

// The fields that can be asked for.
const (
	BoardingField Fields = 1 << iota
	AlightingField
	DayField
	NumberField
	// Only decoded rows hold the next four apart. Otherwise they come with the legs, or are looked up.
	DepartureField
	ArrivalField
	TripField
	LegField
	firstAttributeField

	JourneyFields   = BoardingField | DayField | NumberField
	AttributeFields = (1<<transit.MaxAttributes - 1) * firstAttributeField
	AllFields       = JourneyFields | AlightingField | AttributeFields
)

// AttributeField returns the field of an attribute.
func AttributeField(number int) Fields { return firstAttributeField << number }

func (b *Batch) wide() [9]*[]int32 {
	return [...]*[]int32{&b.Boarding, &b.Alighting, &b.Number, &b.Departure, &b.Arrival, &b.Trip, &b.Leg, &b.Passengers, &b.Rows}
}

// Reset empties the batch, keeping its memory.
func (b *Batch) Reset() {
	b.Len, b.Day = 0, b.Day[:0]
	for i := range b.Attributes {
		b.Attributes[i] = b.Attributes[i][:0]
	}
	for _, field := range b.wide() {
		*field = (*field)[:0]
	}
}

// Keep leaves only the entries at some ascending indexes.
func (b *Batch) Keep(indexes []int32) {
	if len(indexes) == b.Len {
		return
	}
	b.Len, b.Day = len(indexes), keep(b.Day, indexes)
	for i := range b.Attributes {
		b.Attributes[i] = keep(b.Attributes[i], indexes)
	}
	for _, field := range b.wide() {
		*field = keep(*field, indexes)
	}
}

func keep[T any](values []T, indexes []int32) []T {
	if len(values) == 0 {
		return values
	}
	for i, index := range indexes {
		values[i] = values[index]
	}
	return values[:len(indexes)]
}

// Resize gives a buffer a length, with arbitrary contents.
func Resize[T any](buffer *[]T, length int) []T {
	*buffer = slices.Grow((*buffer)[:0], length)[:length]
	return *buffer
}
