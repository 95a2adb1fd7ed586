package index

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/scantest"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newDir(t testing.TB) string { return filepath.Join(t.TempDir(), "city.store") }

func namesIn(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // a missing folder has none
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func filesLike(dir, pattern string) []string { return must(filepath.Glob(filepath.Join(dir, pattern))) }

// on returns a day's ridership on another date.
func on(date transit.Date, day *transit.Day) *transit.Day {
	moved := *day
	moved.Date = date
	return &moved
}

func buildOn(disk folder.Disk, dir string, options Options, schedule *transit.Schedule, days ...*transit.Day) error {
	b, err := begin(dir, options, disk)
	if err != nil {
		return err
	}
	defer b.Abort()
	schedule.NameLines(b.Known())
	for _, day := range days {
		if err := b.Add(schedule, day); err != nil {
			return err
		}
	}
	return b.Commit()
}

// model is what a store should hold.
type model map[transit.Date]modelDay

type modelDay struct {
	schedule *transit.Schedule
	day      *transit.Day
}

// build adds days to a store and to its model.
func (m model) build(t testing.TB, dir string, options Options, schedule *transit.Schedule, days ...*transit.Day) {
	t.Helper()
	check(t, buildOn(folder.OS{}, dir, options, schedule, days...))
	m.add(schedule, days...)
}

func (m model) add(schedule *transit.Schedule, days ...*transit.Day) model {
	named := *schedule
	named.Lines = slices.Clone(schedule.Lines) // a later build may name them otherwise
	for _, day := range days {
		m[day.Date] = modelDay{&named, day}
	}
	return m
}

func (m model) dates() []transit.Date { return slices.Sorted(maps.Keys(m)) }

func (m model) tables(s *Snapshot) map[scan.Table]*scantest.Table {
	tables, trips := scantest.Tables(new(transit.Schedule), nil, s.Network(), nil), int64(0)
	for _, date := range m.dates() {
		for name, table := range scantest.Tables(m[date].schedule, []*transit.Day{m[date].day}, s.Network(), s.GTFSTripIDs()) {
			for i := 0; name == scan.TripLegs && i < len(table.Rows); i++ {
				table.Rows[i][scan.TripNo] += trips
			}
			tables[name].Rows = append(tables[name].Rows, table.Rows...)
		}
		trips += int64(len(m[date].day.TripEnds))
	}
	return tables
}

func openSnapshot(t testing.TB, dir string) (*Store, *Snapshot) {
	t.Helper()
	store, err := Open(dir)
	check(t, err)
	snapshot := store.Snapshot()
	t.Cleanup(func() {
		snapshot.Release()
		check(t, store.Close())
	})
	return store, snapshot
}

func answer(t testing.TB, s *Snapshot, query *scan.Query) ([][]int64, error) {
	var result scantest.Result
	if err := s.Scan(t.Context(), query, nil, result.Add); err != nil {
		return nil, err
	}
	parts := len(result.Rows)
	rows := result.Finish(query)
	if !query.Partial && query.Top == nil && len(rows) != parts {
		return nil, fmt.Errorf("%d groups came in %d parts", len(rows), parts)
	}
	return rows, nil
}

// checkStore compares a store with its model, whole and through some random queries on each table.
func (m model) checkStore(t *testing.T, dir string, queries int) {
	t.Helper()
	store, err := Open(dir)
	check(t, err)
	snapshot := store.Snapshot()
	defer snapshot.Release()
	check(t, store.Close())
	m.checkSnapshot(t, snapshot, queries)
}

func (m model) checkSnapshot(t *testing.T, s *Snapshot, queries int) {
	t.Helper()
	if !slices.Equal(s.Dates(), m.dates()) {
		t.Fatalf("the dates are %v, want %v", s.Dates(), m.dates())
	}
	for name, table := range m.tables(s) {
		if got := s.RowCount(name); got != int64(len(table.Rows)) {
			t.Fatalf("table %d has a RowCount of %d, want %d", name, got, len(table.Rows))
		}
		if name == scan.TripLegs {
			adoptTripNumbers(t, s, table)
		}
		checkBounds(t, s, table)
		checkQuery(t, s, table, table.Everything())
		random := rand.New(rand.NewPCG(uint64(name), uint64(len(table.Rows))))
		for i := 0; i < queries && len(table.Rows) > 0; i++ {
			checkQuery(t, s, table, table.RandomQuery(random))
		}
	}
}

func checkQuery(t *testing.T, s *Snapshot, table *scantest.Table, query *scan.Query) {
	t.Helper()
	got, err := answer(t, s, query)
	if want := table.Answer(query); err != nil || !scantest.Equal(got, want) {
		t.Fatalf("%+v (top %v) gave %d rows and error %v, want %d rows\n got %v\nwant %v",
			query, query.Top, len(got), err, len(want), got[:min(len(got), 5)], want[:min(len(want), 5)])
	}
}

func checkBounds(t *testing.T, s *Snapshot, table *scantest.Table) {
	t.Helper()
	for _, column := range table.Columns {
		r := s.Bounds(table.Table, column)
		for i := range table.Rows {
			if value := table.Rows[i][column]; value != scan.Null && (value < r.First || value > r.Last) {
				t.Fatalf("table %d has %d in column %d, whose bounds are %v", table.Table, value, column, r)
			}
		}
	}
}

// adoptTripNumbers checks that the store has the same trips as the table, and gives those the store's numbers.
func adoptTripNumbers(t *testing.T, s *Snapshot, table *scantest.Table) {
	t.Helper()
	values, err := answer(t, s, table.Everything())
	check(t, err)
	stored := make([]scantest.Row, len(values))
	for i := range values {
		for k, column := range table.Columns {
			stored[i][column] = values[i][k]
		}
	}
	if !slices.EqualFunc(unnumberedTrips(stored), unnumberedTrips(table.Rows), slices.Equal) {
		t.Fatal("the store's trips are not those that were added")
	}
	table.Rows = stored
}

// unnumberedTrips takes rows in order of trip and leg.
func unnumberedTrips(rows []scantest.Row) [][]int64 {
	trips := map[int64][]int64{}
	for _, row := range rows {
		number := row[scan.TripNo]
		row[scan.TripNo] = 0
		trips[number] = append(trips[number], row[:]...)
	}
	return slices.SortedFunc(maps.Values(trips), slices.Compare)
}
