package infer

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// tap is a Tap with what has been worked out about it.
type tap struct {
	Tap
	index int32 // among the day's
	at    point // or nowhere
	// toward is where its card is next seen that day or, after its last tap, where it was first seen; or nowhere.
	toward point
	gate   int32 // the station entered, or None for a tap on a vehicle
	// seed stands for chance. It comes from when and where the tap was, and never from its card.
	seed uint64
	// pattern and journey are set where the other taps of its vehicle have settled them, and delay is then how late it ran.
	pattern        *routing.Pattern
	journey, delay int32
}

func (t *tap) hasPlace() bool { return t.Place != None || t.Lat != 0 || t.Lon != 0 }

// day is the work on one day's taps. Its buffers, and what it has learnt, pass from one day to the next.
type day struct {
	*Network
	crowd        crowd
	diaries      []*diary // ascending
	pace         routing.Pace
	isPaceFitted bool

	date      transit.Date
	timetable *routing.Timetable
	bounds    *routing.Bounds
	timings   *timings
	taps      []tap // by card, then time
	cards     [][]tap
	outcomes  []Outcome
	keys      []sortKey
	twins     map[uint64]uint32
	// isLearning is set while taps are chained only to learn from them.
	isLearning bool
}

// tripReach is how far a tap that names its trip may be from the departure, and the longest way between gates.
const tripReach = 6 * 3600

func (d *day) load(source Source, date transit.Date) error {
	given, err := source.Load(date)
	if err != nil {
		return err
	}
	d.date, d.timings = date, usualTimings
	d.timetable = routing.NewTimetable(d.feed, d.Zone, date, DayStart-tripReach, DayStart+transit.SecondsPerDay+tripReach)
	d.bounds = routing.NewBounds(d.timetable, d.allLinks, len(d.StationOf))
	d.outcomes = slices.Grow(d.outcomes[:0], len(given))[:len(given)]
	d.keys = d.keys[:0]
	clear(d.twins)
	seeds := make([]uint64, len(given))
	for i := range given {
		d.keys, d.outcomes[i] = append(d.keys, sortKey{given[i].Card, given[i].Time, int32(i)}), Outcome{Next: None}
		seeds[i] = d.seedOf(&given[i])
	}
	slices.SortFunc(d.keys, compareKeys)
	d.taps, d.cards = slices.Grow(d.taps[:0], len(given)), d.cards[:0]
	for _, key := range d.keys {
		t := tap{Tap: given[key.index], index: key.index, seed: seeds[key.index], toward: nowhere}
		d.locate(&t)
		d.taps = append(d.taps, t)
	}
	for rest := d.taps; len(rest) > 0; {
		length := 1
		for length < len(rest) && rest[0].Card != 0 && rest[length].Card == rest[0].Card {
			length++
		}
		d.addCard(rest[:length])
		rest = rest[length:]
	}
	return nil
}

type sortKey struct {
	id          uint64
	time, index int32
}

func compareKeys(a, b sortKey) int {
	if a.id != b.id {
		return cmp.Compare(a.id, b.id)
	}
	return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.index, b.index))
}

// seedOf numbers the taps that are alike, so that they draw apart, and other rows' order does not matter.
func (d *day) seedOf(t *Tap) uint64 {
	seed := mix(uint64(d.date)<<32 | uint64(uint32(t.Time)))
	seed = mix(seed ^ uint64(t.Place)<<32 ^ uint64(math.Float32bits(t.Lat)))
	d.twins[seed]++
	return mix(seed + uint64(d.twins[seed]))
}

// mix is the finalizer of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// locate finds a tap's point, and whether it is a gate's: one that names no vehicle, unless it is at a mere bus stop and
// has no exit.
func (d *day) locate(t *tap) {
	t.at, t.gate = nowhere, None
	switch {
	case t.Place != None:
		t.at = d.points[t.Place]
	case t.hasPlace():
		t.at = d.project(float64(t.Lat), float64(t.Lon))
	}
	if t.Routes != None || t.Vehicle != 0 || !t.hasPlace() {
		return
	}
	place := t.Place
	if place == None {
		near := d.appendStopsNear(nil, t.at, fixMeters)
		if len(near) == 0 {
			near = d.appendStopsNear(nil, t.at, widestFixMeters)
		}
		if len(near) == 0 {
			return
		}
		place = slices.MinFunc(near, func(a, b int32) int { return cmp.Compare(d.points[a].squaredTo(t.at), d.points[b].squaredTo(t.at)) })
	}
	station := d.StationOf[place]
	if t.Exit != None || d.modes[station] != routing.Bus || t.Place == station && !slices.Equal(d.platforms[station], []int32{station}) {
		t.gate = station
	}
}

// learn chains a day's taps with no regard to other days, and adds the surest rides to the crowd and the day to the diaries.
func (d *day) learn(ctx context.Context) error {
	d.isLearning = true
	if err := d.resolve(ctx); err != nil {
		return err
	}
	for i := range d.taps {
		d.crowd.learn(d, &d.taps[i])
	}
	d.diaries = append(d.diaries, newDiary(d))
	return nil
}

// settle gives each tap its outcome.
func (d *day) settle(ctx context.Context) error {
	d.isLearning = false
	if err := d.fitTimings(ctx); err != nil {
		return err
	}
	return d.resolve(ctx)
}

func (d *day) resolve(ctx context.Context) error {
	if err := d.followVehicles(ctx); err != nil {
		return err
	}
	return d.inParallel(ctx, len(d.cards), func(w *worker, i int) { w.followCard(d.cards[i]) })
}

// worker has the buffers of one goroutine.
type worker struct {
	*day
	stops     []int32
	boardings []boarding
	ends      []end
	rivals    []*end
	rides     []routing.Ride // holds those of outcomes
	parties   [][]tap
	clues     clues
	habits    habits
	steps     []step
	gates     gateSearch
	byStation []float32 // all 0 between uses
}

// inParallel does some tasks on all cores. Each worker sees its tasks in ascending order.
func (d *day) inParallel(ctx context.Context, tasks int, do func(w *worker, task int)) error {
	const batch = 64
	var taken atomic.Int64
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), (tasks+batch-1)/batch) {
		group.Go(func() {
			w := &worker{day: d, byStation: make([]float32, len(d.StationOf))}
			for ctx.Err() == nil {
				first := int(taken.Add(batch)) - batch
				if first >= tasks {
					return
				}
				for task := first; task < min(first+batch, tasks); task++ {
					do(w, task)
				}
			}
		})
	}
	group.Wait()
	return ctx.Err()
}

// keep returns a copy of some rides that lasts as long as the outcomes.
func (w *worker) keep(rides ...routing.Ride) []routing.Ride {
	if len(w.rides)+len(rides) > cap(w.rides) {
		w.rides = make([]routing.Ride, 0, 4096)
	}
	w.rides = append(w.rides, rides...)
	return slices.Clip(w.rides[len(w.rides)-len(rides):])
}
