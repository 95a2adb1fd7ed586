package index

import (
	"cmp"
	"slices"

	"ridewire/index/internal/compact"
	"ridewire/index/internal/folder"
	"ridewire/index/internal/segment"
	"ridewire/internal/transit"
)

// Drop removes a store's service dates before a given one, and returns them.
// Stops, routes and lines go with the last date whose feed has them.
func Drop(dir string, before transit.Date) ([]transit.Date, error) {
	return drop(dir, before, folder.OS{})
}

func drop(dir string, before transit.Date, disk folder.Disk) ([]transit.Date, error) {
	writer, err := folder.Edit(dir, disk)
	if err != nil {
		return nil, err
	}
	defer writer.Close()
	dates := writer.Manifest.Dates()
	count, _ := slices.BinarySearch(dates, before)
	if count == 0 {
		return nil, nil
	}
	pieces := piecesOf(writer.Manifest.Segments, func(date transit.Date) bool { return date >= before })
	if err := commit(writer, slices.Collect(slices.Chunk(pieces, 1))); err != nil {
		return nil, err
	}
	return dates[:count], nil
}

// piecesOf returns what is left of some segments when only some dates are kept.
func piecesOf(entries []folder.Segment, keep func(transit.Date) bool) (pieces []compact.Piece) {
	for _, entry := range entries {
		days := slices.DeleteFunc(slices.Clone(entry.Days), func(day folder.Day) bool { return !keep(day.Date) })
		if len(days) > 0 {
			pieces = append(pieces, compact.Piece{Segment: entry, Keep: days})
		}
	}
	return pieces
}

// commit makes the store consist of one segment for each group of pieces.
func commit(writer *folder.Writer, groups [][]compact.Piece) (err error) {
	entries := make([]folder.Segment, len(groups))
	for i, group := range groups {
		if len(group) == 1 && group[0].Whole() {
			entries[i] = group[0].Segment
		} else if entries[i], err = rewrite(writer, group); err != nil {
			return err
		}
	}
	return writer.Commit(entries)
}

// rewrite builds one segment from pieces that have the same schedule and settings.
func rewrite(writer *folder.Writer, pieces []compact.Piece) (folder.Segment, error) {
	source := segment.Source{Stored: pieces[0].Segment.Schedule, Settings: pieces[0].Segment.Settings}
	schedule, err := segment.OpenSchedule(writer.Dir, source.Stored)
	if err != nil {
		return folder.Segment{}, err
	}
	defer schedule.Release()
	if source.Schedule, err = schedule.Recompile(); err != nil {
		return folder.Segment{}, err
	}
	var days []*transit.Day
	for _, piece := range pieces {
		if days, err = appendDays(days, writer.Dir, piece, schedule); err != nil {
			return folder.Segment{}, err
		}
	}
	slices.SortFunc(days, func(a, b *transit.Day) int { return cmp.Compare(a.Date, b.Date) })
	return segment.Put(writer, source, days)
}

func appendDays(days []*transit.Day, dir string, piece compact.Piece, schedule *segment.Schedule) ([]*transit.Day, error) {
	opened, err := segment.Open(dir, piece.Segment, schedule)
	if err != nil {
		return nil, err
	}
	defer opened.Release()
	decoded, err := opened.DecodeDays(piece.Keep)
	return append(days, decoded...), err
}
