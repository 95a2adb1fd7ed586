package segment

import (
	"context"
	"runtime/debug"

	"ridewire/index/internal/collect"
	"ridewire/index/internal/trips"
	"ridewire/index/internal/vehicles"
	"ridewire/internal/scan"
)

// MayMatch is false if the box's dates or times rule out every row of the table. It reads no mapped memory.
func (s *Segment) MayMatch(table scan.Table, box scan.Box) bool {
	for _, condition := range box {
		switch condition.Column {
		case scan.ServiceDate, scan.DepartureTime, scan.ArrivalTime:
			if r := s.Bounds[condition.Column]; !condition.In.Overlaps(r.First, r.Last) {
				return false
			}
		}
	}
	return s.Rows[table] > 0
}

// Check returns the damage found so far in the segment or its schedule, and notices if either has been written to.
func (s *Segment) Check() error {
	if err := s.File.Check(); err != nil {
		return err
	}
	return s.Schedule.Check()
}

// Scan runs a query, in the segment's codes, into a collector. A panic of the collector's consumer is passed on.
func (s *Segment) Scan(ctx context.Context, query *scan.Query, stats *scan.Stats, codes *collect.Codes, into *collect.Collector) (err error) {
	if err := s.Check(); err != nil {
		return err
	}
	into.Enter(codes, s)
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if into.EmitPanicked() {
			return
		}
		if problem := recover(); problem != nil {
			err = blame(problem, s.File, s.Schedule.File)
		}
	}()
	if err := s.scan(ctx, query, stats, into); err != nil {
		return err
	}
	return s.Check()
}

func (s *Segment) scan(ctx context.Context, query *scan.Query, stats *scan.Stats, into *collect.Collector) error {
	if query.Table.HoldsTrips() {
		x, err := s.trips()
		if err != nil {
			return err
		}
		return x.Scan(ctx, query, stats, func() trips.Sink { return into.NewSink() })
	}
	x, err := s.vehicles()
	if err != nil {
		return err
	}
	return x.Scan(ctx, query, stats, func() vehicles.Sink { return into.NewSink() })
}

// Explain returns the operations that Scan would use. It returns none for a damaged segment, as Scan would use none.
func (s *Segment) Explain(query *scan.Query) (operations []scan.Operation) {
	var err error
	if query.Table.HoldsTrips() {
		err = s.ReadTrips(func(x *trips.Index) { operations = x.Explain(query) })
	} else {
		err = s.guard(func() error {
			x, err := s.vehicles()
			if err == nil {
				operations = x.Explain(query)
			}
			return err
		})
	}
	if err != nil {
		return nil
	}
	return operations
}

// ReadTrips calls read with the segment's trips, and returns any damage that it meets.
func (s *Segment) ReadTrips(read func(*trips.Index)) error {
	return s.guard(func() error {
		x, err := s.trips()
		if err == nil {
			read(x)
		}
		return err
	})
}
