package ttctr

import "math/bits"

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

// Merge leaves one entry, with its Passengers, for each row of od_counts or transfer_counts that the links make.
// Those tables have stops, lines and times but no positions, so an entry's slots may become their twins.
// It needs AllFields.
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
			if r.Number[first] == number && r.Day[first] == day && r.Boarding[first] == boarding && r.Alighting[first] == alighting {
				passengers[first]++
				break
			}
		}
	}
	r.kept = kept
	r.Keep(kept)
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
