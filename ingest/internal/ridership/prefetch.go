package ridership

import "ridewire/ingest/internal/tabular"

// prefetch brings into the cache what matching a batch of legs will read. Legs name trips and stops
// at random, and one row's cache misses depend on each other; in these short loops those of many
// rows overlap. It changes no result. Without it, a build of 2.5 million legs takes about 11% longer.
func (w *worker) prefetch(rows []tabular.Row) {
	n, s := w.network, w.in.scopes[0]
	var buffer [tabular.BatchRows]uint64
	hashes := buffer[:len(rows)]
	w.prefetchSlots(&s.stops.ids, rows, boardingStopID, hashes)
	w.prefetchSlots(&s.stops.ids, rows, alightingStopID, hashes)
	if !w.in.Has(tripID) {
		return
	}
	w.prefetchSlots(&s.trips.ids, rows, tripID, hashes)
	var trips [tabular.BatchRows]*tripTimes
	for i, hash := range hashes {
		trips[i] = &n.tripTimes[s.trips.ids.slotFor(hash).value]
	}
	sum := int32(0)
	for _, trip := range trips[:len(rows)] {
		sum += trip.line
	}
	const perCacheLine = 16
	for _, trip := range trips[:len(rows)] {
		stops := n.schedule.Lines[trip.line].Stops
		offsets, last := n.offsets[trip.first[0].offsetsAt:], len(stops)-1
		for _, position := range [...]int{0, min(perCacheLine, last), min(2*perCacheLine, last), last} {
			sum += stops[position] + offsets[position]
		}
	}
	w.touched += uint64(sum)
}

func (w *worker) prefetchSlots(d *dictionary, rows []tabular.Row, field tabular.Field, hashes []uint64) {
	for i := range rows {
		hashes[i] = d.hash(rows[i].Bytes(field))
	}
	sum := uint64(0)
	for _, hash := range hashes {
		sum += d.slots[d.home(hash)].hash
	}
	w.touched += sum
}
