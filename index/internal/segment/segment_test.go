package segment

import (
	"errors"
	"strings"
	"testing"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/network"
	"ridewire/index/internal/storefile"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A faulty build would write right checksums over wrong structures. Verify must find them, and not crash.
func TestVerifyLooksPastTheChecksums(t *testing.T) {
	dir := t.TempDir()
	w := must(folder.Create(dir, folder.OS{}))
	defer w.Close()
	city, days := testcity.Small()
	source := Source{Schedule: must(network.Compile(city)), Settings: folder.Settings{AcumM: "sliced"}}
	source.Stored = must(PutSchedule(w, source.Schedule, nil))
	schedule := must(OpenVerifiedSchedule(dir, source.Stored))
	defer schedule.Release()
	if err := Verify(dir, must(Put(w, source, days)), schedule); err != nil {
		t.Fatal(err)
	}

	p, sections, err := build(source, days, nil)
	days[0].Counts = []transit.Count{{Boardings: 50, Load: transit.Absent}}
	_, others, otherErr := build(source, days, nil)
	if err := errors.Join(err, otherErr); err != nil {
		t.Fatal(err)
	}
	entry := p.describe(storefile.Reference{}, source.Stored)
	for name, wrong := range map[string]func(i int) []byte{
		calendarSection: func(i int) []byte { return sections[i].Data[8:] },
		tripsSection:    func(i int) []byte { return make([]byte, len(sections[i].Data)) },
		"boardings":     func(i int) []byte { return others[i].Data },
	} {
		var mixed []storefile.Section
		for i, section := range sections {
			if section.Name == name {
				section.Data = wrong(i)
			}
			mixed = append(mixed, section)
		}
		entry.File = must(w.Put("", ".segment", mixed...))
		if err := Verify(dir, entry, schedule); err == nil || !strings.Contains(err.Error(), entry.File.Name) {
			t.Errorf("with a wrong %s, got %v", name, err)
		}
	}
}
