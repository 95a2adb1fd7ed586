package ttctr

import (
	"math/bits"
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/bitvector"
)

// order numbers the slots, giving each a place among the boardings and one among the alightings. It follows from
// the network, so it is not stored.
//
// Boardings are in order of stop, which makes "from X" one range to search for. Stops are taken as the lines first
// meet them, and alightings are in order of line, because Ψ's gaps are smaller when near things have near numbers.
// In both orders, twins are adjacent: the slots where one line visits one stop.
type order struct {
	boardingPlaces, alightingPlaces []int32
	twins                           []int32 // the first of each slot's twins, which may be itself
}

func newOrder(n *network.Network) order {
	slots := n.SlotCount()
	o := order{make([]int32, slots), make([]int32, slots), make([]int32, slots)}
	boardings, alightings := int32(0), int32(0)
	for slot := range int32(slots) {
		visits := n.SlotsAt(n.SlotStop(int(slot)))
		if visits[0] == slot {
			for _, visit := range visits {
				o.boardingPlaces[visit] = boardings
				boardings++
			}
		}
		line, _ := n.Slot(int(slot))
		first, _ := slices.BinarySearch(visits, int32(n.FirstSlot(line)))
		if o.twins[slot] = visits[first]; visits[first] != slot {
			continue
		}
		for i := first; i < len(visits) && int(visits[i]) < n.FirstSlot(line+1); i++ {
			o.alightingPlaces[visits[i]] = alightings
			alightings++
		}
	}
	return o
}

func (o *order) places(role Role) []int32 {
	if role.Boards() {
		return o.boardingPlaces
	}
	return o.alightingPlaces
}

// entry returns the position of a slot in a role among all such pairs, used or not.
func (o *order) entry(role Role, slot int) int {
	return int(role)*len(o.twins) + int(o.places(role)[slot])
}

// vocabulary says what each symbol stands for.
type vocabulary struct {
	order
	slots []int32
}

func newVocabulary(n *network.Network, used *bitvector.Plain) *vocabulary {
	v := &vocabulary{newOrder(n), make([]int32, used.Rank(used.Len()))}
	for role := range roleCount {
		for slot := range n.SlotCount() {
			if isUsed, symbol := used.Probe(v.entry(role, slot)); isUsed == 1 {
				v.slots[symbol] = int32(slot)
			}
		}
	}
	return v
}

// Symbols is some symbols of one role, as ascending spans.
type Symbols []Span

// AppendAllSymbols appends to an empty list the symbols of a role.
func (x *Index) AppendAllSymbols(symbols Symbols, role Role) Symbols {
	slots := x.Network.SlotCount()
	return network.AppendSpan(symbols, x.used.Rank(int(role)*slots), x.used.Rank(int(role+1)*slots))
}

// AppendSymbols appends to an empty list the symbols that some different slots have in a role.
func (x *Index) AppendSymbols(symbols Symbols, role Role, slots []int32) Symbols {
	v := x.vocabulary()
	var buffer [128]int32
	entries := buffer[:0]
	for _, slot := range slots {
		entries = append(entries, int32(v.entry(role, int(slot))))
	}
	sortDistinct(entries, x.used.Len())
	for start, end := 0, 1; start < len(entries); start, end = end, end+1 {
		for end < len(entries) && entries[end] == entries[end-1]+1 {
			end++
		}
		symbols = network.AppendSpan(symbols, x.used.Rank(int(entries[start])), x.used.Rank(int(entries[end-1])+1))
	}
	return symbols
}

// sortDistinct sorts different values below a limit.
func sortDistinct(values []int32, limit int) {
	if len(values) <= 128 {
		slices.Sort(values)
		return
	}
	marks := make([]uint64, bitvector.WordsFor(limit))
	for _, value := range values {
		bitvector.Set(marks, int(value))
	}
	values = values[:0]
	for at, word := range marks {
		for ; word != 0; word &= word - 1 {
			values = append(values, int32(at*64+bits.TrailingZeros64(word)))
		}
	}
}

// AppendRows appends the rows that start with the symbols.
func (x *Index) AppendRows(rows []Span, symbols Symbols) []Span {
	for _, span := range symbols {
		rows = append(rows, Span{Start: x.csa.Start(span.Start), End: x.csa.Start(span.End)})
	}
	return rows
}

// Total returns how many integers the spans hold.
func Total(spans []Span) int {
	total := 0
	for _, span := range spans {
		total += span.Len()
	}
	return total
}
