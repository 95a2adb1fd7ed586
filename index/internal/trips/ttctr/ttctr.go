// Package ttctr holds passenger trips in the structure of that name by Brisaboa, Fariña, Galaktionov, Rodeiro and
// Rodríguez (arXiv 1911.09044), changed so that it loses nothing.
//
// A trip is a cyclic string with two symbols for each leg, one where it boards and one where it alights. A symbol is
// a slot of the network in one of four roles:
//
//	Origin → Change → Reboarding → … → Destination → (Origin)
//
// The paper's $ always comes just before the origin, so here the two are one symbol. A compressed suffix array
// indexes the strings. Ψ leads from a Destination to its Origin and from a Change to its Reboarding, so the trips
// from X to Y, and the transfers from X to Y, are each a pattern of two symbols.
//
// A journey is a day and a number within its line's day. A wavelet matrix aligned with Ψ has each row's day, so a
// date filter is a range count whatever lines the rows are of. Each alighting row has the number of the journey that
// Ψ leads to, so both kinds of link can be read in row order, without a jump.
package ttctr

import (
	"sync"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/bitvector"
	"ridewire/index/internal/succinct/csa"
	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/succinct/wavelet"
)

// Span is the rows, or other integers, from Start up to End.
type Span = network.Span

// Role is what a passenger does at a slot. Each role's rows are together, in this order.
type Role int

// The roles.
const (
	Origin      Role = iota // boards the first leg; the row is the trip's number
	Reboarding              // boards a later leg
	Change                  // alights from a leg that is not the last
	Destination             // alights from the last leg
	roleCount
)

// Boards reports whether the role is one of boarding.
func (r Role) Boards() bool { return r <= Reboarding }

// Link is a kind of step from an alighting to the boarding that follows it in the cycle.
type Link struct{ Boarding, Alighting Role }

// The links: one for each trip, and one for each transfer.
var (
	Trips     = Link{Origin, Destination}
	Transfers = Link{Reboarding, Change}
)

// Options are the paper's trade-offs between size and speed. They never change an answer.
type Options struct {
	PsiSampling int // 32, 128 or 512
	RRRSampling int // 32, 64 or 128, or 0 for plain bitvectors
}

// Size is the bytes that one part takes.
type Size struct {
	Name  string
	Bytes int
}

// Index is one segment's trips. Goroutines may share it.
type Index struct {
	Network *network.Network
	shape
	// used marks the (role, place) pairs that occur. A pair's rank is its symbol.
	used    *bitvector.Plain
	csa     *csa.CSA
	days    *wavelet.Matrix
	numbers pack.Ints // journey_no less one, for the rows from the first Change on

	attributes      []attribute
	attributeNames  []string
	attributeFields Fields

	firstRows  [roleCount + 1]int
	sizes      []Size
	vocabulary func() *vocabulary
}

// shape describes the lengths of trips.
type shape struct {
	mostLegs    int
	legsSquared int // the sum over trips, from which follows the cost of walking round from a random row
}

func (s *shape) add(legs int) {
	s.mostLegs, s.legsSquared = max(s.mostLegs, legs), s.legsSquared+legs*legs
}

// Read reads what Draft.Write wrote for the same network.
func Read(r *pack.Reader, n *network.Network) *Index {
	x := &Index{Network: n}
	start := r.Offset()
	measure := func(name string) {
		x.sizes, start = append(x.sizes, Size{name, r.Offset() - start}), r.Offset()
	}
	x.shape, x.used = shape{r.Int(), r.Int()}, bitvector.ReadPlain(r)
	measure("vocabulary")
	x.csa = csa.Read(r)
	measure("suffix array")
	x.days = wavelet.Read(r)
	measure("wavelet matrix")
	x.numbers = pack.ReadInts(r)
	measure("journey numbers")
	if r.Err() != nil || !r.Require(x.used.Len() == int(roleCount)*n.SlotCount() && x.used.Rank(x.used.Len()) == x.csa.Symbols(),
		"the trips are not of this network") {
		return nil
	}
	for role := range x.firstRows {
		x.firstRows[role] = x.csa.Start(x.used.Rank(role * n.SlotCount()))
	}
	if !r.Require(x.days.Len() == x.csa.Len() && 2*x.numbers.Len() == x.csa.Len() && x.firstRows[Change] == x.numbers.Len() &&
		x.Rows(Origin).Len() == x.Rows(Destination).Len(), "the parts of the trips differ in length") {
		return nil
	}
	x.vocabulary = sync.OnceValue(func() *vocabulary { return newVocabulary(n, x.used) })
	return x
}

// Options returns what the index was written with.
func (x *Index) Options() Options { return Options{x.csa.Sampling(), x.days.Sampling()} }

// Sizes returns the bytes of each part.
func (x *Index) Sizes() []Size { return x.sizes }

// Rows returns all the rows of a role.
func (x *Index) Rows(role Role) Span { return Span{Start: x.firstRows[role], End: x.firstRows[role+1]} }

// LegCount returns the number of legs of all trips.
func (x *Index) LegCount() int { return x.numbers.Len() }

// MostLegs returns the number of legs of the longest trip.
func (x *Index) MostLegs() int { return x.mostLegs }

// CycleLength returns how many steps lead round the trip of a random leg, on average.
func (x *Index) CycleLength() float64 {
	return 2 * float64(x.legsSquared) / float64(max(x.LegCount(), 1))
}

// DayCounts returns the number of a day's trips and legs.
func (x *Index) DayCounts(day int) (trips, legs int) {
	set := x.oneDay(day)
	return x.days.Count(0, x.firstRows[Reboarding], set), x.days.Count(0, x.firstRows[Change], set)
}

func (x *Index) oneDay(day int) wavelet.Set {
	return wavelet.NewSet(nil, x.Network.DayCount(), func(other int) bool { return other == day })
}
