package segment

import (
	"ridewire/index/internal/storefile"
	"ridewire/index/internal/trips"
	"ridewire/internal/scan"
)

// NarrowToTop is trips.NarrowToTop for a part of each segment. It returns false if one is damaged, which its Scan
// will then report.
func NarrowToTop(segments []*Segment, parts []trips.Part, top *scan.Top, stats *scan.Stats) (narrowed bool) {
	var files []*storefile.File
	for _, s := range segments {
		files = append(files, s.File, s.Schedule.File)
	}
	err := guard(func() (err error) {
		for i, s := range segments {
			if parts[i].Index, err = s.trips(); err != nil {
				return err
			}
		}
		narrowed = trips.NarrowToTop(parts, top, stats)
		return nil
	}, files...)
	return narrowed && err == nil
}
