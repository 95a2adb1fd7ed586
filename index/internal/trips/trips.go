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
	cache     *rowCache
	cached    *[scan.TableLimit]cacheEntry
}

// links are in the order of their roll-ups. A link's index is its Boarding role.
var links = [...]ttctr.Link{ttctr.Trips, ttctr.Transfers}

// Sections are the bytes of a segment's trips.
type Sections struct {
	Trips      []byte
	Attributes []byte // nil unless a leg has a value of one
}

// Build returns the trips of the days that a network was built from. The days' attributes must be among those named,
// whose places are their numbers.
func Build(built *network.Built, days []*transit.Day, attributes []string, options Options) (Sections, error) {
	return build(built, days, attributes, options, rollup.DefaultBudget)
}

func build(built *network.Built, days []*transit.Day, attributes []string, options Options, budget rollup.Budget) (Sections, error) {
	if err := options.Check(); err != nil {
		return Sections{}, err
	}
	draft, err := ttctr.Sort(built, days, attributes...)
	if err != nil {
		return Sections{}, err
	}
	var tripData, attributeData pack.Writer
	form := ttctr.Options{PsiSampling: cmp.Or(options.PsiSampling, 32), RRRSampling: options.RRRSampling}
	draft.Write(&tripData, form)
	r := pack.NewReader(tripData.Bytes())
	x := &Index{ttctr: ttctr.Read(r, built.Network)}
	if r.Finish() == nil && draft.HasAttributes() {
		draft.WriteAttributes(&attributeData, attributes, form)
		r = pack.NewReader(attributeData.Bytes())
		x.ttctr.ReadAttributes(r)
	}
	if err := r.Finish(); err != nil {
		return Sections{}, err
	}
	var workers sync.WaitGroup
	for i, link := range links {
		workers.Go(func() { x.summaries[i] = rollup.Summarize(x.ttctr, link, budget) })
	}
	workers.Wait()
	for _, summary := range x.summaries {
		summary.Write(&tripData)
		summary.WriteAttributes(&attributeData, x.ttctr)
	}
	return Sections{tripData.Bytes(), attributeData.Bytes()}, nil
}

// Open reads, in place, what Build made for the same network.
func Open(sections Sections, n *network.Network) (_ *Index, err error) {
	defer reportUnreadable(&err)
	r := pack.NewReader(sections.Trips)
	x := &Index{ttctr: ttctr.Read(r, n), network: n, costs: usualCosts}
	if r.Err() != nil {
		return nil, fmt.Errorf("trips: %w", r.Err())
	}
	x.useCache(&processCache)
	for _, size := range x.ttctr.Sizes() {
		x.sizes = append(x.sizes, Size{Name: size.Name, Bytes: size.Bytes})
	}
	for i, name := range []string{"trip roll-ups", "transfer roll-ups"} {
		start := r.Offset()
		x.summaries[i] = rollup.Read(r, x.ttctr)
		x.sizes = append(x.sizes, Size{name, r.Offset() - start, true})
	}
	if err := r.Finish(); err != nil {
		return nil, fmt.Errorf("trips: %w", err)
	}
	if sections.Attributes == nil {
		return x, nil
	}
	return x, x.readAttributes(pack.NewReader(sections.Attributes))
}

func (x *Index) readAttributes(r *pack.Reader) error {
	x.ttctr.ReadAttributes(r)
	codeBytes := r.Offset()
	for _, summary := range x.summaries {
		summary.ReadAttributes(r, x.ttctr)
	}
	x.sizes = append(x.sizes, Size{Name: "attributes", Bytes: codeBytes}, Size{"attribute roll-ups", r.Offset() - codeBytes, true})
	if err := r.Finish(); err != nil {
		return fmt.Errorf("attributes: %w", err)
	}
	return nil
}

// AttributeValues returns the sorted values of each attribute, as far as the last that has any.
func (x *Index) AttributeValues() [][]string { return x.ttctr.AttributeValues() }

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

// DecodeDay fills in the Legs, TripEnds and Attributes of a day that the network has decoded.
func (x *Index) DecodeDay(day int, decoded *network.DecodedDay) { x.ttctr.DecodeDay(day, decoded) }

// Verify checks the index's invariants, and that the roll-ups are the sums of its trips.
func (x *Index) Verify() (err error) {
	defer reportUnreadable(&err)
	if err := x.ttctr.Verify(); err != nil {
		return err
	}
	for i, link := range links {
		var stored, computed pack.Writer
		for w, summary := range map[*pack.Writer]*rollup.Summary{&stored: x.summaries[i], &computed: x.summaries[i].Recompute(x.ttctr, link)} {
			summary.Write(w)
			summary.WriteAttributes(w, x.ttctr)
		}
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
