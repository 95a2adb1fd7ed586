package index

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"ridewire/index/internal/compact"
	"ridewire/index/internal/folder"
	"ridewire/index/internal/network"
	"ridewire/index/internal/segment"
	"ridewire/index/internal/storefile"
	"ridewire/index/internal/union"
	"ridewire/internal/transit"
)

// Options are the choices of a build. The zero value is the default, and only Replace can change an answer.
type Options struct {
	// Replace lets the build's dates take the place of those that the store has.
	Replace bool
	// PsiSampling is how many entries of Ψ lie between samples: 32 (the default), 128 or 512.
	PsiSampling int
	// RRRSampling, if 32, 64 or 128, compresses the wavelet matrix's bitvectors. With 0 they are plain.
	RRRSampling int
	// AcumM is the form of the matrices: "sliced" (the default), "plain" or "differential".
	AcumM string
	// SegmentDays, if not 0, is the most dates that the build puts in one segment.
	SegmentDays int
}

// Validate returns an error for an option that has none of its listed values.
func (o Options) Validate() error {
	if o.SegmentDays < 0 || o.SegmentDays > compact.MaxDays {
		return fmt.Errorf("a segment can hold from 1 to %d dates, not %d", compact.MaxDays, o.SegmentDays)
	}
	return segment.CheckSettings(o.settings())
}

func (o Options) settings() folder.Settings {
	return folder.Settings{PsiSampling: cmp.Or(o.PsiSampling, 32), RRRSampling: o.RRRSampling, AcumM: cmp.Or(o.AcumM, "sliced")}
}

func (o Options) maxDays() int { return cmp.Or(o.SegmentDays, compact.MaxDays) }

// Build adds service dates to a store. Readers see none of them until Commit, and no other build or drop can
// begin until Commit or Abort. It is for one goroutine at a time.
type Build struct {
	writer  *folder.Writer
	options Options
	known   *transit.Network
	stored  []transit.Date
	// failure is the first error. After it, the build can only be aborted.
	failure error

	reading openFiles
	// schedule is the build's own, and source is made from it. Days merged with stored ones may have others.
	schedule *transit.Schedule
	source   segment.Source
	sources  map[*transit.Schedule]segment.Source
	dates    []transit.Date
	// pending are the days of the next segment, which all have one schedule.
	pending       []*transit.Day
	pendingSource segment.Source
	load          compact.Load
	written       []folder.Segment
}

var errEnded = errors.New("the build has ended")

// Begin starts a build on the store in a folder. It makes the store if the folder is missing or empty.
func Begin(dir string, options Options) (*Build, error) { return begin(dir, options, folder.OS{}) }

func begin(dir string, options Options, disk folder.Disk) (*Build, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	writer, err := folder.Create(dir, disk)
	if err != nil {
		return nil, err
	}
	b := &Build{writer: writer, options: options, stored: writer.Manifest.Dates(), sources: map[*transit.Schedule]segment.Source{}}
	b.reading.schedules = map[storefile.Reference]*segment.Schedule{}
	var schedules []*segment.Schedule
	for _, reference := range writer.Manifest.Schedules() {
		schedule, err := segment.OpenSchedule(dir, reference)
		if err != nil {
			b.Abort()
			return nil, err
		}
		schedule.Release()
		schedules = append(schedules, schedule)
	}
	feed, _ := unionOf(schedules)
	b.known = feed.Network
	return b, nil
}

// Known returns the store's stops, routes and lines, by which the lines of a new schedule must be named.
func (b *Build) Known() *transit.Network { return b.known }

// Add adds a day, which must be later than the one before and have the same schedule. Neither may be changed
// afterwards. Whenever a segment's worth has come, it is built and written, so memory stays bounded.
func (b *Build) Add(schedule *transit.Schedule, day *transit.Day) error {
	_, stored := slices.BinarySearch(b.stored, day.Date)
	if b.failure == nil && stored && !b.options.Replace {
		b.failure = fmt.Errorf("%s %w %s; use --replace to replace the dates that it has", b.writer.Dir, ErrDateExists, day.Date)
	}
	if err := b.Use(schedule); err != nil {
		return err
	}
	return b.Put(schedule, day, nil)
}

// Use names the build's own schedule, which Add does by itself.
func (b *Build) Use(schedule *transit.Schedule) error {
	switch {
	case b.failure != nil || b.schedule == schedule:
	case b.schedule != nil:
		b.failure = errors.New("all days of a build must have the same schedule")
	default:
		b.schedule = schedule
		b.source, b.failure = b.sourceOf(schedule)
	}
	return b.failure
}

// Put is Add for a caller that has merged the day with what it wants to keep of the stored date, whose place it
// takes. The day may have any schedule, and Stored will return the units in later builds.
func (b *Build) Put(schedule *transit.Schedule, day *transit.Day, units []transit.Unit) error {
	if b.failure == nil {
		b.writer.Units[day.Date] = units
		b.failure = b.put(schedule, day)
	}
	return b.failure
}

func (b *Build) put(schedule *transit.Schedule, day *transit.Day) error {
	if last := len(b.dates) - 1; last >= 0 && day.Date <= b.dates[last] {
		return fmt.Errorf("dates must be added in order, but %s came after %s", day.Date, b.dates[last])
	}
	source, err := b.sourceOf(schedule)
	if err != nil {
		return err
	}
	for _, attribute := range day.Attributes {
		if err := CheckAttributeName(attribute.Name); err != nil {
			return err
		}
	}
	size, err := sizeOf(schedule, day)
	if err != nil {
		return err
	}
	if source != b.pendingSource || !b.load.With(size).Fits(b.options.maxDays()) {
		if err := b.flush(len(b.pending)); err != nil {
			return err
		}
	}
	b.dates, b.pending, b.load = append(b.dates, day.Date), append(b.pending, day), b.load.With(size)
	b.pendingSource = source
	return nil
}

// sourceOf compiles and writes a schedule, once.
func (b *Build) sourceOf(schedule *transit.Schedule) (source segment.Source, err error) {
	if known, ok := b.sources[schedule]; ok {
		return known, nil
	}
	source.Settings = b.options.settings()
	if source.Schedule, err = network.Compile(schedule); err != nil {
		return source, err
	}
	if err := union.CheckLines(b.known, &schedule.Network); err != nil {
		return source, err
	}
	source.Stored, err = segment.PutSchedule(b.writer, source.Schedule, schedule.Lines)
	b.sources[schedule] = source
	return source, err
}

func sizeOf(schedule *transit.Schedule, day *transit.Day) (folder.Day, error) {
	size := folder.Day{Legs: int64(len(day.Legs)), Counted: len(day.Counts) > 0}
	for _, run := range day.Journeys {
		if run < 0 || int(run) >= len(schedule.Runs) {
			return size, fmt.Errorf("%s has a journey that the schedule lacks", day.Date)
		}
		size.Calls += int64(len(schedule.Lines[schedule.Runs[run].Line].Stops))
	}
	return size, nil
}

// flush writes the first of the pending days as a segment.
func (b *Build) flush(days int) error {
	if days == 0 {
		return nil
	}
	entry, err := segment.Put(b.writer, b.pendingSource, b.pending[:days])
	b.written, b.pending, b.load = append(b.written, entry), slices.Clone(b.pending[days:]), compact.Load{}
	return err
}

// Commit makes the build's dates part of the store, merges small segments, and ends the build.
// If it fails, the store is as it was, unless the error says otherwise.
func (b *Build) Commit() error {
	defer b.Abort()
	if b.failure != nil {
		return b.failure
	}
	b.reading.release()
	unfinished := firstUnfinished(b.writer.Units)
	finished, _ := slices.BinarySearchFunc(b.pending, unfinished, func(day *transit.Day, date transit.Date) int { return cmp.Compare(day.Date, date) })
	if err := b.flush(finished); err != nil {
		return err
	}
	if err := b.flush(len(b.pending)); err != nil {
		return err
	}
	pieces := piecesOf(b.writer.Manifest.Segments, func(date transit.Date) bool {
		_, replaced := slices.BinarySearch(b.dates, date)
		return !replaced
	})
	for _, entry := range b.written {
		pieces = append(pieces, compact.Piece{Segment: entry, Keep: entry.Days})
	}
	var groups [][]compact.Piece
	for _, wanted := range []bool{true, false} {
		some := slices.DeleteFunc(slices.Clone(pieces), func(p compact.Piece) bool { return (p.Keep[0].Date < unfinished) != wanted })
		groups = append(groups, compact.Plan(some, b.options.maxDays())...)
	}
	return commit(b.writer, groups)
}

// Abort ends the build and leaves the store as it was. After Commit it does nothing.
func (b *Build) Abort() {
	if b.writer != nil {
		b.reading.release()
		b.writer.Close()
		*b = Build{known: b.known, failure: errEnded}
	}
}
