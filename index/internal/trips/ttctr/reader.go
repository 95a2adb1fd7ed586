package ttctr

import (
	"math/bits"
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/bitvector"
	"ridewire/index/internal/succinct/csa"
	"ridewire/index/internal/succinct/wavelet"
	"ridewire/internal/scan"
)

// Reader reads rows of an index into its Batch, each call replacing the last one's. It is for one goroutine.
type Reader struct {
	Batch
	// Done counts the operations run.
	Done [scan.OperationCount]int64

	index   *Index
	decoder wavelet.Decoder
	// rows are the rows being read, and partners the other ends of their links.
	rows, partners, walking, next, places []uint32
	kept, owners, table, boardings        []int32
	steps                                 []step
	ranges, matches                       []csa.Range
	found                                 []Span
}

// Reset points the reader at an index, keeping its buffers. A nil index lets go of the last.
func (r *Reader) Reset(x *Index) {
	r.index, r.Done = x, [scan.OperationCount]int64{}
	r.decoder.Reset(nil)
	if x != nil {
		r.decoder.Reset(x.days)
	}
}

// Selection says which links or legs of some rows to read.
type Selection struct {
	// Days is nil when dates do not matter.
	Days wavelet.Set
	// Partners has a bit for each slot that the other end may be at. Nil allows all.
	Partners []uint64
	Fields   Fields
}

// SlotMarks returns slots as Selection.Partners has them.
func (x *Index) SlotMarks(slots []int32) []uint64 {
	marks := make([]uint64, x.Network.SlotCount()/64+1)
	for _, slot := range slots {
		bitvector.Set(marks, int(slot))
	}
	return marks
}

// Search returns the rows of the alighting symbols from which Ψ leads into some ascending boarding rows. They are
// valid until the next search.
func (r *Reader) Search(alightings Symbols, boardings []Span) []Span {
	const symbolsAtOnce = 64
	starts := r.index.csa.Directory().Starts
	r.found, r.ranges = r.found[:0], r.ranges[:0]
	for _, symbols := range alightings {
		for symbol := symbols.Start; symbol < symbols.End; symbol++ {
			if r.ranges = append(r.ranges, csa.Range{Start: int(starts[symbol]), End: int(starts[symbol+1])}); len(r.ranges) == symbolsAtOnce {
				r.searchRanges(boardings)
			}
		}
	}
	r.searchRanges(boardings)
	return r.found
}

// searchRanges moves the matches among ranges to found.
func (r *Reader) searchRanges(boardings []Span) {
	count := len(r.ranges)
	r.matches = r.matches[:0]
	for i, pattern := range boardings {
		r.matches = append(r.matches, r.ranges...)
		r.index.csa.Search(r.matches[i*count:], csa.Range(pattern))
	}
	for symbol := range count {
		for i := symbol; i < len(r.matches); i += count {
			r.found = network.AppendSpan(r.found, r.matches[i].Start, r.matches[i].End)
		}
	}
	r.ranges = r.ranges[:0]
	r.Done[scan.PatternSearch] += int64(len(r.matches))
}

// Count reads how many of some rows of a role are on the selected days, in Passengers. It does so for each slot if
// the role's field is asked for, and for each day if that is. Alighting rows can be counted for each code of one
// attribute instead, when dates do not matter.
func (r *Reader) Count(role Role, rows []Span, s *Selection) {
	r.Batch.Reset()
	slots, field := &r.Alighting, AlightingField
	if role.Boards() {
		slots, field = &r.Boarding, BoardingField
	}
	for _, span := range rows {
		if s.Fields&field == 0 {
			r.countSpan(span.Start, span.End, s)
			continue
		}
		directory, slotOf := r.index.csa.Directory(), r.index.vocabulary().slots
		for symbol, start := directory.Symbol(uint32(span.Start)), span.Start; start < span.End; symbol++ {
			end := min(span.End, int(directory.Starts[symbol+1]))
			for r.countSpan(start, end, s); len(*slots) < len(r.Passengers); {
				*slots = append(*slots, slotOf[symbol])
			}
			start = end
		}
	}
	r.Len = len(r.Passengers)
}

func (r *Reader) countSpan(start, end int, s *Selection) {
	count := end - start
	if fields := s.Fields & r.index.attributeFields; fields != 0 {
		number, first := bits.TrailingZeros16(uint16(fields/firstAttributeField)), r.index.firstRows[Change]
		a := &r.index.attributes[number]
		for code, count := range a.codes.Values(start-first, end-first, a.all) {
			r.Attributes[number], r.Passengers = append(r.Attributes[number], uint16(code)), append(r.Passengers, int32(count))
		}
		r.Done[scan.WaveletRangeCount]++
		return
	}
	if s.Days != nil {
		r.Done[scan.WaveletRangeCount]++
		if s.Fields&DayField != 0 {
			for day, count := range r.index.days.Values(start, end, s.Days) {
				r.Day, r.Passengers = append(r.Day, uint16(day)), append(r.Passengers, int32(count))
			}
			return
		}
		count = r.index.days.Count(start, end, s.Days)
	}
	if count > 0 {
		r.Passengers = append(r.Passengers, int32(count))
	}
}

// begin starts a batch with those of some rows that are on the selected days.
func (r *Reader) begin(rows []Span, days wavelet.Set) {
	r.Batch.Reset()
	r.rows = r.rows[:0]
	if days != nil {
		r.Done[scan.WaveletRangeCount] += int64(len(rows))
	}
	for _, span := range rows {
		if days != nil && !days.Full() {
			r.rows = r.decoder.AppendPositions(r.rows, span.Start, span.End, days)
			continue
		}
		r.rows = slices.Grow(r.rows, span.Len())[:len(r.rows)+span.Len()]
		added := r.rows[len(r.rows)-span.Len():]
		for i := range added {
			added[i] = uint32(span.Start + i)
		}
	}
	r.Len = len(r.rows)
}

// Step reads the rows together with those that Ψ leads to: links from alighting rows, and legs, without the numbers
// of their journeys, from boarding rows.
func (r *Reader) Step(role Role, rows []Span, s *Selection) {
	r.begin(rows, s.Days)
	r.partners = r.partners[:0]
	if s.Partners != nil || s.Fields&role.PartnerField() != 0 {
		r.findPartners(rows)
	}
	r.describe(role, s)
}

// findPartners follows Ψ from the rows, which were taken from some spans.
func (r *Reader) findPartners(spans []Span) {
	rest := Resize(&r.partners, r.Len)
	if Total(spans) != r.Len {
		r.follow(rest, r.rows)
		return
	}
	for _, span := range spans {
		r.index.csa.Decode(rest[:span.Len()], span.Start)
		rest = rest[span.Len():]
	}
	r.Done[scan.PsiStep] += int64(r.Len)
}

// Walk reads links from their boarding rows, by following Ψ round each trip to the alighting before.
func (r *Reader) Walk(link Link, rows []Span, s *Selection) {
	r.begin(rows, s.Days)
	for r.startWalk(); len(r.walking) > 0; {
		r.follow(r.walking, r.walking)
		if link == Trips {
			r.finishWalks(r.index.Rows(Destination))
			r.follow(r.walking, r.walking)
		} else {
			r.closeCycles()
		}
	}
	r.describe(link.Boarding, s)
}

// closeCycles takes each walk from an alighting to the next boarding, and ends it if that is where it began.
func (r *Reader) closeCycles() {
	r.follow(Resize(&r.next, len(r.walking)), r.walking)
	count := 0
	for i, owner := range r.owners {
		r.partners[owner] = r.walking[i]
		r.walking[count], r.owners[count] = r.next[i], owner
		count += int(min(r.next[i]^r.rows[owner], 1))
	}
	r.walking, r.owners = r.walking[:count], r.owners[:count]
}

// startWalk starts a walk from each row. Its owner is that row's index.
func (r *Reader) startWalk() {
	Resize(&r.partners, r.Len)
	copy(Resize(&r.walking, r.Len), r.rows)
	for i := range Resize(&r.owners, r.Len) {
		r.owners[i] = int32(i)
	}
}

// finishWalks ends the walks that have reached some rows, and makes where they are their owners' partners.
func (r *Reader) finishWalks(goal Span) {
	walking, owners, count := r.walking, r.owners[:len(r.walking)], 0
	for i, row := range walking {
		r.partners[owners[i]] = row
		walking[count], owners[count] = row, owners[i]
		if row-uint32(goal.Start) >= uint32(goal.Len()) {
			count++
		}
	}
	r.walking, r.owners = walking[:count], owners[:count]
}

func (r *Reader) follow(dst, rows []uint32) {
	r.index.csa.Follow(dst, rows)
	r.Done[scan.PsiStep] += int64(len(rows))
}

// PartnerField returns the field for the slot at the other end from the role's.
func (r Role) PartnerField() Fields {
	if r.Boards() {
		return AlightingField
	}
	return BoardingField
}

// describe fills the batch from rows of a role and their partners, dropping those whose partners are not selected.
func (r *Reader) describe(role Role, s *Selection) {
	own, other, alightings := &r.Alighting, &r.Boarding, &r.rows
	if role.Boards() {
		own, other, alightings = other, own, &r.partners
	}
	if s.Partners != nil || s.Fields&role.PartnerField() != 0 {
		r.findSlots(Resize(other, r.Len), r.partners)
	}
	if s.Partners != nil {
		kept, count := Resize(&r.kept, r.Len), 0
		for i, slot := range *other {
			kept[count] = int32(i)
			count += int(s.Partners[slot>>6] >> (slot & 63) & 1)
		}
		r.Keep(kept[:count])
		r.rows, r.partners = keep(r.rows, kept[:count]), keep(r.partners, kept[:count])
	}
	if s.Fields&(BoardingField|AlightingField)&^role.PartnerField() != 0 {
		r.findOwnSlots(Resize(own, r.Len))
	}
	if s.Fields&DayField != 0 {
		r.findDays(s.Days)
	}
	r.findAttributes(s.Fields, *alightings)
	if s.Fields&NumberField != 0 {
		numbers, first := Resize(&r.Number, r.Len), r.index.firstRows[Change]
		for i, row := range *alightings {
			numbers[i] = int32(r.index.numbers.Get(int(row) - first))
		}
	}
}

func (r *Reader) findSlots(dst []int32, rows []uint32) {
	r.index.csa.Directory().Symbols(dst, rows)
	slots := r.index.vocabulary().slots
	for i, symbol := range dst {
		dst[i] = slots[symbol]
	}
}

// findOwnSlots is findSlots for the rows being read, which ascend and so come in runs.
func (r *Reader) findOwnSlots(dst []int32) {
	directory, slots := r.index.csa.Directory(), r.index.vocabulary().slots
	slot, end := int32(0), uint32(0)
	for i, row := range r.rows {
		if row >= end {
			symbol := directory.Symbol(row)
			slot, end = slots[symbol], directory.Starts[symbol+1]
		}
		dst[i] = slot
	}
}

// findDays reads the days of the rows, which are known to be among some days.
func (r *Reader) findDays(days wavelet.Set) {
	Resize(&r.Day, len(r.rows))
	if days == nil || days.Len() != 1 {
		r.decoder.Gather(r.Day, r.rows)
		r.Done[scan.WaveletAccess] += int64(len(r.rows))
		return
	}
	for i, only := 0, uint16(days.First()); i < len(r.Day); i++ {
		r.Day[i] = only
	}
}
