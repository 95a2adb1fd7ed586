package collect

import (
	"errors"
	"fmt"
	"math"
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

func (s shape) bounds() *Bounds {
	bounds := new(Bounds)
	for _, key := range s.keys {
		bounds[key.Column] = scan.Range{First: -7, Last: s.width}
	}
	return bounds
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
			"top":     {Keys: s.keys, Measures: everyMeasure, Grouped: true, Top: &scan.Top{Measure: 1, N: 40}},
		} {
			var got, want scantest.Result
			c := New(query, s.bounds(), func(batch *scan.Batch) bool { return batch.Len <= scan.BatchSize && got.Add(batch) })
			defer c.Close()
			c.partialGroups = 500
			collectRandom(c, s, &want)
			err, emitted := c.Finish(), len(got.Rows)
			if rows := want.Finish(query); err != nil || !scantest.Equal(got.Finish(query), rows) || !query.Partial && emitted != len(rows) {
				t.Errorf("%s, %s: got %d rows and error %v, want %d, or they differ", name, kind, emitted, err, len(rows))
			}
		}
	}
}

func TestKeysWhoseHashesCollideStayApart(t *testing.T) {
	var g groups
	g.reset(&coder{size: hashed}, &scan.Query{Keys: keysOf(scan.Stop), Measures: everyMeasure[:1]}) // hashes no key
	g.add(&scan.Batch{Len: 3, Columns: [][]int64{{5, 6, 5}, {1, 10, 100}}})
	g.add(&scan.Batch{Len: 2, Columns: [][]int64{{7, 6}, {2, 20}}})
	if want := [][]int64{{5, 6, 7}, {101, 30, 2}}; !scantest.Equal(g.columns, want) {
		t.Errorf("got %v, want %v", g.columns, want)
	}
}

func TestTooManyGroupsFailBeforeAnyRow(t *testing.T) {
	var got scantest.Result
	s := shapes["hashed"]
	c := New(&scan.Query{Keys: s.keys, Grouped: true}, s.bounds(), got.Add)
	defer c.Close()
	c.memory.budget = &budget{shared: 50_000}
	collectRandom(c, s, new(scantest.Result))
	if err := c.Finish(); !errors.Is(err, scan.ErrTooManyGroups) || len(got.Rows) > 0 {
		t.Errorf("got %d rows and error %v", len(got.Rows), err)
	}
}

func TestQueriesShareOneBudget(t *testing.T) {
	s, shared := shapes["hashed"], &budget{shared: math.MaxInt64}
	start := func(partial bool) (c *Collector, got, want *scantest.Result) {
		got, want = new(scantest.Result), new(scantest.Result)
		c = New(&scan.Query{Keys: s.keys, Grouped: true, Partial: partial}, s.bounds(), got.Add)
		c.memory.budget = shared
		collectRandom(c, s, want)
		return c, got, want
	}
	first, _, _ := start(false)
	shared.shared = shared.held.Load()
	whole, _, _ := start(false)
	if err := whole.Finish(); !errors.Is(err, scan.ErrTooManyGroups) {
		t.Errorf("beside a query that holds the budget, got %v", err)
	}
	whole.Close()
	partial, got, want := start(true)
	early := len(got.Rows)
	if err := partial.Finish(); err != nil || early == 0 || !scantest.Equal(got.Finish(partial.query), want.Finish(partial.query)) {
		t.Errorf("a partial query should hand on its groups early, and lose none: %d early, error %v", early, err)
	}
	partial.Close()
	if first.Close(); shared.held.Load() != 0 {
		t.Errorf("%d bytes are still held", shared.held.Load())
	}
}

func TestAValueOutsideItsBoundsIsNeverGrouped(t *testing.T) {
	c := New(&scan.Query{Keys: keysOf(scan.Stop), Grouped: true}, &Bounds{scan.Stop: {Last: 9}}, nil)
	c.Enter(new(Codes), new(source))
	defer func() {
		if recover() == nil {
			t.Error("the row was accepted")
		}
	}()
	c.NewSink().Add(&scan.Batch{Len: 1, Columns: [][]int64{{10}}})
}

func TestRowsGetTheSnapshotsCodesUntilTheSourceIsDamaged(t *testing.T) {
	var got scantest.Result
	c, segment := New(&scan.Query{Keys: keysOf(scan.NextStop, scan.Line, scan.TripNo)}, nil, got.Add), new(source)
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

func BenchmarkGrouping(b *testing.B) {
	for _, c := range []struct {
		name string
		shape
		rows int
	}{
		{"point", shape{keysOf(scan.Stop, scan.Line), 10, 11000}, 4},
		{"dense", shape{keysOf(scan.Stop), 11000, 11000}, 1 << 20},
		{"hashed", shape{keysOf(scan.Stop, scan.AlightingStop), 2000, 11000}, 1 << 22},
	} {
		b.Run(fmt.Sprintf("%s/rows=%d", c.name, c.rows), func(b *testing.B) {
			query := &scan.Query{Keys: c.keys, Measures: everyMeasure[1:2], Grouped: true}
			batch, bounds, codes, segment := c.batch(rand.New(rand.NewPCG(1, 1)), c.rows, 1), c.bounds(), new(Codes), new(source)
			b.ReportAllocs()
			for b.Loop() {
				collector := New(query, bounds, func(*scan.Batch) bool { return true })
				collector.Enter(codes, segment)
				collector.NewSink().Add(batch)
				if err := collector.Finish(); err != nil {
					b.Fatal(err)
				}
				collector.Close()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*c.rows), "ns/row")
		})
	}
}
