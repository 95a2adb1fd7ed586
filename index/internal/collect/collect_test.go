package collect

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"ridewire/index/internal/scantest"
	"ridewire/internal/scan"
)

// source is a segment that is sound while its error is nil.
type source struct{ err error }

func (s *source) Check() error { return s.err }

var everyMeasure = []scan.Measure{{Function: scan.Count}, {Function: scan.Sum}, {Function: scan.Min}, {Function: scan.Max}}

// shape is some keys, each taking so many values out of a range of a given width.
type shape struct {
	keys          []scan.Key
	values, width int64
}

func keysOf(columns ...scan.Column) (keys []scan.Key) {
	for _, column := range columns {
		keys = append(keys, scan.Key{Column: column})
	}
	return keys
}

func (s shape) batch(random *rand.Rand, rows, measures int) *scan.Batch {
	batch := &scan.Batch{Len: rows}
	for i := range len(s.keys) + measures {
		column := make([]int64, rows)
		for row := range column {
			if column[row] = random.Int64N(100) - 50; i < len(s.keys) {
				column[row] = s.value(random, s.keys[i])
			}
		}
		batch.Columns = append(batch.Columns, column)
	}
	return batch
}

func (s shape) value(random *rand.Rand, key scan.Key) int64 {
	if key.Column == scan.Direction && random.IntN(3) == 0 {
		return scan.Null
	}
	value, step := random.Int64N(s.values)*(s.width/s.values)-7, max(key.Bucket, 1)
	return value - (value%step+step)%step
}

var shapes = map[string]shape{
	"no keys":            {},
	"dense":              {keysOf(scan.Stop, scan.Direction), 20, 20},
	"hashed, then dense": {keysOf(scan.Stop, scan.Line), 50, 300},
	"hashed":             {keysOf(scan.Stop, scan.Line, scan.Route), 40, 1e5},
	"wider than a word":  {keysOf(scan.Stop, scan.Line, scan.Direction, scan.Route), 8, 1e9},
	"buckets":            {[]scan.Key{{Column: scan.DepartureTime, Bucket: 900}, {Column: scan.TimeOfDay, Bucket: 3600}}, 100, 86000},
}

// collectRandom feeds a collector from two segments of three goroutines each.
func collectRandom(c *Collector, s shape, also *scantest.Result) {
	for segment := range uint64(2) {
		c.Enter(new(Codes), new(source))
		var workers sync.WaitGroup
		for worker := range uint64(3) {
			sink, random, measures := c.NewSink(), rand.New(rand.NewPCG(segment, worker)), len(c.query.Measures)
			workers.Go(func() {
				for _, rows := range []int{1, 0, 40, 2*scan.BatchSize + 1, 300} {
					batch := s.batch(random, rows, measures)
					also.Add(batch)
					sink.Add(batch)
				}
			})
		}
		workers.Wait()
	}
}

func TestResultsAreThoseOfSortingAndMerging(t *testing.T) {
	for name, s := range shapes {
		for kind, query := range map[string]*scan.Query{
			"rows":    {Keys: s.keys},
			"groups":  {Keys: s.keys, Measures: everyMeasure, Grouped: true},
			"partial": {Keys: s.keys, Measures: everyMeasure[1:3], Grouped: true, Partial: true},
			"at once": {Keys: s.keys, Measures: everyMeasure, Grouped: true, Concurrent: true},
		} {
			var got, want scantest.Result
			c := New(query, func() Emit {
				return func(batch *scan.Batch) bool { return batch.Len <= scan.BatchSize && got.Add(batch) }
			})
			defer c.Close()
			collectRandom(c, s, &want)
			err, emitted := c.Finish(), len(got.Rows)
			if rows := want.Finish(query); err != nil || !scantest.Equal(got.Finish(query), rows) || !query.Partial && emitted != len(rows) {
				t.Errorf("%s, %s: got %d rows and error %v, want %d, or they differ", name, kind, emitted, err, len(rows))
			}
		}
	}
}

func TestRowsGetTheSnapshotsCodesUntilTheSourceIsDamaged(t *testing.T) {
	var got scantest.Result
	c, segment := New(&scan.Query{Keys: keysOf(scan.NextStop, scan.Line, scan.TripNo)}, func() Emit { return got.Add }), new(source)
	c.Enter(&Codes{Stops: Mapping{2, 5, 6}, FirstTripNo: 100}, segment)
	same := []int64{2, 0}
	sink, batch := c.NewSink(), &scan.Batch{Len: 2, Columns: [][]int64{same, same, same}}
	more := sink.Add(batch)
	if segment.err = errors.New("damaged"); !more || sink.Add(batch) {
		t.Error("the scan should stop at the damage, and only there")
	}
	if want := [][]int64{{6, 2, 102}, {2, 0, 100}}; !scantest.Equal(got.Rows, want) || same[0] != 2 {
		t.Errorf("got %v, want %v; the batch is now %v", got.Rows, want, same)
	}
}

func TestLocalBoxes(t *testing.T) {
	codes := &Codes{Stops: Mapping{2, 5, 6, 9}, FirstTripNo: 100}
	for _, c := range []struct {
		column   scan.Column
		in, want scan.Set
	}{
		{scan.Stop, scan.SetOf(2, 5, 9), scan.SetOf(0, 1, 3)},
		{scan.AlightingStop, scan.SetOf(5).Complement(), scan.SetOf(0, 2, 3)},
		{scan.Stop, scan.SetOf(3, 4, 10), nil},
		{scan.Line, scan.SetOf(3), scan.SetOf(3)},
		{scan.TripNo, scan.Between(scan.Null, 102), scan.Between(0, 2)},
		{scan.TripNo, scan.SetOf(99), nil},
	} {
		box := scan.Box{{Column: c.column, In: c.in}}
		local, possible := codes.Local(box)
		if possible != (c.want != nil) || possible && !slices.Equal(local[0].In, c.want) || !slices.Equal(box[0].In, c.in) {
			t.Errorf("%v became %v, want %v", c.in, local, c.want)
		}
	}
}
