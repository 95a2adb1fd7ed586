package ttctr

import (
	"slices"
	"strings"
	"testing"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/transit"
)

// The slots of loopCity: line "a" is a loop over the stops A B C A, and line "b" runs D B.
const (
	aFirst, aSecond, aThird, aLast = 0, 1, 2, 3
	bFirst, bLast                  = 4, 5
)

// loopCity has, on its first day, two trips round the loop, and on its second a trip that walks from C to D.
func loopCity(t *testing.T) (*network.Built, *Draft) {
	schedule := &transit.Schedule{
		Network: transit.Network{
			Stops:  []transit.Stop{{ID: "A"}, {ID: "B"}, {ID: "C"}, {ID: "D"}},
			Routes: []transit.Route{{ID: "r"}},
			Lines:  []transit.Line{{ID: "a", Stops: []int32{0, 1, 2, 0}}, {ID: "b", Stops: []int32{3, 1}}},
		},
		Profiles: []transit.Profile{
			{Arrivals: []int32{0, 60, 120, 180}, Departures: []int32{0, 60, 120, 180}}, {Arrivals: []int32{0, 90}, Departures: []int32{0, 90}},
		},
		Runs: []transit.Run{{GTFSTripID: "a1", Start: 100}, {GTFSTripID: "a2", Start: 200}, {GTFSTripID: "b1", Line: 1, Profile: 1, Start: 900}},
	}
	round := transit.Leg{Journey: 1, Alighting: 3}
	days := []*transit.Day{
		{Date: 10, Journeys: []int32{0, 1, 2}, Legs: []transit.Leg{round, round}, TripEnds: []uint32{1, 2}},
		{Date: 11, Journeys: []int32{0, 1, 2}, Legs: []transit.Leg{{Journey: 1, Boarding: 1, Alighting: 2}, {Journey: 2, Alighting: 1}}, TripEnds: []uint32{2}},
	}
	compiled, err := network.Compile(schedule)
	if err != nil {
		t.Fatal(err)
	}
	built, err := compiled.Build(days)
	if err != nil {
		t.Fatal(err)
	}
	draft, err := Sort(built, days)
	if err != nil {
		t.Fatal(err)
	}
	return built, draft
}

func stored(t *testing.T, built *network.Built, draft *Draft) *Index {
	var w pack.Writer
	draft.Write(&w, Options{PsiSampling: 32})
	r := pack.NewReader(w.Bytes())
	x := Read(r, built.Network)
	if err := r.Finish(); err != nil {
		t.Fatal(err)
	}
	return x
}

func TestEveryWayOfReadingGivesTheSameTrips(t *testing.T) {
	built, draft := loopCity(t)
	x, all := stored(t, built, draft), &Selection{Fields: AllFields}
	var r Reader
	r.Reset(x)
	expect := func(what string, boardings, alightings, numbers []int32, days []uint16) {
		t.Helper()
		if !slices.Equal(r.Boarding, boardings) || !slices.Equal(r.Alighting, alightings) || !slices.Equal(r.Number, numbers) || !slices.Equal(r.Day, days) {
			t.Errorf("%s: %+v", what, r.Batch)
		}
	}
	r.ReadLegs([]Span{x.Rows(Origin)}, nil, 0)
	expect("legs", []int32{aFirst, aFirst, aSecond, bFirst}, []int32{aLast, aLast, aThird, bLast}, []int32{1, 1, 1, 0}, []uint16{0, 0, 1, 1})

	r.Step(Destination, []Span{x.Rows(Destination)}, all)
	expect("trips by destination", []int32{aFirst, aFirst, aSecond}, []int32{aLast, aLast, bLast}, []int32{1, 1, 1}, []uint16{0, 0, 1})
	r.Walk(Trips, []Span{x.Rows(Origin)}, all)
	expect("trips by origin", []int32{aFirst, aFirst, aSecond}, []int32{aLast, aLast, bLast}, []int32{1, 1, 1}, []uint16{0, 0, 1})
	r.Merge()
	if expect("rows", []int32{aFirst, aSecond}, []int32{aFirst, bLast}, []int32{1, 1}, []uint16{0, 1}); !slices.Equal(r.Passengers, []int32{2, 1}) {
		t.Errorf("passengers %v", r.Passengers)
	}

	r.Walk(Transfers, []Span{x.Rows(Reboarding)}, all)
	expect("transfers by boarding", []int32{bFirst}, []int32{aThird}, []int32{0}, []uint16{1})
	fromB := x.AppendRows(nil, x.AppendSymbols(nil, Origin, built.SlotsAt(1)))
	r.Step(Destination, r.Search(x.AppendAllSymbols(nil, Destination), fromB), all)
	expect("trips from B", []int32{aSecond}, []int32{bLast}, []int32{1}, []uint16{1})
}

func TestVerifyNamesWhatIsWrong(t *testing.T) {
	// The rows are three origins, a reboarding, a change and three destinations.
	for want, spoil := range map[string]func(*Draft){
		"":                 func(*Draft) {},
		"dates":            func(d *Draft) { d.days[0] = 1 },
		"does not run":     func(d *Draft) { d.numbers = pack.NewInts([]int{0, 1, 2, 1}) },
		"further along":    func(d *Draft) { d.sorted.Psi[2], d.sorted.Psi[3] = d.sorted.Psi[3], d.sorted.Psi[2] },
		"do not alternate": func(d *Draft) { d.sorted.Psi[4], d.sorted.Psi[7] = d.sorted.Psi[7], d.sorted.Psi[4] },
		"not the trips":    func(d *Draft) { d.mostLegs++ },
	} {
		built, draft := loopCity(t)
		spoil(draft)
		if err := stored(t, built, draft).Verify(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
