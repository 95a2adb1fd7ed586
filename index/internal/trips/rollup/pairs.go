package rollup

import (
	"cmp"
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/trips/ttctr"
)

// Pair is the passengers between a boarding stop and an alighting stop.
type Pair struct {
	Boarding, Alighting int
	Passengers          int
}

// Pairs lists the busiest pairs of stops with their passengers on each day, and bounds all the others.
type Pairs struct {
	// The listed pairs are in order of descending totals.
	boardings, alightings, totals pack.Ints
	daily                         pack.Ints // by pair, then day
	// No pair that is not listed has more passengers than restTotal in all, or than restDaily on a day.
	restTotal int
	restDaily pack.Ints
}

// Busiest returns up to limit pairs that allowed accepts with their passengers on some days, most first, and a
// number of passengers that no other such pair exceeds. It also says how many pairs it read.
func (p *Pairs) Busiest(limit int, days []network.Span, allowed func(boarding, alighting int) bool) (pairs []Pair, rest, read int) {
	rest = min(p.restTotal, sumOver(&p.restDaily, 0, days))
	busiest := best[Pair]{limit: limit, weight: func(p *Pair) int { return p.Passengers }}
	busiest.drop = func(p *Pair) { rest = max(rest, p.Passengers) }
	// Once totals are down to the bound, no later pair can exceed it.
	for ; read < p.totals.Len() && p.totals.Get(read) > rest; read++ {
		pair := Pair{p.boardings.Get(read), p.alightings.Get(read), 0}
		if allowed(pair.Boarding, pair.Alighting) {
			if pair.Passengers = sumOver(&p.daily, read*p.restDaily.Len(), days); pair.Passengers > rest {
				busiest.add(pair)
			}
		}
	}
	return busiest.trim(), rest, read
}

func sumOver(values *pack.Ints, first int, days []network.Span) int {
	sum := 0
	for _, span := range days {
		for day := span.Start; day < span.End; day++ {
			sum += values.Get(first + day)
		}
	}
	return sum
}

// best keeps the heaviest items, the earlier of equals first, by sorting whenever it has twice too many.
type best[T any] struct {
	limit  int
	weight func(*T) int
	drop   func(*T)
	items  []T
}

func (b *best[T]) add(item T) {
	if b.items = append(b.items, item); len(b.items) > 2*b.limit {
		b.trim()
	}
}

func (b *best[T]) trim() []T {
	keys := make([][2]int, len(b.items))
	for i := range b.items {
		keys[i] = [2]int{b.weight(&b.items[i]), i}
	}
	slices.SortFunc(keys, func(x, y [2]int) int { return cmp.Or(y[0]-x[0], x[1]-y[1]) })
	kept := make([]T, 0, len(b.items))
	for _, key := range keys {
		if len(kept) < b.limit {
			kept = append(kept, b.items[key[1]])
		} else {
			b.drop(&b.items[key[1]])
		}
	}
	b.items = kept
	return kept
}

func (p *Pairs) write(w *pack.Writer) {
	for _, values := range []pack.Ints{p.boardings, p.alightings, p.totals, p.daily, p.restDaily} {
		values.Write(w)
	}
	w.Int(p.restTotal)
}

func readPairs(r *pack.Reader, n *network.Network) *Pairs {
	p := &Pairs{
		boardings: pack.ReadInts(r), alightings: pack.ReadInts(r), totals: pack.ReadInts(r), daily: pack.ReadInts(r),
		restDaily: pack.ReadInts(r), restTotal: r.Int(),
	}
	count := p.totals.Len()
	r.Require(p.boardings.Len() == count && p.alightings.Len() == count && p.restDaily.Len() == n.DayCount() &&
		p.daily.Len() == count*n.DayCount(), "the busiest pairs' parts differ in length")
	return p
}

type candidate struct {
	Pair
	daily []int32
}

type pairBuilder struct {
	busiest   best[candidate]
	restTotal int
	restDaily []int32
	// For one alighting stop at a time: the boarding stops met, each with its last table row, and the row before each.
	stops, lastRows, earlier []int32
	daily                    []int32
}

func newPairBuilder(days, limit int) *pairBuilder {
	b := &pairBuilder{restDaily: make([]int32, days), daily: make([]int32, days)}
	b.busiest = best[candidate]{limit: limit, weight: func(c *candidate) int { return c.Passengers }, drop: func(c *candidate) {
		b.restTotal = max(b.restTotal, c.Passengers)
		for day, passengers := range c.daily {
			b.restDaily[day] = max(b.restDaily[day], passengers)
		}
	}}
	return b
}

// add takes all the table rows of one alighting stop.
func (b *pairBuilder) add(n *network.Network, alighting int, rows *ttctr.Batch) {
	if b.lastRows == nil {
		b.lastRows = slices.Repeat([]int32{-1}, n.StopCount())
	}
	b.stops = b.stops[:0]
	for i := range ttctr.Resize(&b.earlier, rows.Len) {
		stop := n.SlotStop(int(rows.Boarding[i]))
		if b.lastRows[stop] < 0 {
			b.stops = append(b.stops, int32(stop))
		}
		b.earlier[i], b.lastRows[stop] = b.lastRows[stop], int32(i)
	}
	for _, stop := range b.stops {
		b.addPair(Pair{Boarding: int(stop), Alighting: alighting}, rows)
		b.lastRows[stop] = -1
	}
}

func (b *pairBuilder) addPair(pair Pair, rows *ttctr.Batch) {
	for i := b.lastRows[pair.Boarding]; i >= 0; i = b.earlier[i] {
		pair.Passengers += int(rows.Passengers[i])
		b.daily[rows.Day[i]] += rows.Passengers[i]
	}
	if pair.Passengers > b.restTotal {
		b.busiest.add(candidate{pair, slices.Clone(b.daily)})
		clear(b.daily)
		return
	}
	for i := b.lastRows[pair.Boarding]; i >= 0; i = b.earlier[i] {
		day := rows.Day[i]
		b.restDaily[day], b.daily[day] = max(b.restDaily[day], b.daily[day]), 0
	}
}

func (b *pairBuilder) finish() *Pairs {
	var boardings, alightings, totals []int
	var daily []int32
	for _, c := range b.busiest.trim() {
		boardings, alightings, totals = append(boardings, c.Boarding), append(alightings, c.Alighting), append(totals, c.Passengers)
		daily = append(daily, c.daily...)
	}
	return &Pairs{
		pack.NewInts(boardings), pack.NewInts(alightings), pack.NewInts(totals), pack.NewInts(daily), b.restTotal, pack.NewInts(b.restDaily),
	}
}
