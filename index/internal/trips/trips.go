// Package trips is one segment's passenger trips: a TTCTR index, its roll-ups, and the scans of trip_legs,
// od_counts and transfer_counts over them. All codes are the segment's own.
package trips

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/trips/rollup"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// Options trade size for speed, and never change an answer.
type Options struct {
	PsiSampling int // 32, 128 or 512; 0 means 32
	RRRSampling int // 32, 64 or 128; 0 means plain bitvectors
}

// Check returns an error for a value that is not one of those listed.
func (o Options) Check() error {
	if !slices.Contains([]int{0, 32, 128, 512}, o.PsiSampling) {
		return fmt.Errorf("the sampling of Ψ must be 32, 128 or 512, not %d", o.PsiSampling)
	}
	if !slices.Contains([]int{0, 32, 64, 128}, o.RRRSampling) {
		return fmt.Errorf("the sampling of RRR bitvectors must be 32, 64 or 128, not %d", o.RRRSampling)
	}
	return nil
}

// Size is the bytes that one part takes.
type Size struct {
	Name   string
	Bytes  int
	RollUp bool // false for the parts of TTCTR
}

// Index is a segment's trips. Goroutines may share it.
type Index struct {
	ttctr     *ttctr.Index
	network   *network.Network
	summaries [len(links)]*rollup.Summary
	sizes     []Size
	costs     costs
}

// links are in the order of their roll-ups. A link's index is its Boarding role.
var links = [...]ttctr.Link{ttctr.Trips, ttctr.Transfers}

// Build returns the bytes of the trips of the days that a network was built from.
func Build(built *network.Built, days []*transit.Day, options Options) ([]byte, error) {
	return build(built, days, options, rollup.DefaultBudget)
}

func build(built *network.Built, days []*transit.Day, options Options, budget rollup.Budget) ([]byte, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	draft, err := ttctr.Sort(built, days)
	if err != nil {
		return nil, err
	}
	var w pack.Writer
	draft.Write(&w, ttctr.Options{PsiSampling: cmp.Or(options.PsiSampling, 32), RRRSampling: options.RRRSampling})
	r := pack.NewReader(w.Bytes())
	x := ttctr.Read(r, built.Network)
	if err := r.Finish(); err != nil {
		return nil, err
	}
	var summaries [len(links)]*rollup.Summary
	var workers sync.WaitGroup
	for i, link := range links {
		workers.Go(func() { summaries[i] = rollup.Summarize(x, link, budget) })
	}
	workers.Wait()
	for _, summary := range summaries {
		summary.Write(&w)
	}
	return w.Bytes(), nil
}

// Open reads, in place, what Build made for the same network.
func Open(data []byte, n *network.Network) (_ *Index, err error) {
	defer reportUnreadable(&err)
	r := pack.NewReader(data)
	x := &Index{ttctr: ttctr.Read(r, n), network: n, costs: usualCosts}
	if r.Err() != nil {
		return nil, fmt.Errorf("trips: %w", r.Err())
	}
	for _, size := range x.ttctr.Sizes() {
		x.sizes = append(x.sizes, Size{Name: size.Name, Bytes: size.Bytes})
	}
	for i, name := range []string{"trip roll-ups", "transfer roll-ups"} {
		start := r.Offset()
		x.summaries[i] = rollup.Read(r, n)
		x.sizes = append(x.sizes, Size{name, r.Offset() - start, true})
	}
	if err := r.Finish(); err != nil {
		return nil, fmt.Errorf("trips: %w", err)
	}
	return x, nil
}

// Options returns what the index was built with.
func (x *Index) Options() Options { return Options(x.ttctr.Options()) }

// Sizes returns the bytes of each part.
func (x *Index) Sizes() []Size { return x.sizes }

// TripCount returns the number of trips.
func (x *Index) TripCount() int { return x.ttctr.Rows(ttctr.Origin).Len() }

// DayCounts returns the number of a day's trips and legs.
func (x *Index) DayCounts(day int) (trips, legs int) { return x.ttctr.DayCounts(day) }

// RowCount returns the number of rows of trip_legs, od_counts or transfer_counts.
func (x *Index) RowCount(table scan.Table) int64 {
	if table == scan.TripLegs {
		return int64(x.ttctr.LegCount())
	}
	return int64(x.summaries[linkOf(table).Boarding].Rows)
}

func linkOf(table scan.Table) ttctr.Link {
	if table == scan.ODCounts {
		return ttctr.Trips
	}
	return ttctr.Transfers
}

// Bounds covers the values of a column in all three tables. TripNo counts from 0.
func (x *Index) Bounds(column scan.Column) scan.Range {
	switch column {
	case scan.TripNo:
		return scan.Range{Last: int64(x.TripCount()) - 1}
	case scan.LegNo:
		return scan.Range{First: 1, Last: int64(x.ttctr.MostLegs())}
	case scan.Passengers:
		return scan.Range{First: 1, Last: int64(max(x.summaries[0].MostPassengers, x.summaries[1].MostPassengers))}
	default:
		return x.network.Bounds(column)
	}
}

// DecodeDay fills in the Legs and TripEnds of a day that the network has decoded.
func (x *Index) DecodeDay(day int, decoded *network.DecodedDay) { x.ttctr.DecodeDay(day, decoded) }

// Verify checks the index's invariants, and that the roll-ups are the sums of its trips.
func (x *Index) Verify() (err error) {
	defer reportUnreadable(&err)
	if err := x.ttctr.Verify(); err != nil {
		return err
	}
	for i, link := range links {
		var stored, computed pack.Writer
		x.summaries[i].Write(&stored)
		x.summaries[i].Recompute(x.ttctr, link).Write(&computed)
		if !bytes.Equal(stored.Bytes(), computed.Bytes()) {
			return errors.New("the roll-ups are not the sums of the trips")
		}
	}
	return nil
}

// reportUnreadable is deferred where offsets are followed before they are known to be sound. A wrong one shows as
// an index out of range.
func reportUnreadable(err *error) {
	if problem := recover(); problem != nil {
		*err = fmt.Errorf("trips: %w: %v", pack.ErrMalformed, problem)
	}
}
