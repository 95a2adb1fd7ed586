// Package union joins the networks of a store's schedules into one, and maps each schedule's codes to it.
package union

import (
	"fmt"
	"slices"
	"strings"

	"ridewire/index/internal/collect"
	"ridewire/internal/transit"
)

// Feed is a network and its GTFS trip ids, with every list sorted by id.
type Feed struct {
	*transit.Network
	GTFSTripIDs []string
}

// Of returns the union of some feeds, and the codes of each within it. Where several have a stop or a route,
// the last one's wins.
func Of(feeds []Feed) (Feed, []collect.Codes) {
	if len(feeds) == 1 {
		return feeds[0], make([]collect.Codes, 1)
	}
	all := Feed{Network: new(transit.Network)}
	var stops, routes, lines, trips []collect.Mapping
	all.Stops, stops = join(feeds, func(f Feed) []transit.Stop { return f.Stops }, func(s *transit.Stop) string { return s.ID })
	all.Routes, routes = join(feeds, func(f Feed) []transit.Route { return f.Routes }, func(r *transit.Route) string { return r.ID })
	all.Lines, lines = join(feeds, func(f Feed) []transit.Line { return f.Lines }, func(l *transit.Line) string { return l.ID })
	all.GTFSTripIDs, trips = join(feeds, func(f Feed) []string { return f.GTFSTripIDs }, func(id *string) string { return *id })
	codes, done := make([]collect.Codes, len(feeds)), make([]bool, len(all.Lines))
	for i, feed := range feeds {
		codes[i] = collect.Codes{Stops: stops[i], Routes: routes[i], Lines: lines[i], GTFSTrips: trips[i]}
		for local, line := range feed.Lines {
			if code := global(lines[i], int32(local)); !done[code] {
				all.Lines[code], done[code] = recode(line, &codes[i]), true
			}
		}
	}
	return all, codes
}

func global(mapping collect.Mapping, local int32) int32 {
	if mapping == nil {
		return local
	}
	return mapping[local]
}

func recode(line transit.Line, codes *collect.Codes) transit.Line {
	line.Route, line.Stops = global(codes.Routes, line.Route), slices.Clone(line.Stops)
	for i, stop := range line.Stops {
		line.Stops[i] = global(codes.Stops, stop)
	}
	return line
}

// join merges one list of each feed. It goes by halves, so many feeds cost little more than their lists' lengths.
func join[T any](feeds []Feed, list func(Feed) []T, id func(*T) string) ([]T, []collect.Mapping) {
	switch len(feeds) {
	case 0:
		return nil, nil
	case 1:
		return list(feeds[0]), []collect.Mapping{nil}
	}
	half := len(feeds) / 2
	earlier, earlierMappings := join(feeds[:half], list, id)
	later, laterMappings := join(feeds[half:], list, id)
	merged, fromEarlier, fromLater := merge(earlier, later, id)
	return merged, append(extend(earlierMappings, fromEarlier, len(merged)), extend(laterMappings, fromLater, len(merged))...)
}

func merge[T any](earlier, later []T, id func(*T) string) (merged []T, fromEarlier, fromLater collect.Mapping) {
	merged = make([]T, 0, max(len(earlier), len(later)))
	fromEarlier, fromLater = make(collect.Mapping, 0, len(earlier)), make(collect.Mapping, 0, len(later))
	for len(earlier) > 0 || len(later) > 0 {
		order := len(later) - len(earlier)
		if len(earlier) > 0 && len(later) > 0 {
			order = strings.Compare(id(&earlier[0]), id(&later[0]))
		}
		var item T
		if order <= 0 {
			item, earlier, fromEarlier = earlier[0], earlier[1:], append(fromEarlier, int32(len(merged)))
		}
		if order >= 0 {
			item, later, fromLater = later[0], later[1:], append(fromLater, int32(len(merged)))
		}
		merged = append(merged, item)
	}
	return merged, fromEarlier, fromLater
}

// extend carries mappings on through one more, into a list of some length.
func extend(mappings []collect.Mapping, next collect.Mapping, length int) []collect.Mapping {
	if len(next) == length {
		return mappings
	}
	for i, mapping := range mappings {
		if mapping == nil {
			mappings[i] = slices.Clone(next)
		}
		for local, code := range mapping {
			mapping[local] = next[code]
		}
	}
	return mappings
}

// CheckLines returns an error if a network gives one of the known line ids to another line.
func CheckLines(known, added *transit.Network) error {
	for _, line := range added.Lines {
		i, found := slices.BinarySearchFunc(known.Lines, line.ID, func(l transit.Line, id string) int { return strings.Compare(l.ID, id) })
		if found && !slices.Equal(known.StopIDs(&known.Lines[i]), added.StopIDs(&line)) {
			return fmt.Errorf("the store already has a line %q with other stops", line.ID)
		}
	}
	return nil
}
