package trips

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"ridewire/index/internal/scantest"
	"ridewire/index/internal/trips/rollup"
	"ridewire/internal/scan"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

// describeTrips returns a day's trips in words that do not depend on the schedule's numbering, sorted.
func describeTrips(schedule *transit.Schedule, day *transit.Day) (trips []string) {
	legNumber := 0
	for trip := range day.TripEnds {
		var text []byte
		for _, leg := range day.Trip(trip) {
			run := schedule.Runs[day.Journeys[leg.Journey]]
			text = fmt.Appendln(text, run.GTFSTripID, run.Start, leg.Boarding, leg.Alighting)
			for _, a := range day.Attributes {
				if code := a.Codes[legNumber]; code > 0 {
					text = fmt.Appendln(text, a.Name, a.Values[code-1])
				}
			}
			legNumber++
		}
		trips = append(trips, string(text))
	}
	slices.Sort(trips)
	return trips
}

func checkDecoding(t *testing.T, x *Index, schedule *transit.Schedule, days []*transit.Day) {
	t.Helper()
	if err := x.Verify(); err != nil {
		t.Fatal(err)
	}
	for i, day := range days {
		decoded := x.network.DecodeDay(i)
		x.DecodeDay(i, decoded)
		if !slices.Equal(describeTrips(x.network.Decode(), decoded.Day), describeTrips(schedule, day)) {
			t.Errorf("the trips of %s changed", day.Date)
		}
		if trips, legs := x.DayCounts(i); trips != len(day.TripEnds) || legs != len(day.Legs) {
			t.Errorf("%s has %d trips and %d legs, want %d and %d", day.Date, trips, legs, len(day.TripEnds), len(day.Legs))
		}
	}
}

func TestEverySettingGivesTheTripsBack(t *testing.T) {
	for seed, options := range allOptions() {
		schedule, days := testcity.Awkward(uint64(seed))
		testcity.AddAttributes(days, rand.New(rand.NewPCG(uint64(seed), 3)))
		x := buildIndex(schedule, days, options, everyRollUp)
		checkDecoding(t, x, schedule, days)
		if x.Options() != options {
			t.Errorf("options %v, want %v", x.Options(), options)
		}
	}
}

func TestBoundsCoverEveryValue(t *testing.T) {
	schedule, days := testcity.Awkward(3)
	x := buildIndex(schedule, days, Options{}, rollup.DefaultBudget)
	plain := plainTables(t, x, schedule, days)
	for _, table := range tables {
		for _, column := range plain[table].Columns {
			bounds := scan.Set{x.Bounds(column)}
			if slices.ContainsFunc(plain[table].Rows, func(row scantest.Row) bool { return !bounds.Contains(row[column]) }) {
				t.Errorf("column %d of table %d leaves %v", column, table, bounds)
			}
		}
	}
}

func TestOneTripMayHaveAllADaysLegs(t *testing.T) {
	schedule, days := town(5000)
	for _, day := range days {
		day.TripEnds = []uint32{uint32(len(day.Legs))}
	}
	x := buildIndex(schedule, days, Options{}, rollup.DefaultBudget)
	checkDecoding(t, x, schedule, days)
	plain := plainTables(t, x, schedule, days)
	for _, table := range tables {
		q := sumBy(table, scan.Box{is(scan.Stop, plain[table].Rows[0][scan.Stop])}, scan.AlightingStop, scan.JourneyNo)
		var stats scan.Stats
		if !scantest.Equal(run(t, x, q, &stats), plain[table].Answer(q)) || stats[scan.PsiStep].Load() > 2*x.RowCount(scan.TripLegs) {
			t.Errorf("table %d is wrong, or took %d steps", table, stats[scan.PsiStep].Load())
		}
	}
}

func TestASegmentMayHaveNoTrips(t *testing.T) {
	schedule, days := testcity.Awkward(1)
	x := buildIndex(schedule, days[1:2], Options{}, everyRollUp)
	checkDecoding(t, x, schedule, days[1:2])
	for _, table := range tables {
		if rows := run(t, x, sumBy(table, nil), nil); len(rows) != 0 || x.RowCount(table) != 0 {
			t.Errorf("table %d has rows: %v", table, rows)
		}
	}
}

func TestTheOrderOfTripsDoesNotChangeTheBytes(t *testing.T) {
	schedule, days := testcity.Awkward(2)
	built := buildNetwork(schedule, days)
	testcity.AddAttributes(days, rand.New(rand.NewPCG(1, 1)))
	want := must(Build(built, days, testcity.AttributeNames, Options{}))
	for i, day := range days {
		shuffled := &transit.Day{Date: day.Date, Journeys: day.Journeys}
		for _, a := range day.Attributes {
			shuffled.Attributes = append(shuffled.Attributes, transit.Attribute{Name: a.Name, Values: a.Values})
		}
		for _, trip := range rand.New(rand.NewPCG(1, 1)).Perm(len(day.TripEnds)) {
			shuffled.Legs = append(shuffled.Legs, day.Trip(trip)...)
			for k, a := range day.Attributes {
				end := int(day.TripEnds[trip])
				shuffled.Attributes[k].Codes = append(shuffled.Attributes[k].Codes, a.Codes[end-len(day.Trip(trip)):end]...)
			}
			shuffled.TripEnds = append(shuffled.TripEnds, uint32(len(shuffled.Legs)))
		}
		days[i] = shuffled
	}
	if got := must(Build(built, days, testcity.AttributeNames, Options{})); !bytes.Equal(got.Trips, want.Trips) || !bytes.Equal(got.Attributes, want.Attributes) {
		t.Error("the bytes differ")
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for name, spoil := range map[string]func(*transit.Day, *Options){
		"unknown journey":     func(d *transit.Day, _ *Options) { d.Legs[0].Journey = int32(len(d.Journeys)) },
		"riding backwards":    func(d *transit.Day, _ *Options) { d.Legs[0].Alighting = d.Legs[0].Boarding },
		"past the last stop":  func(d *transit.Day, _ *Options) { d.Legs[0].Alighting = 4000 },
		"a trip without legs": func(d *transit.Day, _ *Options) { d.TripEnds[1] = d.TripEnds[0] },
		"legs without a trip": func(d *transit.Day, _ *Options) { d.TripEnds = d.TripEnds[:1] },
		"Ψ sampling":          func(_ *transit.Day, o *Options) { o.PsiSampling = 64 },
		"RRR sampling":        func(_ *transit.Day, o *Options) { o.RRRSampling = 512 },
	} {
		schedule, days := testcity.Awkward(1)
		var options Options
		spoil(days[0], &options)
		if _, err := Build(buildNetwork(schedule, days), days, nil, options); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestDamageNeverCrashesAndIsMostlyFound(t *testing.T) {
	schedule, days := testcity.Awkward(1)
	built, random := buildNetwork(schedule, days), rand.New(rand.NewPCG(1, 1))
	sound := must(Build(built, days, nil, Options{RRRSampling: 32})).Trips
	const tries = 400
	found := 0
	for range tries {
		if _, err := Open(Sections{Trips: sound[:random.IntN(len(sound))]}, built.Network); err == nil {
			t.Fatal("truncated bytes were opened")
		}
		damaged := bytes.Clone(sound)
		damaged[random.IntN(len(damaged))] ^= 1 << random.IntN(8)
		if x, err := Open(Sections{Trips: damaged}, built.Network); err != nil || x.Verify() != nil {
			found++
		}
	}
	// A flip in padding, or to another journey that runs, leaves a valid index. Those are for checksums to find.
	if found < tries*2/3 {
		t.Errorf("%d of %d flipped bits were found", found, tries)
	}
}

func TestRollUpsStayInProportion(t *testing.T) {
	schedule, days := town(40_000)
	for _, days := range [][]*transit.Day{days[:1], days} {
		bytes := map[bool]int{}
		for _, size := range buildIndex(schedule, days, Options{}, rollup.DefaultBudget).Sizes() {
			bytes[size.RollUp] += size.Bytes
		}
		if bytes[true] == 0 || bytes[true] > bytes[false]/3 {
			t.Errorf("%d days: %d bytes of roll-ups for %d of TTCTR", len(days), bytes[true], bytes[false])
		}
	}
}
