package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"ridewire/index/internal/storefile"
	"ridewire/internal/transit"
)

// ErrNotAStore is wrapped by the error for a path that holds no store.
var ErrNotAStore = errors.New("not a Ridewire store")

// Manifest lists a store's segments, in order of their first dates. No date is in two of them.
type Manifest struct {
	// Format is that of the manifest's file, which no file that it lists exceeds.
	Format      int                            `json:"-"`
	Segments    []Segment                      `json:"segments"`
	Attributes  []Attribute                    `json:"attributes,omitempty"`
	Attachments map[string]storefile.Reference `json:"attachments,omitempty"`
	// Units says, for each date, what builds have brought to it.
	Units map[transit.Date][]transit.Unit `json:"units,omitempty"`
}

// Segment says enough about a segment to plan queries and builds without reading it.
type Segment struct {
	File     storefile.Reference `json:"file"`
	Schedule storefile.Reference `json:"schedule"`
	Settings Settings            `json:"settings"`
	Days     []Day               `json:"days"`
	// Rows has the number of rows of each table, and Bounds the least and greatest value of each ridership column.
	Rows   map[string]int64    `json:"rows"`
	Bounds map[string][2]int64 `json:"bounds"`
	// Attributes has the sorted values of each of the store's attributes, as far as the last that has any here.
	Attributes [][]string `json:"attributes,omitempty"`
}

// Settings are the forms of a segment's structures.
type Settings struct {
	PsiSampling int    `json:"psi_sampling"`
	RRRSampling int    `json:"rrr_sampling"` // 0 for plain bitvectors
	AcumM       string `json:"acumm"`
}

// Day is how much one service date holds.
type Day struct {
	Date     transit.Date `json:"date"`
	Journeys int64        `json:"journeys"`
	Calls    int64        `json:"calls"`
	Trips    int64        `json:"trips"`
	Legs     int64        `json:"legs"`
	Counted  bool         `json:"counted"` // whether it has counts
}

// First returns the segment's first date.
func (s *Segment) First() transit.Date { return s.Days[0].Date }

// Last returns the segment's last date.
func (s *Segment) Last() transit.Date { return s.Days[len(s.Days)-1].Date }

// Dates returns the store's dates in order.
func (m *Manifest) Dates() []transit.Date {
	var dates []transit.Date
	for _, segment := range m.Segments {
		for _, day := range segment.Days {
			dates = append(dates, day.Date)
		}
	}
	slices.Sort(dates)
	return dates
}

// Schedules returns each schedule once, in order of the last date that uses it.
func (m *Manifest) Schedules() []storefile.Reference {
	last := map[storefile.Reference]transit.Date{}
	var schedules []storefile.Reference
	for _, segment := range m.Segments {
		date, seen := last[segment.Schedule]
		if !seen {
			schedules = append(schedules, segment.Schedule)
		}
		if !seen || segment.Last() > date {
			last[segment.Schedule] = segment.Last()
		}
	}
	slices.SortFunc(schedules, func(a, b storefile.Reference) int { return int(last[a]) - int(last[b]) })
	return schedules
}

// ManifestPath returns where a store's manifest is.
func ManifestPath(dir string) string { return filepath.Join(dir, manifestName) }

// ReadManifest returns the bytes of a store's manifest, which change whenever the store does.
func ReadManifest(dir string) ([]byte, error) {
	data, err := os.ReadFile(ManifestPath(dir))
	if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
		return data, err
	}
	names, err := list(dir)
	reason := "it has no manifest"
	switch {
	case errors.Is(err, fs.ErrNotExist):
		reason = "there is no such folder"
	case errors.Is(err, syscall.ENOTDIR):
		reason = "it is not a folder"
	case slices.Contains(names, firstBuildName):
		reason = "its first build has not finished"
	case slices.Contains(names, manifestName):
		return os.ReadFile(ManifestPath(dir)) // the first build has finished just now
	case slices.ContainsFunc(names, dataName.MatchString):
		return nil, storefile.Damaged(ManifestPath(dir), "it is missing")
	}
	return nil, fmt.Errorf("%s is %w: %s", dir, ErrNotAStore, reason)
}

// ParseManifest checks and decodes what ReadManifest returned.
func ParseManifest(dir string, data []byte) (*Manifest, error) {
	path := ManifestPath(dir)
	sections, err := storefile.Decode(path, data)
	if err != nil {
		return nil, err
	}
	if len(sections) != 1 || sections[0].Name != manifestName {
		return nil, storefile.Damaged(path, "it is not a manifest")
	}
	m := &Manifest{Format: storefile.FormatOf(data)}
	if err = json.Unmarshal(sections[0].Data, m); err == nil {
		err = m.check()
	}
	if err != nil {
		return nil, storefile.Damaged(path, "%v", err)
	}
	return m, nil
}

func (m *Manifest) check() error {
	for _, segment := range m.Segments {
		if !dataName.MatchString(segment.File.Name) || !dataName.MatchString(segment.Schedule.Name) {
			return fmt.Errorf("it lists %q and %q, which are not both names of a store's files", segment.File.Name, segment.Schedule.Name)
		}
		if len(segment.Days) == 0 {
			return fmt.Errorf("it lists no dates for %s", segment.File.Name)
		}
	}
	if dates := m.Dates(); len(slices.Compact(dates)) != len(dates) {
		return errors.New("it lists a date twice")
	}
	for _, file := range m.Attachments {
		if !dataName.MatchString(file.Name) {
			return fmt.Errorf("it lists %q, which is not the name of a store's file", file.Name)
		}
	}
	return m.checkAttributes()
}

func (m *Manifest) encode() ([]byte, error) {
	data, err := json.Marshal(m)
	pieces, _ := storefile.Encode(storefile.Section{Name: manifestName, Data: data})
	return bytes.Join(pieces, nil), err
}
