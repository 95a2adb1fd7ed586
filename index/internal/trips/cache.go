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

// Reports that read most of a table are bound by decoding its rows, so a process keeps some decoded. A segment's table
// is decoded once the scans that could have used that have spent a part of what decoding costs: a server that only
// answers selective queries never pays for it, and no mix of queries pays more than a few times what it had to.

const (
	// cacheBytes bounds the decoded rows of all segments. A month of a city as large as Madrid takes 250 MB for its
	// legs, and 160 MB for the two other tables.
	cacheBytes = 512 << 20
	// bytesPerRow is what room is reserved for, before the true size is known.
	bytesPerRow = 16
	// idleTime is how long a table must have gone unread to lose its place. Without it, a report over more segments
	// than fit would push each out just before it is needed again.
	idleTime = time.Minute
	// partRows is about how many trips or links are decoded together.
	partRows = 1 << 16
)

// A cacheEntry is the place of one segment's table in the cache.
type cacheEntry struct {
	parts    atomic.Pointer[[]*ttctr.Decoded]
	lastUsed atomic.Int64 // in seconds since 1970
	// forgone is the cost that scans would have saved since the rows were last decoded.
	forgone  atomic.Int64
	decoding sync.Mutex
	bytes    int64 // under the cache's lock
}

type rowCache struct {
	limit   int64
	lock    sync.Mutex
	entries []*cacheEntry
}

var processCache = rowCache{limit: cacheBytes}

// resize gives an entry so many bytes, by evicting idle ones if it must. It reports whether there was room.
func (c *rowCache) resize(entry *cacheEntry, bytes int64) bool {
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
		e.parts.Store(nil)
		return true
	})
	if bytes == 0 || held > c.limit {
		return false
	}
	entry.bytes, c.entries = bytes, append(c.entries, entry)
	entry.lastUsed.Store(time.Now().Unix())
	return true
}

// useCache gives the index its entries, which leave the cache when the index is no longer reachable.
func (x *Index) useCache(cache *rowCache) {
	x.cache, x.cached = cache, new([scan.TableLimit]cacheEntry)
	runtime.AddCleanup(x, func(entries *[scan.TableLimit]cacheEntry) {
		for i := range entries {
			cache.resize(&entries[i], 0)
		}
	}, x.cached)
}

func (q *request) cacheEntry() *cacheEntry { return &q.cached[q.query.Table] }

// decodedCost is the cost of answering from decoded rows.
func (q *request) decodedCost() float64 {
	return q.costs.negligible + float64(q.RowCount(q.query.Table))*q.dayShare*q.costs.decodedRow
}

// decodedParts returns the table's decoded rows, if the segment has them or has now earned them, and they beat a plan.
func (s *scanner) decodedParts(q *request, plan []access) []*ttctr.Decoded {
	saving := costOf(plan) - q.decodedCost()
	// A scan of rows on one goroutine is often a client's, which may want just the first few.
	if saving <= 0 || !q.readsAll() {
		return nil
	}
	entry := q.cacheEntry()
	if entry.parts.Load() == nil && float64(entry.forgone.Add(int64(saving))) >= float64(q.RowCount(q.query.Table))*q.costs.earnsDecoding {
		s.decode(q)
	}
	parts := entry.parts.Load()
	if parts == nil {
		return nil
	}
	entry.lastUsed.Store(time.Now().Unix())
	return *parts
}

// decode fills the table's entry, unless there is no room or another scan is at it.
func (s *scanner) decode(q *request) {
	entry, table := q.cacheEntry(), q.query.Table
	if !entry.decoding.TryLock() {
		return
	}
	defer entry.decoding.Unlock()
	if entry.parts.Load() != nil || !q.cache.resize(entry, q.RowCount(table)*bytesPerRow) {
		return
	}
	var parts []*ttctr.Decoded
	bytes := int64(0)
	defer func() { // with no bytes, after a cancellation or a fault, this gives the room back
		if q.cache.resize(entry, bytes) {
			entry.parts.Store(&parts)
			entry.forgone.Store(0)
		}
	}()
	role, decode := ttctr.Origin, (*ttctr.Reader).DecodeLegs
	if table != scan.TripLegs {
		role, decode = linkOf(table).Alighting, func(r *ttctr.Reader, rows []ttctr.Span) *ttctr.Decoded { return r.DecodeLinks(linkOf(table), rows) }
	}
	tasks := q.cut([]ttctr.Span{q.ttctr.Rows(role)}, partRows, table != scan.TripLegs)
	parts = make([]*ttctr.Decoded, len(tasks))
	readers := make([]ttctr.Reader, min(parallel.MostWorkers(), len(parts)))
	parallel.Run(len(readers), len(parts), func(worker, i int) bool {
		readers[worker].Reset(q.ttctr)
		parts[i] = decode(&readers[worker], tasks[i])
		return s.ctx.Err() == nil
	})
	for i := 0; i < len(parts) && !slices.Contains(parts, nil); i++ {
		bytes += parts[i].Bytes()
	}
}

// readDecoded answers a request from decoded rows.
func (s *scanner) readDecoded(q *request, parts []*ttctr.Decoded) {
	selection := ttctr.DecodedSelection{Fields: q.decodedFields(), Boardings: q.marksOf(&q.boarding), Alightings: q.marksOf(&q.alighting)}
	workers := q.workersFor(q.decodedCost(), len(parts))
	s.prepareWorkers(workers, q)
	parallel.Run(workers, len(parts), func(worker, task int) bool {
		w := s.workers[worker]
		// A batch may run on to the end of a trip, and should still be handed on in one piece.
		for batch := range parts[task].Batches(q.daySpans, min(q.costs.taskSize, scan.BatchSize-16)) {
			w.ReadDecoded(parts[task], batch, &selection)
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
	fields := q.attributeFields()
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
