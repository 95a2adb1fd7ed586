// Package segment builds and reads a store's unit of data: the journeys, trips and loads of some service dates
// that share a schedule. It joins the packages network, trips and vehicles to the files that hold them, and it is
// where reads of mapped memory are guarded.
package segment

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"ridewire/index/internal/collect"
	"ridewire/index/internal/folder"
	"ridewire/index/internal/network"
	"ridewire/index/internal/trips"
	"ridewire/index/internal/vehicles"
	"ridewire/internal/parallel"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// The sections that are not those of package vehicles.
const (
	scheduleSection = "schedule"
	calendarSection = "calendar"
	tripsSection    = "trips"
)

// boundedColumns are those whose bounds the manifest has, with their names there. The network has the others'.
var boundedColumns = map[scan.Column]string{
	scan.Boardings: "boardings", scan.Alightings: "alightings", scan.Load: "load",
	scan.TripNo: "trip_no", scan.LegNo: "leg_no", scan.Passengers: "passengers",
}

// Segment is an open segment file. Its schedule must stay open for as long as it does.
//
// The trips and the vehicles are each compared with their checksums when first needed, so opening costs little.
type Segment struct {
	shared
	Entry    folder.Segment
	Schedule *Schedule
	Rows     [scan.TableLimit]int64
	// Bounds are in the segment's own codes.
	Bounds collect.Bounds

	network  *network.Network
	trips    func() (*trips.Index, error)
	vehicles func() (*vehicles.Index, error)
}

// Open maps a segment and reads its calendar.
func Open(dir string, entry folder.Segment, schedule *Schedule) (*Segment, error) {
	s := &Segment{Entry: entry, Schedule: schedule}
	s.trips, s.vehicles = lazily(s, s.openTrips), lazily(s, s.openVehicles)
	if err := s.open(dir, entry.File, s.readCalendar); err != nil {
		return nil, err
	}
	return s, nil
}

func lazily[T any](s *Segment, open func() (T, error)) func() (T, error) {
	return sync.OnceValues(func() (part T, err error) {
		err = s.guard(func() (err error) {
			part, err = open()
			return err
		})
		return part, err
	})
}

func (s *Segment) guard(read func() error) error { return guard(read, s.File, s.Schedule.File) }

func (s *Segment) readCalendar() error {
	data, err := s.Section(calendarSection)
	if err != nil {
		return err
	}
	if s.network, err = network.Open(s.Schedule.coded, data); err != nil {
		return err
	}
	dates := make([]transit.Date, s.network.DayCount())
	for day := range dates {
		dates[day] = s.network.Date(day)
	}
	if !slices.EqualFunc(dates, s.Entry.Days, func(date transit.Date, day folder.Day) bool { return date == day.Date }) {
		return errors.New("its dates are not those that the manifest lists")
	}
	for table := range scan.TableLimit {
		s.Rows[table] = s.Entry.Rows[table.String()]
	}
	for column := range scan.ColumnCount {
		s.Bounds[column] = s.network.Bounds(column)
		if name := boundedColumns[column]; name != "" {
			s.Bounds[column] = scan.Range{First: s.Entry.Bounds[name][0], Last: s.Entry.Bounds[name][1]}
		}
	}
	return nil
}

func (s *Segment) openVehicles() (*vehicles.Index, error) {
	var damage error
	x, err := vehicles.Open(s.network, func(name string) []byte {
		data, err := s.Section(name)
		damage = cmp.Or(damage, err)
		return data
	})
	return x, cmp.Or(damage, err)
}

// Load does now the checking that would wait for the first use.
func (s *Segment) Load() error {
	_, err := s.parts()
	return err
}

func (s *Segment) parts() (parts, error) {
	t, tripsErr := s.trips()
	v, vehiclesErr := s.vehicles()
	return parts{s.network, t, v}, cmp.Or(tripsErr, vehiclesErr)
}

// DecodeDays returns some of the segment's days, from which Put makes the same tables again.
func (s *Segment) DecodeDays(wanted []folder.Day) ([]*transit.Day, error) {
	p, err := s.parts()
	if err != nil {
		return nil, err
	}
	days := make([]*transit.Day, len(wanted))
	return days, s.guard(func() error {
		sources, err := s.readSources()
		if err != nil {
			return err
		}
		parallel.Run(min(len(days), parallel.MostWorkers()), len(days), func(_, i int) bool {
			day := p.network.FirstDayFrom(int64(wanted[i].Date))
			journeys := p.network.DecodeDay(day)
			p.trips.DecodeDay(day, journeys)
			days[i] = journeys.Day
			days[i].Counts = p.vehicles.Counts(day, journeys)
			sources[day].restore(p.network, journeys)
			return true
		})
		return nil
	})
}

// Size is the bytes that one structure takes.
type Size struct {
	Structure, Part string
	Bytes           int64
}

// Sizes accounts for every byte of the file.
func (s *Segment) Sizes() ([]Size, error) {
	x, err := s.trips()
	if err != nil {
		return nil, err
	}
	sizes := []Size{{"network", calendarSection, s.SectionSize(calendarSection)}}
	for _, size := range x.Sizes() {
		structure := "TTCTR"
		if size.RollUp {
			structure = "roll-ups"
		}
		sizes = append(sizes, Size{structure, size.Name, int64(size.Bytes)})
	}
	for _, name := range []string{vehicles.SectionBoardings, vehicles.SectionAlightings, vehicles.SectionCorrections} {
		sizes = append(sizes, Size{"AcumM", name, s.SectionSize(name)})
	}
	sizes = append(sizes, Size{"roll-ups", "vehicle roll-ups", s.SectionSize(vehicles.SectionRollUps)})
	rest := s.Entry.File.Size
	for _, size := range sizes {
		rest -= size.Bytes
	}
	return append(sizes, Size{"other", "headers and summaries", rest}), nil
}
