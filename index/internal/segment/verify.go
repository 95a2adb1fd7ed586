package segment

import (
	"errors"
	"reflect"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/storefile"
)

// OpenVerifiedSchedule is OpenSchedule with a check of the schedule's invariants.
func OpenVerifiedSchedule(dir string, reference storefile.Reference) (*Schedule, error) {
	s, err := OpenSchedule(dir, reference)
	if err != nil {
		return nil, err
	}
	if err := guard(func() error { return errors.Join(s.coded.Verify(), s.verifyShapes()) }, s.File); err != nil {
		s.Release()
		return nil, err
	}
	return s, nil
}

// Verify checks a segment's checksums, the invariants of its structures, and that the manifest describes it rightly.
// With a nil schedule it can check only the checksums.
func Verify(dir string, entry folder.Segment, schedule *Schedule) error {
	file, err := storefile.Open(dir, entry.File)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := file.Verify(); err != nil || schedule == nil {
		return err
	}
	s, err := Open(dir, entry, schedule)
	if err != nil {
		return err
	}
	defer s.Release()
	return s.guard(s.verifyStructures)
}

func (s *Segment) verifyStructures() error {
	p, err := s.parts()
	if err != nil {
		return err
	}
	if err := p.network.Verify(); err != nil {
		return err
	}
	if err := both(p.trips.Verify, p.vehicles.Verify); err != nil {
		return err
	}
	if _, err := s.readSources(); err != nil {
		return err
	}
	if !reflect.DeepEqual(p.describe(s.Entry.File, s.Entry.Schedule), s.Entry) {
		return errors.New("it does not hold what the manifest says")
	}
	return nil
}
