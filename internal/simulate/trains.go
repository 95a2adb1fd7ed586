package simulate

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"ridewire/internal/transit"
)

const (
	usualChange = 2 * minute // where the feed does not say
	// changeDislike is what a change must save for a rider to make it.
	changeDislike = 3 * minute
	longestRide   = 2 * hour
	unreached     = math.MaxInt32
)

// trains finds riders' ways between stations on one day, by scanning all hops in order of departure. Inference searches
// in another way, so that the two do not share their faults.
type trains struct {
	stationOf []string
	platforms map[string][]int32
	changes   [][]transit.Transfer // by stop
	hops      []hop

	atStop  []platformWait
	aboard  []boarded // by journey
	touched []int32   // journeys
}

type hop struct {
	departure, arrival, from, to, journey, position int32
	mayBoard, mayAlight                             bool
}

// way is the rides so far, last first.
type way struct {
	transit.Leg
	rides  int32
	before *way
}

type platformWait struct {
	ready int32
	*way  // nil at the entry
}

type boarded struct {
	isAboard bool
	position int32
	*way
}

func (w *way) count() int32 {
	if w == nil {
		return 0
	}
	return w.rides
}

func stationID(stop transit.Stop) string { return cmp.Or(stop.ParentStation, stop.ID) }

func newTrains(r *population, transfers []transit.Transfer) *trains {
	stops := r.city.Schedule.Stops
	t := &trains{
		platforms: map[string][]int32{}, changes: make([][]transit.Transfer, len(stops)),
		atStop: make([]platformWait, len(stops)), aboard: make([]boarded, len(r.journeys)),
	}
	for i, stop := range stops {
		t.stationOf, t.platforms[stationID(stop)] = append(t.stationOf, stationID(stop)), append(t.platforms[stationID(stop)], int32(i))
	}
	for _, transfer := range transfers {
		t.changes[transfer.From] = append(t.changes[transfer.From], transfer)
	}
	for i, station := range t.stationOf {
		for _, other := range t.platforms[station] {
			if !slices.ContainsFunc(t.changes[i], func(c transit.Transfer) bool { return c.To == other }) {
				t.changes[i] = append(t.changes[i], transit.Transfer{To: other, Seconds: transit.Absent})
			}
		}
	}
	for _, j := range r.journeys {
		line := r.city.Schedule.Lines[j.line].Stops
		for i := range len(line) - 1 {
			mayBoard, mayAlight := r.allows(j, int32(i), int32(i+1))
			t.hops = append(t.hops, hop{j.departure(i), j.start + j.times.Arrivals[i+1], line[i], line[i+1], j.index, int32(i), mayBoard, mayAlight})
		}
	}
	slices.SortStableFunc(t.hops, func(a, b hop) int { return cmp.Compare(a.departure, b.departure) })
	return t
}

// between returns the legs from one stop's station to another's, for a rider who is on the platform at a time.
func (t *trains) between(from, to, now int32) (legs []transit.Leg) {
	if t.stationOf[from] == t.stationOf[to] {
		return nil
	}
	for i := range t.atStop {
		t.atStop[i] = platformWait{ready: unreached}
	}
	for _, stop := range t.platforms[t.stationOf[from]] {
		t.atStop[stop].ready = now
	}
	var best *way
	cost, exits := now+longestRide, t.platforms[t.stationOf[to]]
	for _, h := range t.hops[sort.Search(len(t.hops), func(i int) bool { return t.hops[i].departure >= now }):] {
		if h.departure+changeDislike > cost {
			break
		}
		train := &t.aboard[h.journey]
		if waiting := &t.atStop[h.from]; waiting.ready <= h.departure && h.mayBoard && (!train.isAboard || waiting.count() < train.count()) {
			*train, t.touched = boarded{true, h.position, waiting.way}, append(t.touched, h.journey)
		}
		if !train.isAboard || !h.mayAlight {
			continue
		}
		here := way{transit.Leg{Journey: h.journey, Boarding: uint16(train.position), Alighting: uint16(h.position + 1)}, train.count() + 1, train.way}
		if total := h.arrival + here.rides*changeDislike; total < cost && slices.Contains(exits, h.to) {
			best, cost = new(here), total
		}
		t.changeAfter(h, here)
	}
	for _, journey := range t.touched {
		t.aboard[journey] = boarded{}
	}
	for t.touched = t.touched[:0]; best != nil; best = best.before {
		legs = append(legs, best.Leg)
	}
	slices.Reverse(legs)
	return legs
}

func (t *trains) changeAfter(h hop, here way) {
	for _, change := range t.changes[h.to] {
		if change.Seconds == transit.Absent {
			change.Seconds = usualChange
		}
		there, ready := &t.atStop[change.To], h.arrival+change.Seconds
		if !change.IsForbidden && ready+(here.rides-there.count())*changeDislike < there.ready {
			*there = platformWait{ready, new(here)}
		}
	}
}
