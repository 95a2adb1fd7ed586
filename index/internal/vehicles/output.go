package vehicles

import (
	"ridewire/index/internal/network"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// outputRows has room for a batch, or for all the calls of one journey.
const outputRows = max(scan.BatchSize, transit.MaxStopsPerLine)

// output gathers result rows as places in the segment, and turns those into keys a column at a time.
type output struct {
	*scanner
	sink Sink
	len  int
	// Only the fields that the keys depend on are meaningful.
	runs    [outputRows]datedRun
	slots   [outputRows]int32
	seconds [outputRows]int64 // from the datedRun's midnight
	cells   [valueColumns][outputRows]int64

	columns   []*[outputRows]int64
	measures  []*[outputRows]int64 // the last of columns
	batch     scan.Batch
	topFilter *topFilter
}

func (o *output) reset(s *scanner, sink Sink) {
	o.scanner, o.sink, o.len = s, sink, 0
	keys, width := len(s.shape.Keys), len(s.shape.Keys)+len(s.shape.Measures)
	for len(o.columns) < width {
		o.columns = append(o.columns, new([outputRows]int64))
	}
	o.measures = o.columns[keys:width]
	o.topFilter = newTopFilter(s.shape)
}

func (o *output) flush() {
	if o.len == 0 {
		return
	}
	if o.likeDays == nil {
		o.send()
	}
	for k, day := range o.likeDays {
		o.shiftDepartures(o.net.Midnight(day) - o.net.Midnight(o.likeDays[max(k-1, 0)]))
		for i := range o.runs[:o.len] {
			o.runs[i].day = int32(day)
		}
		o.send()
	}
	o.len = 0
}

// shiftDepartures moves the measures of DepartureTime by some seconds.
func (o *output) shiftDepartures(seconds int64) {
	for k, measure := range o.shape.Measures {
		for i := 0; measure.Function != scan.Count && measure.Column == scan.DepartureTime && i < o.len; i++ {
			o.measures[k][i] += seconds
		}
	}
}

func (o *output) send() {
	o.batch = scan.Batch{Len: o.len, Columns: o.batch.Columns[:0]}
	for _, column := range o.columns[:len(o.shape.Keys)+len(o.measures)] {
		o.batch.Columns = append(o.batch.Columns, column[:o.len])
	}
	for i, key := range o.shape.Keys {
		o.writeKey(o.batch.Columns[i], key)
	}
	if o.topFilter != nil {
		o.topFilter.sift(&o.batch)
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
		o.net.DescribeSlots(column, key.Column, o.slots[:len(column)])
	default:
		o.writeJourneys(column, key.Column)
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
			column[i] = o.net.Midnight(int(o.runs[i].day)) + s
		}
	}
	// A bucket divides a day, so the seconds say how far into one a time is, even before 1970.
	for i := 0; key.Bucket > 1 && i < len(seconds); i++ {
		column[i] -= int64(uint32(seconds[i]+secondsPerDay) % uint32(key.Bucket))
	}
}

func (o *output) writeJourneys(column []int64, key scan.Column) {
	runs := o.runs[:len(column)]
	switch key {
	case scan.ServiceDate:
		for i, m := range runs {
			column[i] = int64(o.net.Date(int(m.day)))
		}
	case scan.JourneyNo:
		for i, m := range runs {
			column[i] = int64(m.journeyNo)
		}
	default:
		for i, m := range runs {
			column[i] = int64(o.net.Trip(int(m.run)))
		}
	}
}
