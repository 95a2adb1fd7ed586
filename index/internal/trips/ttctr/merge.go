package ttctr

import (
	"math/bits"

	"ridewire/index/internal/succinct/csa"
)

// Run returns the run of the i-th entry's journey, and the position where it boards. It needs JourneyFields.
func (r *Reader) Run(i int) (run, position int) {
	n := r.index.Network
	line, position := n.Slot(int(r.Boarding[i]))
	return int(n.Timetable(line, int(r.Day[i]))[r.Number[i]]), position
}

// FindDepartures fills Departure, if it is empty. It needs JourneyFields.
func (r *Reader) FindDepartures() {
	if len(r.Departure) == r.Len {
		return
	}
	// Two short loops wait for memory less than one long one.
	n, departures := r.index.Network, Resize(&r.Departure, r.Len)
	for i, slot := range r.Boarding {
		line, _ := n.Slot(int(slot))
		departures[i] = n.Timetable(line, int(r.Day[i]))[r.Number[i]]
	}
	for i, run := range departures {
		_, position := n.Slot(int(r.Boarding[i]))
		departures[i] = int32(n.Departure(int(run), position))
	}
}

// FindArrivals fills Arrival, if it is empty. It needs legs with JourneyFields and AlightingField.
func (r *Reader) FindArrivals() {
	if len(r.Arrival) == r.Len {
		return
	}
	for i := range Resize(&r.Arrival, r.Len) {
		run, position := r.Run(i)
		r.Arrival[i] = int32(r.index.Network.Arrival(run, position+int(r.Alighting[i]-r.Boarding[i])))
	}
}

// Merge leaves one entry, with its Passengers, for each row of od_counts or transfer_counts that the links make.
// Those tables have stops, lines and times but no positions, so an entry's slots may become their twins.
// It needs AllFields.
//
// Twins are made equal first, so two links make one row exactly when all their fields agree. One pass then looks
// each link up in a hash table of the rows so far, and either counts it into the first link of its row or keeps it.
// That takes constant time a link. The result is whole only if a row's links are all in the batch: see MergeEnd.
func (r *Reader) Merge() {
	r.mergeTwins()
	shift := 64 - bits.Len(uint(2*r.Len))
	// table is open-addressed, and holds one more than the index of a row's first entry.
	table, passengers, kept := Resize(&r.table, 1<<(64-shift)), Resize(&r.Passengers, r.Len), r.kept[:0]
	clear(table)
	for i, boarding := range r.Boarding {
		alighting, day, number := r.Alighting[i], r.Day[i], r.Number[i]
		hash := (uint64(boarding)<<32|uint64(alighting))*0x9E3779B97F4A7C15 + (uint64(number)<<16|uint64(day))*0xC2B2AE3D27D4EB4F
		for at := int(hash >> shift); ; at = (at + 1) & (len(table) - 1) {
			first := table[at] - 1
			if first < 0 {
				table[at], passengers[i], kept = int32(i+1), 1, append(kept, int32(i))
				break
			}
			if r.Number[first] == number && r.Day[first] == day && r.Boarding[first] == boarding && r.Alighting[first] == alighting && r.sameAttributes(int(first), i) {
				passengers[first]++
				break
			}
		}
	}
	r.kept = kept
	r.Keep(kept)
}

func (r *Reader) sameAttributes(i, j int) bool {
	for _, codes := range r.Attributes[:len(r.index.attributes)] {
		if len(codes) > 0 && codes[i] != codes[j] {
			return false
		}
	}
	return true
}

// Collapse makes one entry, with its Passengers, of each run of entries with the same slots. The batch must have no
// other fields.
func (r *Reader) Collapse() {
	boardings, alightings := r.Boarding, r.Alighting
	if len(boardings) == 0 {
		boardings = alightings
	} else if len(alightings) == 0 {
		alightings = boardings
	}
	if len(boardings) == 0 {
		return
	}
	starts, runs := Resize(&r.kept, r.Len+1), 1
	starts[0] = 0
	for i := 1; i < len(boardings); i++ {
		starts[runs] = int32(i)
		differences := uint32((boardings[i] ^ boardings[i-1]) | (alightings[i] ^ alightings[i-1]))
		runs += int((differences | -differences) >> 31)
	}
	starts[runs] = int32(r.Len)
	r.Keep(starts[:runs])
	for i := range Resize(&r.Passengers, runs) {
		r.Passengers[i] = starts[i+1] - starts[i]
	}
}

// MergeEnd returns a row after the given one such that no links on its two sides make the same table row. It takes
// more trouble to find one when the obvious one is over slack rows away.
//
// Links of one table row alight at twin slots, whose rows are adjacent, so the end of those rows will always do. Within
// one alighting symbol Ψ ascends, so the links that board at twins are adjacent too, and a search finds where they end.
func (x *Index) MergeEnd(row, slack int) int {
	end, hasTwins := x.twinsEnd(row)
	if end-row <= slack || hasTwins || row < x.firstRows[Change] {
		return end
	}
	var partner [1]uint32
	x.csa.Decode(partner[:], row)
	partnersEnd, _ := x.twinsEnd(int(partner[0]))
	rest := [1]csa.Range{{Start: row, End: end}}
	x.csa.Search(rest[:], csa.Range{End: partnersEnd})
	return rest[0].End
}

// twinsEnd returns the end of the rows of a row's slot and of its twins, and whether any twin has rows.
func (x *Index) twinsEnd(row int) (end int, hasTwins bool) {
	v, directory := x.vocabulary(), x.csa.Directory()
	first := int(directory.Symbol(uint32(row)))
	twin, after := v.twins[v.slots[first]], first+1
	for after < len(v.slots) && v.twins[v.slots[after]] == twin {
		after++
	}
	return int(directory.Starts[after]), after > first+1 || first > 0 && v.twins[v.slots[first-1]] == twin
}

// mergeTwins moves each alighting to its first twin, and each boarding to the first that its journey leaves at the
// same time.
func (r *Reader) mergeTwins() {
	n, twins := r.index.Network, r.index.vocabulary().twins
	for i, slot := range r.Boarding {
		r.Alighting[i] = twins[r.Alighting[i]]
		if twins[slot] == slot {
			continue
		}
		run, position := r.Run(i)
		departure, twin := n.Departure(run, position), twins[slot]
		for twins[twin] != twins[slot] || n.Departure(run, position-int(slot-twin)) != departure {
			twin++
		}
		r.Boarding[i] = twin
	}
}
