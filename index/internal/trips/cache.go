package trips

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/parallel"
	"ridewire/internal/scan"
)

// Reports that read most of a segment's legs are bound by decoding them, so a process keeps some segments' legs
// decoded. A segment is decoded once the scans that could have used that have spent a part of what decoding costs:
// a server that only answers selective queries never pays for it, and no mix of queries pays more than a few times
// what it had to.

const (
	// cacheBytes bounds the decoded legs of all segments. A month of a city as large as Madrid takes 250 MB.
	cacheBytes = 512 << 20
	// bytesPerLeg is what room is reserved for, before the true size is known.
	bytesPerLeg = 16
	// idleTime is how long a segment must have gone unread to lose its place. Without it, a report over more segments
	// than fit would push each out just before it is needed again.
	idleTime = time.Minute
)

// A cacheEntry is one segment's place in the cache.
type cacheEntry struct {
	legs     atomic.Pointer[[]*ttctr.Decoded]
	lastUsed atomic.Int64 // in seconds since 1970
	// forgone is the cost that scans would have saved since the legs were last decoded.
	forgone  atomic.Int64
	decoding sync.Mutex
	bytes    int64 // under the cache's lock
}

type legCache struct {
	limit   int64
	lock    sync.Mutex
	entries []*cacheEntry
}

var processCache = legCache{limit: cacheBytes}

// resize gives an entry so many bytes, by evicting idle ones if it must. It reports whether there was room.
func (c *legCache) resize(entry *cacheEntry, bytes int64) bool {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.entries = slices.DeleteFunc(c.entries, func(e *cacheEntry) bool { return e == entry })
	held, idleSince := bytes, time.Now().Add(-idleTime).Unix()
	for _, e := range c.entries {
		held += e.bytes
	}
	c.entries = slices.DeleteFunc(c.entries, func(e *cacheEntry) bool {
		if held <= c.limit || e.lastUsed.Load() > idleSince {
			return false
		}
		held -= e.bytes
		e.legs.Store(nil)
		return true
	})
	if bytes == 0 || held > c.limit {
		return false
	}
	entry.bytes, c.entries = bytes, append(c.entries, entry)
	entry.lastUsed.Store(time.Now().Unix())
	return true
}

// useCache gives the index an entry, which leaves the cache when the index is no longer reachable.
func (x *Index) useCache(cache *legCache) {
	x.cache, x.cached = cache, new(cacheEntry)
	runtime.AddCleanup(x, func(entry *cacheEntry) { cache.resize(entry, 0) }, x.cached)
}

// decodedCost is the cost of answering from decoded legs. Those hold no table rows, only the links that make them.
func (q *request) decodedCost() float64 {
	if q.mergesRows() {
		return never
	}
	return q.costs.negligible + float64(q.ttctr.LegCount())*q.dayShare*q.costs.decodedLeg
}

// decodedLegs returns the segment's decoded legs, if it has them or has now earned them, and they beat a plan.
func (s *scanner) decodedLegs(q *request, plan []access) []*ttctr.Decoded {
	saving := costOf(plan) - q.decodedCost()
	// A scan of rows on one goroutine is often a client's, which may want just the first few.
	if saving <= 0 || !q.readsAll() {
		return nil
	}
	entry := q.cached
	if entry.legs.Load() == nil && float64(entry.forgone.Add(int64(saving))) >= float64(q.ttctr.LegCount())*q.costs.earnsDecoding {
		s.decode(q)
	}
	legs := entry.legs.Load()
	if legs == nil {
		return nil
	}
	entry.lastUsed.Store(time.Now().Unix())
	return *legs
}

// decode fills the segment's entry, unless there is no room or another scan is at it.
func (s *scanner) decode(q *request) {
	entry := q.cached
	if !entry.decoding.TryLock() {
		return
	}
	defer entry.decoding.Unlock()
	if entry.legs.Load() != nil || !q.cache.resize(entry, int64(q.ttctr.LegCount())*bytesPerLeg) {
		return
	}
	legs, bytes := make([]*ttctr.Decoded, (q.TripCount()+ttctr.DecodedTrips-1)/ttctr.DecodedTrips), int64(0)
	defer func() { // with no bytes, after a cancellation or a fault, this gives the room back
		if q.cache.resize(entry, bytes) {
			entry.legs.Store(&legs)
			entry.forgone.Store(0)
		}
	}()
	readers := make([]ttctr.Reader, min(parallel.MostWorkers(), len(legs)))
	parallel.Run(len(readers), len(legs), func(worker, i int) bool {
		readers[worker].Reset(q.ttctr)
		legs[i] = readers[worker].Decode(i)
		return s.ctx.Err() == nil
	})
	for i := 0; i < len(legs) && !slices.Contains(legs, nil); i++ {
		bytes += legs[i].Bytes()
	}
}

// readDecoded answers a request from decoded legs.
func (s *scanner) readDecoded(q *request, legs []*ttctr.Decoded) {
	selection := ttctr.DecodedSelection{Fields: q.decodedFields(), Boardings: q.marksOf(&q.boarding), Alightings: q.marksOf(&q.alighting)}
	if q.query.Table != scan.TripLegs {
		selection.Link = new(linkOf(q.query.Table))
	}
	workers := q.workersFor(q.decodedCost(), len(legs))
	s.prepareWorkers(workers, q)
	parallel.Run(workers, len(legs), func(worker, task int) bool {
		w := s.workers[worker]
		// A batch may run on to the end of a trip, and should still be handed on in one piece.
		for batch := range legs[task].Batches(q.daySpans, min(q.costs.taskSize, scan.BatchSize-16)) {
			w.ReadDecoded(legs[task], batch, &selection)
			w.Done[scan.DecodedRead] += int64(batch.Len())
			if !w.finish(^scan.Columns(0)) {
				return false
			}
		}
		return true
	})
}

// decodedFields are the fields that give each column most directly, where times need not be looked up.
var decodedFields = [...]struct {
	columns scan.Columns
	fields  ttctr.Fields
}{
	{boardingColumns, ttctr.BoardingField},
	{alightingColumns, ttctr.AlightingField},
	{1<<scan.ServiceDate | 1<<scan.DepartureTime | 1<<scan.ArrivalTime, ttctr.DayField},
	{timeColumns, ttctr.DepartureField},
	{1 << scan.ArrivalTime, ttctr.ArrivalField},
	{1 << scan.JourneyNo, ttctr.NumberField},
	{1 << scan.GTFSTrip, ttctr.JourneyFields},
	{1 << scan.TripNo, ttctr.TripField},
	{1 << scan.LegNo, ttctr.LegField},
}

func (q *request) decodedFields() ttctr.Fields {
	fields := q.fields() & ttctr.AttributeFields
	if q.query.Whole {
		fields |= ttctr.TripField
	}
	for _, entry := range decodedFields {
		if q.read.Meets(entry.columns) {
			fields |= entry.fields
		}
	}
	return fields
}
