package index

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"ridewire/index/internal/folder"
	"ridewire/internal/scan"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

// Random builds, replacements and drops, under feeds that share some ids and not others.
func TestAnyHistoryGivesTheTablesOfItsDates(t *testing.T) {
	for seed := range uint64(3) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random, dir, m := rand.New(rand.NewPCG(seed, 0)), newDir(t), model{}
			for step := range 10 {
				date := transit.Date(20000 + random.IntN(12))
				if step%4 == 3 {
					dropFromBoth(t, dir, m, date-3)
					continue
				}
				schedule, days := testcity.Small()
				if feed := random.Uint64N(3); feed > 0 {
					schedule, days = testcity.Awkward(feed)
				}
				for i, day := range days {
					days[i], date = on(date, day), date+1+transit.Date(random.IntN(2))
				}
				m.build(t, dir, Options{Replace: true, SegmentDays: random.IntN(4)}, schedule, days[:1+random.IntN(3)]...)
			}
			m.checkStore(t, dir, 40)
			check(t, Verify(t.Context(), dir, func(string) {}))
			checkNoLeftovers(t, dir)
		})
	}
}

func dropFromBoth(t *testing.T, dir string, m model, before transit.Date) {
	t.Helper()
	all := m.dates()
	maps.DeleteFunc(m, func(date transit.Date, _ modelDay) bool { return date < before })
	if dropped, err := Drop(dir, before); err != nil || !slices.Equal(dropped, all[:len(all)-len(m)]) {
		t.Fatalf("dropping before %s from %v gave %v, %v", before, all, dropped, err)
	}
}

func checkNoLeftovers(t *testing.T, dir string) {
	t.Helper()
	want := []string{"lock", "manifest"}
	for _, segment := range must(folder.ParseManifest(dir, must(folder.ReadManifest(dir)))).Segments {
		want = append(want, segment.File.Name, segment.Schedule.Name)
	}
	slices.Sort(want)
	if got := namesIn(dir); !slices.Equal(got, slices.Compact(want)) {
		t.Fatalf("the folder has %v, want %v", got, want)
	}
}

func TestAChangedFeedKeepsLineIDsAndTheLatestDatesWin(t *testing.T) {
	dir, m := newDir(t), model{}
	feed := func(name string, firstLine ...int32) (*transit.Schedule, *transit.Day) {
		schedule, days := testcity.Small()
		schedule.Stops[0].Name, schedule.Routes[0].LongName, schedule.Lines[0].Stops = name, name, firstLine
		return schedule, days[0]
	}
	expect := func(name string, lines ...string) {
		t.Helper()
		_, s := openSnapshot(t, dir)
		n := s.Network()
		var got []string
		for _, line := range n.Lines[:len(n.Lines)-2] {
			got = append(got, line.ID+" "+strings.Join(n.StopIDs(&line), ""))
		}
		if n.Stops[0].Name != name || n.Routes[0].LongName != name || !slices.Equal(got, lines) {
			t.Errorf("got %q, %q and %q, want %q and %q", n.Stops[0].Name, n.Routes[0].LongName, got, name, lines)
		}
		m.checkSnapshot(t, s, 5)
	}
	schedule, day := feed("March", 0, 1, 2, 3)
	m.build(t, dir, Options{}, schedule, on(300, day))
	schedule, day = feed("April", 0, 1, 2, 0)
	m.build(t, dir, Options{}, schedule, on(400, day))
	expect("April", "1:0:1 ABCD", "1:0:2 ABCA")

	schedule, day = feed("February", 0, 1, 2, 0)
	m.build(t, dir, Options{}, schedule, on(200, day))
	expect("April", "1:0:1 ABCD", "1:0:2 ABCA")

	schedule, day = feed("corrected", 0, 1, 2, 5)
	m.build(t, dir, Options{Replace: true}, schedule, on(400, day))
	expect("corrected", "1:0:1 ABCD", "1:0:2 ABCA", "1:0:3 ABCF")

	dropFromBoth(t, dir, m, 301)
	expect("corrected", "1:0:3 ABCF")
}

func TestAYearOfNightlyBuildsEndsAsOneBuildDoes(t *testing.T) {
	schedule, days := testcity.Small()
	nightly, atOnce, m := newDir(t), newDir(t), model{}
	var year []*transit.Day
	for date := range transit.Date(365) {
		year = append(year, on(20000+date, days[date%3]))
		check(t, buildOn(&faultyDisk{}, nightly, Options{SegmentDays: 31}, schedule, year[date]))
	}
	m.build(t, atOnce, Options{SegmentDays: 31}, schedule, year...)
	// Files are named after their contents.
	if got, want := namesIn(nightly), namesIn(atOnce); !slices.Equal(got, want) || len(want) != 12+3 {
		t.Errorf("nightly builds made %v, and one build %v", got, want)
	}
	m.checkStore(t, nightly, 10)
}

func TestRewritingKeepsASegmentsSettings(t *testing.T) {
	dir, m, _ := smallSnapshot(t, Options{PsiSampling: 512, RRRSampling: 64, AcumM: "plain"})
	dropFromBoth(t, dir, m, m.dates()[1])
	_, s := openSnapshot(t, dir)
	contents := must(s.Contents())
	if got := contents.Segments[0]; got.PsiSampling != 512 || got.RRRSampling != 64 || got.AcumM != "plain" || len(got.Dates) != 2 {
		t.Errorf("the segment is now %+v", got)
	}
	var unexplained int64
	for _, name := range namesIn(dir) {
		unexplained += must(os.Stat(filepath.Join(dir, name))).Size()
	}
	for _, size := range contents.Sizes {
		unexplained -= size.Bytes
	}
	if unexplained != 0 {
		t.Errorf("%v leave %d bytes unexplained", contents.Sizes, unexplained)
	}
}

func TestAStoreCanBeEmptiedAndFilledAgain(t *testing.T) {
	dir, m, _ := smallSnapshot(t, Options{})
	dropFromBoth(t, dir, m, 30000)
	m.checkStore(t, dir, 0)
	checkNoLeftovers(t, dir)
	schedule, days := testcity.Awkward(1)
	m.build(t, dir, Options{}, schedule, days[0])
	m.checkStore(t, dir, 0)
}

func TestARefusedBuildChangesNothing(t *testing.T) {
	dir, m, _ := smallSnapshot(t, Options{})
	before := namesIn(dir)
	schedule, days := testcity.Small()
	other, _ := testcity.Small()
	misnamed, _ := testcity.Small()
	misnamed.Lines[0].Stops = []int32{0, 1, 2, 5}
	for want, second := range map[string]modelDay{
		"already has 2025-03-04; use --replace": {schedule, days[1]},
		"must be added in order":                {schedule, on(1, days[1])},
		"the same schedule":                     {other, on(30000, days[1])},
		"a journey that the schedule lacks":     {schedule, &transit.Day{Date: 30000, Journeys: []int32{99}}},
		`a line "1:0:1" with other stops`:       {misnamed, on(30000, days[1])},
	} {
		b := must(Begin(dir, Options{SegmentDays: 1}))
		for date := transit.Date(1); date < 3 && second.schedule != misnamed; date++ {
			check(t, b.Add(schedule, on(date, days[0])))
		}
		for _, err := range []error{b.Add(second.schedule, second.day), b.Commit()} {
			if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ErrDateExists) != (second.day == days[1]) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
		if got := namesIn(dir); !slices.Equal(got, before) {
			t.Errorf("after %q the folder has %v, want %v", want, got, before)
		}
	}
	m.checkStore(t, dir, 0)
}

func TestUnknownOptionsAreRefused(t *testing.T) {
	for _, options := range []Options{{PsiSampling: 64}, {RRRSampling: 512}, {AcumM: "tiny"}, {SegmentDays: -1}, {SegmentDays: 367}} {
		if _, err := Begin(newDir(t), options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}

func TestOneWriterAtATime(t *testing.T) {
	dir := newDir(t)
	schedule, days := testcity.Small()
	for _, day := range days[:2] {
		first := must(Begin(dir, Options{}))
		check(t, first.Add(schedule, day))
		if _, err := Begin(dir, Options{}); !errors.Is(err, ErrBusy) {
			t.Errorf("a second build got %v", err)
		}
		if _, err := Drop(dir, 30000); err == nil {
			t.Error("a drop ran during a build")
		}
		check(t, first.Commit())
	}
	model{}.add(schedule, days[:2]...).checkStore(t, dir, 0)
}

func TestRacingBuildsEachHappenWhollyOrNotAtAll(t *testing.T) {
	dir, m := newDir(t), model{}
	var racers sync.WaitGroup
	var mutex sync.Mutex
	for racer := range transit.Date(4) {
		racers.Go(func() {
			schedule, days := testcity.Small()
			for date := racer * 100; date < racer*100+20; date += 2 {
				added := []*transit.Day{on(date, days[0]), on(date+1, days[1])}
				err := buildOn(&faultyDisk{}, dir, Options{}, schedule, added...)
				if mutex.Lock(); err == nil {
					m.add(schedule, added...)
				} else if !errors.Is(err, ErrBusy) {
					t.Error(err)
				}
				mutex.Unlock()
			}
		})
	}
	racers.Wait()
	m.checkStore(t, dir, 0)
	checkNoLeftovers(t, dir)
}

func TestASnapshotKeepsItsDataAndRefreshFindsTheNew(t *testing.T) {
	dir, m, _ := smallSnapshot(t, Options{SegmentDays: 2})
	store, old := openSnapshot(t, dir)
	oldModel := maps.Clone(m)
	if changed, err := store.Refresh(); changed || err != nil {
		t.Errorf("with nothing new, Refresh gave %v, %v", changed, err)
	}
	schedule, days := testcity.Awkward(1)
	m.build(t, dir, Options{Replace: true, SegmentDays: 1}, schedule, on(m.dates()[0], days[0]))
	if changed, err := store.Refresh(); !changed || err != nil {
		t.Errorf("after a build, Refresh gave %v, %v", changed, err)
	}
	current := store.Snapshot()
	defer current.Release()
	if current.segments[2].Segment != old.segments[1].Segment {
		t.Error("an unchanged segment was opened again")
	}
	check(t, store.Close())
	check(t, os.RemoveAll(dir))
	oldModel.checkSnapshot(t, old, 5)
	m.checkSnapshot(t, current, 5)

	closed := store.Snapshot()
	defer closed.Release()
	_, refreshErr := store.Refresh()
	if _, err := answer(t, closed, rowsOf(scan.Journeys)); !errors.Is(err, errClosed) || !errors.Is(refreshErr, errClosed) {
		t.Errorf("a closed store gave %v and %v", err, refreshErr)
	}
}

func TestReadersNeverFailWhileBuildsDeleteFiles(t *testing.T) {
	dir := newDir(t)
	schedule, days := testcity.Small()
	check(t, buildOn(&faultyDisk{}, dir, Options{}, schedule, on(0, days[0])))
	store, _ := openSnapshot(t, dir)
	done := make(chan struct{})
	var readers sync.WaitGroup
	for range 2 {
		readers.Go(func() {
			for running := true; running; {
				select {
				case <-done:
					running = false
				default:
				}
				_, refreshErr := store.Refresh()
				s := store.Snapshot()
				legs, err := answer(t, s, rowsOf(scan.TripLegs))
				if err := errors.Join(refreshErr, err); err != nil || len(legs) != len(s.Dates())*len(days[0].Legs) {
					t.Errorf("%d dates had %d legs, and error %v", len(s.Dates()), len(legs), err)
				}
				s.Release()
			}
		})
	}
	for date := range transit.Date(40) {
		if err := buildOn(&faultyDisk{}, dir, Options{}, schedule, on(date+1, days[0])); err != nil {
			t.Error(err)
		}
	}
	close(done)
	readers.Wait()
}

func TestDaysComeBackAsTheyWentIn(t *testing.T) {
	dir, copyDir, m := newDir(t), newDir(t), model{}
	schedule, days := testcity.Awkward(4)
	m.build(t, dir, Options{SegmentDays: 2}, schedule, days...)
	_, s := openSnapshot(t, dir)
	b := must(Begin(copyDir, Options{SegmentDays: 2}))
	for _, date := range s.Dates() {
		schedule, day, err := s.Day(date)
		check(t, errors.Join(err, b.Add(schedule, day)))
	}
	check(t, b.Commit())
	if got, want := namesIn(copyDir), namesIn(dir); !slices.Equal(got, want) {
		t.Errorf("the copy has %v, want %v", got, want)
	}
	if _, _, err := s.Day(1); err == nil {
		t.Error("a date that the store lacks came back")
	}
}
