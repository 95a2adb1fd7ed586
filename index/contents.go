package index

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/segment"
	"ridewire/index/internal/storefile"
	"ridewire/internal/transit"
)

// Contents says what a snapshot holds.
type Contents struct {
	Segments []SegmentContents
	// Sizes account for every byte of the snapshot's files.
	Sizes []Size
}

// SegmentContents says what one segment holds. Its settings are as in Options.
type SegmentContents struct {
	File        string
	Schedule    string
	Bytes       int64
	PsiSampling int
	RRRSampling int
	AcumM       string
	Dates       []DateContents
}

// DateContents says what one service date holds. Journeys and Calls are those scheduled.
type DateContents struct {
	Date     transit.Date
	Journeys int64
	Calls    int64
	Trips    int64
	Legs     int64
	Counted  bool
}

// Size is the bytes that one part of a structure takes in all segments together.
type Size struct {
	Structure string
	Part      string
	Bytes     int64
}

// Contents describes the snapshot.
func (s *Snapshot) Contents() (*Contents, error) {
	c := new(Contents)
	for _, schedule := range s.schedules {
		c.add(Size{"network", "schedules", schedule.Size()})
	}
	for _, p := range s.segments {
		sizes, err := p.Sizes()
		if err != nil {
			return nil, err
		}
		for _, size := range sizes {
			c.add(Size(size))
		}
		c.Segments = append(c.Segments, contentsOf(p.Entry))
	}
	for _, file := range s.attachments {
		c.add(Size{"other", "attachments", file.Size()})
	}
	c.add(Size{"other", "manifest", int64(len(s.manifest))})
	return c, nil
}

// add keeps the parts of a structure together.
func (c *Contents) add(size Size) {
	place := len(c.Sizes)
	for i, known := range c.Sizes {
		if known.Structure != size.Structure {
			continue
		}
		if place = i + 1; known.Part == size.Part {
			c.Sizes[i].Bytes += size.Bytes
			return
		}
	}
	c.Sizes = slices.Insert(c.Sizes, place, size)
}

func contentsOf(entry folder.Segment) SegmentContents {
	c := SegmentContents{
		File: entry.File.Name, Schedule: entry.Schedule.Name, Bytes: entry.File.Size,
		PsiSampling: entry.Settings.PsiSampling, RRRSampling: entry.Settings.RRRSampling, AcumM: entry.Settings.AcumM,
	}
	for _, day := range entry.Days {
		c.Dates = append(c.Dates, DateContents(day))
	}
	return c
}

// Day returns a service date in the form that Build.Add takes. Dates built from one feed return the same schedule.
func (s *Snapshot) Day(date transit.Date) (*transit.Schedule, *transit.Day, error) {
	for _, p := range s.segments {
		i := slices.IndexFunc(p.Entry.Days, func(day folder.Day) bool { return day.Date == date })
		if i < 0 {
			continue
		}
		days, err := p.DecodeDays(p.Entry.Days[i : i+1])
		if err != nil {
			return nil, nil, err
		}
		schedule, err := p.Schedule.Decoded()
		return schedule, days[0], err
	}
	return nil, nil, fmt.Errorf("the store does not have %s", date)
}

// Verify checks every checksum of a store and the invariants of every structure, and calls passed with the name of
// each file that is sound. It carries on past a damaged file, and its error names them all.
func Verify(ctx context.Context, dir string, passed func(file string)) error {
	sound := map[string]bool{}
	pass := func(name string) {
		if !sound[name] {
			sound[name] = true
			passed(name)
		}
	}
	return withManifest(dir, func(_ []byte, manifest *folder.Manifest) error {
		pass(filepath.Base(folder.ManifestPath(dir)))
		var problems []error
		for _, reference := range manifest.Schedules() {
			schedule, err := segment.OpenVerifiedSchedule(dir, reference)
			if problems = append(problems, err); err == nil {
				pass(reference.Name)
			}
			for _, entry := range manifest.Segments {
				if entry.Schedule != reference || ctx.Err() != nil {
					continue
				}
				err := segment.Verify(dir, entry, schedule)
				if problems = append(problems, err); err == nil && schedule != nil {
					pass(entry.File.Name)
				}
			}
			if schedule != nil {
				schedule.Release()
			}
		}
		for _, reference := range manifest.Attachments {
			err := verifyChecksums(dir, reference)
			problems = append(problems, err)
			if err == nil {
				pass(reference.Name)
			}
		}
		return errors.Join(append(problems, ctx.Err())...)
	})
}

func verifyChecksums(dir string, reference storefile.Reference) error {
	file, err := storefile.Open(dir, reference)
	if err != nil {
		return err
	}
	defer file.Close()
	return file.Verify()
}
