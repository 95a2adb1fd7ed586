package gtfs

import (
	"context"
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"ridewire/ingest/internal/tabular"
)

// source is one feed's files, by their names without extension.
type source struct {
	name, prefix string
	files        map[string]*tabular.File
}

var namedFeed = regexp.MustCompile(`^([\pL\pN_.-]+)=(.+)$`)

// SplitName parts NAME=PATH into "NAME:" and the path. A path that exists is taken as it is.
func SplitName(argument string) (prefix, feedPath string) {
	parts := namedFeed.FindStringSubmatch(argument)
	if _, err := os.Stat(argument); parts == nil || err == nil {
		return "", argument
	}
	return parts[1] + ":", parts[2]
}

// findSources returns the feeds that some arguments name. One that is named twice is returned once.
func findSources(ctx context.Context, opener *tabular.Opener, arguments []string) (all []source, err error) {
	for _, argument := range arguments {
		prefix, feedPath := SplitName(argument)
		container, err := opener.Open(ctx, feedPath)
		if err != nil {
			return nil, err
		}
		found, err := sourcesIn(ctx, container)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s is not a GTFS feed: it has no stop_times.txt", feedPath)
		}
		for _, s := range found {
			s.prefix = prefix
			isKnown := func(other source) bool {
				return other.prefix == prefix && other.files["stop_times"].Identity == s.files["stop_times"].Identity
			}
			if !slices.ContainsFunc(all, isKnown) {
				all = append(all, s)
			}
		}
	}
	return all, nil
}

// sourcesIn returns a feed for each folder with a stop_times.txt, and those of each zip. What lies within a feed's
// own folder, such as an older edition, is no further feed.
func sourcesIn(ctx context.Context, container *tabular.File) (sources []source, err error) {
	members, err := container.Members(ctx)
	if err != nil {
		return nil, fmt.Errorf("%w; a GTFS feed is a zip or a folder", err)
	}
	members = slices.DeleteFunc(members, func(f *tabular.File) bool { return !f.LooksTabular() })
	var folders []string
	for _, member := range members {
		if member.Stem() == "stop_times" {
			folders = append(folders, path.Dir(member.Name))
		}
	}
	isWithinFeed := func(name string) bool {
		return slices.ContainsFunc(folders, func(folder string) bool {
			return folder != name && (folder == "." || strings.HasPrefix(name, folder+"/"))
		})
	}
	for _, folder := range slices.Compact(slices.Sorted(slices.Values(folders))) {
		if !isWithinFeed(folder) {
			sources = append(sources, source{name: folder, files: filesOf(members, folder)})
		}
	}
	for _, member := range members {
		if strings.EqualFold(path.Ext(member.Name), ".zip") && !isWithinFeed(member.Name) {
			inner, err := sourcesIn(ctx, member)
			if err != nil {
				return nil, err
			}
			sources = append(sources, inner...)
		}
	}
	return sources, nil
}

func filesOf(members []*tabular.File, folder string) map[string]*tabular.File {
	files := map[string]*tabular.File{}
	for _, member := range members {
		// The name that GTFS prescribes wins over copies in other formats.
		stem := member.Stem()
		if path.Dir(member.Name) == folder && (files[stem] == nil || strings.EqualFold(path.Base(member.Name), stem+".txt")) {
			files[stem] = member
		}
	}
	return files
}
