package trips

import (
	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/bitvector"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
)

// fillColumn sets dst to a column's value for each entry of the reader's batch.
func fillColumn(dst []int64, column scan.Column, n *network.Network, r *ttctr.Reader) {
	switch column {
	case scan.Route, scan.Direction, scan.Line, scan.StopPosition, scan.Stop:
		n.DescribeSlots(dst, column, r.Boarding)
	case scan.AlightingRoute, scan.AlightingLine, scan.AlightingPosition, scan.AlightingStop:
		n.DescribeSlots(dst, atBoarding[column], r.Alighting)
	case scan.DepartureTime, scan.DepartureHour, scan.TimeOfDay:
		r.FindDepartures()
		fillFromDepartures(dst, column, n, &r.Batch)
	case scan.ServiceDate:
		for i, day := range r.Day {
			dst[i] = int64(n.Date(int(day)))
		}
	case scan.GTFSTrip:
		for i := range dst {
			run, _ := r.Run(i)
			dst[i] = int64(n.Trip(run))
		}
	case scan.ArrivalTime:
		r.FindArrivals()
		fillTimes(dst, n, r.Day, r.Arrival)
	case scan.RideTime:
		r.FindDepartures()
		r.FindArrivals()
		subtract(dst, r.Arrival, r.Departure)
	case scan.StopsRidden:
		subtract(dst, r.Alighting, r.Boarding)
	case scan.JourneyNo:
		widen(dst, r.Number, 1)
	case scan.TripNo:
		widen(dst, r.Trip, 0)
	case scan.LegNo:
		widen(dst, r.Leg, 1)
	case scan.Passengers:
		fillCounts(dst, r.Passengers)
	default:
		// This is out of range, and so fails, for a column that is no attribute.
		fillAttribute(dst, r.Attributes[column.AttributeNumber()])
	}
}

// atBoarding has, for each column of an alighting, the one that says the same of a boarding.
var atBoarding = [scan.ColumnCount]scan.Column{
	scan.AlightingRoute: scan.Route, scan.AlightingLine: scan.Line, scan.AlightingPosition: scan.StopPosition, scan.AlightingStop: scan.Stop,
}

// fillAttribute copies codes, which are all NULL if there are none.
func fillAttribute(dst []int64, codes []uint16) {
	for i := range dst {
		dst[i] = scan.Null
	}
	for i, code := range codes {
		if code != 0 {
			dst[i] = int64(code) - 1
		}
	}
}

func fillTimes(dst []int64, n *network.Network, days []uint16, seconds []int32) {
	for i, day := range days {
		dst[i] = n.Midnight(int(day)) + int64(seconds[i])
	}
}

// roundDown takes times to multiples of a bucket that divides a day. Dividing by a constant is a multiplication, and
// so is dividing what is left of a day by the bucket: with 40 bits, its reciprocal errs by less than one in a day.
func roundDown(times []int64, bucket int64) {
	const day, beforeAll = 86400, 86400 << 32
	reciprocal := (1<<40)/uint64(bucket) + 1
	for i, time := range times {
		ofDay := uint64(time+beforeAll) % day
		times[i] = time - int64(ofDay) + int64(ofDay*reciprocal>>40)*bucket
	}
}

func subtract(dst []int64, minuends, subtrahends []int32) {
	for i, minuend := range minuends {
		dst[i] = int64(minuend) - int64(subtrahends[i])
	}
}

func widen(dst []int64, values []int32, first int64) {
	for i, value := range values {
		dst[i] = first + int64(value)
	}
}

// fillCounts copies counts, which are all one if there are none.
func fillCounts(dst []int64, counts []int32) {
	widen(dst, counts, 0)
	for i := len(counts); i < len(dst); i++ {
		dst[i] = 1
	}
}

func fillFromDepartures(dst []int64, column scan.Column, n *network.Network, b *ttctr.Batch) {
	switch column {
	case scan.DepartureTime:
		fillTimes(dst, n, b.Day, b.Departure)
	case scan.DepartureHour:
		for i, departure := range b.Departure {
			dst[i] = network.Hour(int64(departure))
		}
	case scan.TimeOfDay:
		for i, departure := range b.Departure {
			dst[i] = network.TimeOfDay(int64(departure))
		}
	}
}

// A test is a condition made ready for many values.
type test struct {
	scan.Condition
	// members has a bit for each value from the set's first to its last, if searching its ranges would be slow.
	members []uint64
}

// mostMembers bounds the bits of a test.
const mostMembers = 1 << 25

// newTest prepares a condition whose set is not empty.
func newTest(condition scan.Condition) test {
	t, first := test{Condition: condition}, condition.In[0].First
	if span := uint64(condition.In[len(condition.In)-1].Last - first); len(condition.In) > 1 && span < mostMembers {
		t.members = make([]uint64, span/64+1)
		for _, r := range condition.In {
			for value := r.First; value <= r.Last; value++ {
				bitvector.Set(t.members, int(value-first))
			}
		}
	}
	return t
}

// passing returns the indexes of the values that pass, reusing a buffer.
func (t *test) passing(buffer []int32, values []int64) []int32 {
	indexes, count := ttctr.Resize(&buffer, len(values)), 0
	first, last := t.In[0].First, t.In[len(t.In)-1].Last
	for i, value := range values {
		indexes[count] = int32(i)
		if uint64(value-first) <= uint64(last-first) {
			count++
		}
	}
	if len(t.In) == 1 {
		return indexes[:count]
	}
	kept := 0
	for _, i := range indexes[:count] {
		indexes[kept] = i
		if place := values[i] - first; t.members != nil {
			kept += int(t.members[place>>6] >> (place & 63) & 1)
		} else if t.In.Contains(values[i]) {
			kept++
		}
	}
	return indexes[:kept]
}
