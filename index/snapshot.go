package index

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"ridewire/index/internal/collect"
	"ridewire/index/internal/folder"
	"ridewire/index/internal/segment"
	"ridewire/index/internal/storefile"
	"ridewire/index/internal/union"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// Snapshot is a store's data at one moment. It never changes, and goroutines may share it.
// Callers must not change what its methods return.
type Snapshot struct {
	users    atomic.Int64
	closed   bool
	manifest []byte

	schedules []*segment.Schedule // in order of their last dates
	segments  []placed            // in order of their first dates

	format      int
	attachments map[string]*storefile.File
	attributes  []Attribute
	feed        union.Feed
	dates       []transit.Date
	rows        [scan.TableLimit]int64
	bounds      [scan.TableLimit]collect.Bounds
	memos       sync.Map
}

// placed is a segment within one snapshot.
type placed struct {
	*segment.Segment
	codes collect.Codes
}

func newSnapshot(manifest []byte) *Snapshot {
	s := &Snapshot{manifest: manifest, attachments: map[string]*storefile.File{}}
	s.users.Store(1)
	return s
}

// summarize derives everything else from the open files.
func (s *Snapshot) summarize(manifest *folder.Manifest) {
	var codes []collect.Codes
	s.format, s.dates, s.attributes = manifest.Format, manifest.Dates(), attributesOf(manifest)
	s.feed, codes = unionOf(s.schedules)
	nextTripNo := int64(1)
	for i := range s.segments {
		p := &s.segments[i]
		p.codes = codes[slices.Index(s.schedules, p.Schedule)]
		p.codes.FirstTripNo, p.codes.Attributes = nextTripNo, attributeCodes(s.attributes, &p.Entry)
		for _, day := range p.Entry.Days {
			nextTripNo += day.Trips
		}
	}
	for table := range scan.TableLimit {
		for _, p := range s.segments {
			s.rows[table] += p.Rows[table]
		}
		for column := range scan.ColumnCount {
			s.bounds[table][column] = s.measure(table, column)
		}
		s.bounds[table][scan.TripNo] = scan.Range{First: 1, Last: nextTripNo - 1}
	}
}

func unionOf(schedules []*segment.Schedule) (union.Feed, []collect.Codes) {
	feeds := make([]union.Feed, len(schedules))
	for i, schedule := range schedules {
		feeds[i] = union.Feed{Network: schedule.Network, GTFSTripIDs: schedule.GTFSTripIDs}
	}
	return union.Of(feeds)
}

func (s *Snapshot) measure(table scan.Table, column scan.Column) scan.Range {
	codes := func(count int) scan.Range { return scan.Range{Last: int64(count) - 1} }
	switch column.Coding() {
	case scan.StopID:
		return codes(len(s.feed.Stops))
	case scan.RouteID:
		return codes(len(s.feed.Routes))
	case scan.LineID:
		return codes(len(s.feed.Lines))
	case scan.GTFSTripID:
		return codes(len(s.feed.GTFSTripIDs))
	case scan.AttributeValue:
		if number := column.AttributeNumber(); number < len(s.attributes) {
			return codes(len(s.attributes[number].Values))
		}
		return codes(0)
	}
	all := codes(0)
	for _, p := range s.segments {
		switch r := p.Bounds[column]; {
		case p.Rows[table] == 0 || r.Last < r.First:
		case all.Last < all.First:
			all = r
		default:
			all = scan.Range{First: min(all.First, r.First), Last: max(all.Last, r.Last)}
		}
	}
	return all
}

// Release ends one use of the snapshot. The last unmaps the files that no other snapshot has.
func (s *Snapshot) Release() {
	if s.users.Add(-1) != 0 {
		return
	}
	for _, p := range s.segments {
		p.Release()
	}
	for _, schedule := range s.schedules {
		schedule.Release()
	}
	for _, file := range s.attachments {
		file.Close()
	}
	s.memos.Clear() // an idle session may still point to the snapshot
}

// Format returns the store's format, which is that of the last program to change it.
func (s *Snapshot) Format() int { return s.format }

// Hops returns the way from each stop of one of the Network's lines to the next. It follows the line's shape in the
// latest feed that has the line, and is straight where there is none.
func (s *Snapshot) Hops(line int) []transit.Hop {
	wanted := &s.feed.Lines[line]
	for _, schedule := range slices.Backward(s.schedules) {
		own, found := slices.BinarySearchFunc(schedule.Network.Lines, wanted.ID, func(l transit.Line, id string) int { return strings.Compare(l.ID, id) })
		if !found {
			continue
		}
		if hops := schedule.Hops(own); hops != nil {
			return hops
		}
		break
	}
	return s.feed.StraightHops(wanted)
}

// Network returns the stops, routes and lines of all dates, each sorted by id. Their places are the codes of scans.
// Where feeds disagree about a stop or a route, that of the latest dates wins.
func (s *Snapshot) Network() *transit.Network { return s.feed.Network }

// GTFSTripIDs returns the GTFS trip ids of all dates, sorted. Their places are the codes of scans.
func (s *Snapshot) GTFSTripIDs() []string { return s.feed.GTFSTripIDs }

// Dates returns the service dates in order.
func (s *Snapshot) Dates() []transit.Date { return s.dates }

// Bounds returns a range that covers every value of a column but Null. If there is none, Last may be below First.
func (s *Snapshot) Bounds(table scan.Table, column scan.Column) scan.Range {
	return s.bounds[table][column]
}

// RowCount returns the number of a table's rows.
func (s *Snapshot) RowCount(table scan.Table) int64 { return s.rows[table] }

// Memo returns what compute returned on the first call with this key. It is for data derived from the snapshot,
// such as dictionaries. Compute may itself call Memo with other keys.
func (s *Snapshot) Memo(key any, compute func() any) any {
	found, known := s.memos.Load(key)
	if !known {
		found, _ = s.memos.LoadOrStore(key, new(memo))
	}
	return found.(*memo).get(compute)
}

// memo is not a sync.Once, so that a computation that panics is tried again.
type memo struct {
	computing sync.Mutex
	value     atomic.Pointer[any]
}

func (m *memo) get(compute func() any) any {
	if m.value.Load() == nil {
		m.computing.Lock()
		defer m.computing.Unlock()
		if m.value.Load() == nil {
			m.value.Store(new(compute()))
		}
	}
	return *m.value.Load()
}

// damage returns the first damage found so far in the snapshot's files.
func (s *Snapshot) damage() error {
	for _, p := range s.segments {
		if err := p.Check(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Snapshot) mayBeMended() bool {
	return slices.ContainsFunc(s.segments, func(p placed) bool { return p.MayBeMended() || p.Schedule.MayBeMended() })
}
