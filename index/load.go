package index

import (
	"bytes"
	"slices"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/segment"
	"ridewire/index/internal/storefile"
)

// eagerBytes is how much of a store's latest new data is compared with its checksums on opening. The rest waits
// for its first use, so that years of data open as quickly as a month.
const eagerBytes = 256 << 20

// withManifest calls use on a store's manifest. A build may delete files between our reading that and opening them,
// so a failure counts only if the manifest is still the same.
func withManifest(dir string, use func(data []byte, manifest *folder.Manifest) error) error {
	data, err := folder.ReadManifest(dir)
	if err != nil {
		return err
	}
	for {
		manifest, err := folder.ParseManifest(dir, data)
		if err == nil {
			err = use(data, manifest)
		}
		if err == nil {
			return nil
		}
		again, readErr := folder.ReadManifest(dir)
		if readErr != nil || bytes.Equal(again, data) {
			return err
		}
		data = again
	}
}

// loadLatest opens a store as it is now. It shares the files that previous, which may be nil, has open.
func loadLatest(dir string, previous *Snapshot) (loaded *Snapshot, err error) {
	err = withManifest(dir, func(data []byte, manifest *folder.Manifest) error {
		l := loader{Snapshot: newSnapshot(data), dir: dir, previous: previous, budget: eagerBytes}
		if err := l.load(manifest); err != nil {
			l.Release()
			return err
		}
		loaded = l.Snapshot
		return nil
	})
	return loaded, err
}

type loader struct {
	*Snapshot
	dir      string
	previous *Snapshot
	budget   int64
}

func (l *loader) load(manifest *folder.Manifest) error {
	schedules := map[storefile.Reference]*segment.Schedule{}
	for _, reference := range manifest.Schedules() {
		schedule, err := l.openSchedule(reference)
		if err != nil {
			return err
		}
		schedules[reference], l.schedules = schedule, append(l.schedules, schedule)
	}
	for _, entry := range slices.Backward(manifest.Segments) {
		opened, err := l.openSegment(entry, schedules[entry.Schedule])
		if err != nil {
			return err
		}
		l.segments = append(l.segments, placed{Segment: opened})
	}
	slices.Reverse(l.segments)
	for name, reference := range manifest.Attachments {
		file, err := storefile.Open(l.dir, reference)
		if err != nil {
			return err
		}
		l.attachments[name] = file
	}
	l.summarize(manifest)
	return nil
}

func (l *loader) openSchedule(reference storefile.Reference) (*segment.Schedule, error) {
	if old := l.findOpen(func(entry *folder.Segment) bool { return entry.Schedule == reference }); old != nil && !old.Schedule.MayBeMended() {
		old.Schedule.Retain()
		return old.Schedule, nil
	}
	return segment.OpenSchedule(l.dir, reference)
}

func (l *loader) openSegment(entry folder.Segment, schedule *segment.Schedule) (*segment.Segment, error) {
	old := l.findOpen(func(other *folder.Segment) bool { return other.File == entry.File })
	if old != nil && old.Schedule == schedule && !old.MayBeMended() {
		old.Retain()
		return old, nil
	}
	opened, err := segment.Open(l.dir, entry, schedule)
	if l.budget -= entry.File.Size; err != nil || l.budget < 0 && old == nil {
		return opened, err
	}
	if err := opened.Load(); err != nil {
		opened.Release()
		return nil, err
	}
	return opened, nil
}

func (l *loader) findOpen(matches func(*folder.Segment) bool) *segment.Segment {
	for i := 0; l.previous != nil && i < len(l.previous.segments); i++ {
		if old := l.previous.segments[i].Segment; matches(&old.Entry) {
			return old
		}
	}
	return nil
}
