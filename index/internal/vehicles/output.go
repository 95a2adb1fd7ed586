package vehicles

import (
	"ridewire/index/internal/network"
	"ridewire/internal/scan"
)

// output gathers result rows as places in the segment, and turns those into keys a column at a time.
type output struct {
	*scanner
	sink Sink
	len  int
	// Only the fields that the keys depend on are meaningful.
	moments [scan.BatchSize]moment
	slots   [scan.BatchSize]int32
	seconds [scan.BatchSize]int64 // from the moment's midnight
	cells   [valueColumns][scan.BatchSize]int64

	columns  []*[scan.BatchSize]int64
	measures []*[scan.BatchSize]int64 // the last of columns
	batch    scan.Batch
	leaders  *leaders
}

func (o *output) reset(s *scanner, sink Sink) {
	o.scanner, o.sink, o.len = s, sink, 0
	keys, width := len(s.shape.Keys), len(s.shape.Keys)+len(s.shape.Measures)
	for len(o.columns) < width {
		o.columns = append(o.columns, new([scan.BatchSize]int64))
	}
	o.measures = o.columns[keys:width]
	o.leaders = newLeaders(s.shape)
}

func (o *output) flush() {
	if o.len == 0 {
		return
	}
	if o.likeDays == nil {
		o.send()
	}
	for _, day := range o.likeDays {
		for i := range o.moments[:o.len] {
			o.moments[i].day = int32(day)
		}
		o.send()
	}
	o.len = 0
}

func (o *output) send() {
	o.batch = scan.Batch{Len: o.len, Columns: o.batch.Columns[:0]}
	for _, column := range o.columns[:len(o.shape.Keys)+len(o.measures)] {
		o.batch.Columns = append(o.batch.Columns, column[:o.len])
	}
	for i, key := range o.shape.Keys {
		o.writeKey(o.batch.Columns[i], key)
	}
	if o.leaders != nil {
		o.leaders.sift(&o.batch)
	}
	if o.batch.Len > 0 && o.running() && !o.sink.Add(&o.batch) {
		o.stopped.Store(true)
	}
}

func (o *output) writeKey(column []int64, key scan.Key) {
	switch {
	case isValue(key.Column):
		copy(column, o.cells[key.Column-scan.Boardings][:])
	case timeColumns.Has(key.Column):
		o.writeTimes(column, key)
	case (lineColumns | positionColumns).Has(key.Column):
		o.writePlaces(column, key.Column)
	default:
		o.writeMoments(column, key.Column)
	}
}

func (o *output) writeTimes(column []int64, key scan.Key) {
	seconds := o.seconds[:len(column)]
	switch key.Column {
	case scan.DepartureHour:
		for i, s := range seconds {
			column[i] = network.Hour(s)
		}
		return
	case scan.TimeOfDay:
		for i, s := range seconds {
			column[i] = network.TimeOfDay(s)
		}
	default:
		for i, s := range seconds {
			column[i] = o.net.Midnight(int(o.moments[i].day)) + s
		}
	}
	// A bucket divides a day, so the seconds say how far into one a time is, even before 1970.
	for i := 0; key.Bucket > 1 && i < len(seconds); i++ {
		column[i] -= int64(uint32(seconds[i]) % uint32(key.Bucket))
	}
}

func (o *output) writePlaces(column []int64, key scan.Column) {
	last, value := int32(-1), int64(0)
	for i, slot := range o.slots[:len(column)] {
		if slot != last {
			last, value = slot, placeValue(o.net, key, int(slot))
		}
		column[i] = value
	}
}

func placeValue(net *network.Network, column scan.Column, slot int) int64 {
	switch column {
	case scan.Stop:
		return int64(net.SlotStop(slot))
	case scan.NextStop:
		return int64(net.SlotStop(slot + 1))
	}
	switch line, position := net.Slot(slot); column {
	case scan.Line:
		return int64(line)
	case scan.Route:
		return int64(net.Route(line))
	case scan.Direction:
		return net.Direction(line)
	default:
		return int64(position) + 1
	}
}

func (o *output) writeMoments(column []int64, key scan.Column) {
	moments := o.moments[:len(column)]
	switch key {
	case scan.ServiceDate:
		for i, m := range moments {
			column[i] = int64(o.net.Date(int(m.day)))
		}
	case scan.JourneyNo:
		for i, m := range moments {
			column[i] = int64(m.journeyNo)
		}
	default:
		for i, m := range moments {
			column[i] = int64(o.net.Trip(int(m.run)))
		}
	}
}
