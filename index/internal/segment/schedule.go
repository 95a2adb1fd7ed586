package segment

import (
	"sync"
	"sync/atomic"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/network"
	"ridewire/index/internal/storefile"
	"ridewire/internal/transit"
)

// Schedule is an open schedule file, which all segments built from one feed share.
type Schedule struct {
	shared
	// Network and GTFSTripIDs are in the order of the schedule's codes, and stay valid after Release.
	Network     *transit.Network
	GTFSTripIDs []string
	// Decoded returns the schedule that the days of DecodeDays refer to.
	Decoded func() (*transit.Schedule, error)
	coded   *network.Schedule
	shapes  shapes
}

// shared is a file that stays mapped until its last user has released it.
type shared struct {
	*storefile.File
	users atomic.Int32
}

// Retain adds a user.
func (s *shared) Retain() { s.users.Add(1) }

// Release removes a user.
func (s *shared) Release() {
	if s.users.Add(-1) == 0 {
		s.Close()
	}
}

// open maps a file for one user, and reads what must be at hand from the start.
func (s *shared) open(dir string, reference storefile.Reference, read func() error) (err error) {
	if s.File, err = storefile.Open(dir, reference); err != nil {
		return err
	}
	s.Retain()
	if err = guard(read, s.File); err != nil {
		s.Release()
	}
	return err
}

// PutSchedule writes a schedule and the shapes of its lines, unless the store has that already.
func PutSchedule(w *folder.Writer, schedule *network.Compiled, lines []transit.Line) (storefile.Reference, error) {
	sections := []storefile.Section{{Name: scheduleSection, Data: schedule.Bytes()}}
	shapes, err := encodeShapes(lines)
	if err != nil {
		return storefile.Reference{}, err
	}
	if shapes != nil {
		sections = append(sections, storefile.Section{Name: shapesSection, Data: shapes})
	}
	return w.Put("", ".schedule", sections...)
}

// OpenSchedule maps a schedule and checks it against its checksum.
func OpenSchedule(dir string, reference storefile.Reference) (*Schedule, error) {
	s := new(Schedule)
	s.Decoded = sync.OnceValues(s.decode)
	if err := s.open(dir, reference, s.read); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Schedule) read() error {
	data, err := s.Section(scheduleSection)
	if err != nil {
		return err
	}
	if s.coded, err = network.OpenSchedule(data); err != nil {
		return err
	}
	s.Network, s.GTFSTripIDs = s.coded.DecodeNetwork(), make([]string, s.coded.TripCount())
	for trip := range s.GTFSTripIDs {
		s.GTFSTripIDs[trip] = s.coded.TripID(trip)
	}
	return s.readShapes()
}

func (s *Schedule) decode() (decoded *transit.Schedule, err error) {
	err = guard(func() error {
		decoded = s.coded.Decode()
		for line := range decoded.Lines {
			decoded.Lines[line].Hops = s.Hops(line)
		}
		return nil
	}, s.File)
	return decoded, err
}

// Recompile makes the schedule ready to build from the days that DecodeDays returns.
func (s *Schedule) Recompile() (*network.Compiled, error) {
	decoded, err := s.Decoded()
	if err != nil {
		return nil, err
	}
	return network.Compile(decoded)
}
