package index

import (
	"fmt"
	"math"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/segment"
	"ridewire/index/internal/storefile"
	"ridewire/internal/transit"
)

// Stored returns what the store had of a service date when the build began, and the units that this consists of.
// There are none if it lacked the date. It reads no segment, and may be called while another goroutine adds days.
func (b *Build) Stored(date transit.Date) (DateContents, []transit.Unit) {
	_, day, found := b.writer.Manifest.Find(date)
	if !found {
		return DateContents{Date: date}, nil
	}
	return DateContents(day), b.writer.Manifest.UnitsOf(day)
}

// StoredDay decodes a date that the store had when the build began. If its schedule is one that the build has been
// given by Use, the day refers to that one, so that it can share a segment with the build's other days.
func (b *Build) StoredDay(date transit.Date) (*transit.Schedule, *transit.Day, error) {
	entry, size, found := b.writer.Manifest.Find(date)
	if !found {
		return nil, nil, fmt.Errorf("the store does not have %s", date)
	}
	opened, err := b.reading.open(b.writer.Dir, entry)
	if err != nil {
		return nil, nil, err
	}
	days, err := opened.DecodeDays([]folder.Day{size})
	if err != nil {
		return nil, nil, err
	}
	if b.source.Stored == entry.Schedule && b.schedule != nil {
		b.source.Schedule.Renumber(days[0].Journeys)
		return b.schedule, days[0], nil
	}
	schedule, err := opened.Schedule.Decoded()
	return schedule, days[0], err
}

// openFiles keeps a build's last segment and its schedules open, as its dates come in order.
type openFiles struct {
	schedules map[storefile.Reference]*segment.Schedule
	segment   *segment.Segment
}

func (o *openFiles) open(dir string, entry *folder.Segment) (_ *segment.Segment, err error) {
	if o.segment != nil && o.segment.Entry.File == entry.File {
		return o.segment, nil
	}
	o.releaseSegment()
	schedule := o.schedules[entry.Schedule]
	if schedule == nil {
		if schedule, err = segment.OpenSchedule(dir, entry.Schedule); err != nil {
			return nil, err
		}
		o.schedules[entry.Schedule] = schedule
	}
	o.segment, err = segment.Open(dir, *entry, schedule)
	return o.segment, err
}

func (o *openFiles) releaseSegment() {
	if o.segment != nil {
		o.segment.Release()
		o.segment = nil
	}
}

func (o *openFiles) release() {
	o.releaseSegment()
	for _, schedule := range o.schedules {
		schedule.Release()
	}
	clear(o.schedules)
}

// firstUnfinished returns the first of the dates that the next night's export will add to: the latest calendar day
// of which the store has a unit. It keeps a segment of its own until then, so that the next build rewrites little.
func firstUnfinished(units map[transit.Date][]transit.Unit) transit.Date {
	latest, lastDate := transit.Date(math.MinInt32), transit.Date(math.MinInt32)
	for date, own := range units {
		lastDate = max(lastDate, date)
		for _, unit := range own {
			if unit.Day != transit.WholeDate {
				latest = max(latest, date+transit.Date(unit.Day))
			}
		}
	}
	if latest+1 < lastDate || len(units) == 0 { // exports by calendar day have stopped, or never began
		return math.MaxInt32
	}
	return latest
}
