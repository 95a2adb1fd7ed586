package infer

import (
	"cmp"
	"slices"

	"ridewire/internal/transit"
)

// diary is what is kept of a day as history. It names no journeys, so taps from before the feed began serve too.
type diary struct {
	date   transit.Date
	visits []visit // by card, then time
}

// visit is a cardholder's tap.
type visit struct {
	card uint64
	// to is the exit or else the tap's toward.
	from, to point
	time     int32
	// isSoonFollowed marks what may be the leg before a transfer.
	isSoonFollowed bool
}

// soonSeconds is how long after a tap the next is more likely a transfer than the start of a trip.
const soonSeconds = 90 * 60

func newDiary(d *day) *diary {
	visits := make([]visit, 0, len(d.taps))
	for _, taps := range d.cards {
		first := len(visits)
		for party := range parties(taps) {
			t := &party[0]
			if t.Card == 0 {
				continue
			}
			if len(visits) > first {
				visits[len(visits)-1].isSoonFollowed = t.Time-visits[len(visits)-1].time < soonSeconds
			}
			v := visit{card: t.Card, from: t.at, to: t.toward, time: t.Time}
			if t.Exit != None {
				v.to = d.points[t.Exit]
			}
			visits = append(visits, v)
		}
	}
	return &diary{d.date, visits}
}

// habits is what one card did on other days.
type habits struct {
	// cursors has a place in each diary. Cards come in ascending order, so they only move on.
	cursors []int
	// places are where it went, each with the weight of the trips that began there.
	places      []haunt
	rides       []pastRide
	nextMorning point
}

type pastRide struct {
	*visit
	to int // index into places
}

const (
	samePlaceMeters = 60
	mostPlaces      = 64
	mostHaunts      = 6
	// startWeight is what it counts for that a trip once began at a place, where a like ride that led there counts 1.
	startWeight = 0.3
	leastWeight = 0.04
	// The stops within aroundMeters of each other at which trips began are taken to serve one place.
	aroundMeters = 800
	// Rides are alike if they began within about likeMeters and likeSeconds, and the same goes for a tap soon after.
	likeMeters, likeSeconds, unlikeSequel = 500, 4 * 3600, 0.1
)

// recall sets the habits to a card's.
func (w *worker) recall(card uint64) {
	h := &w.habits
	h.places, h.rides, h.nextMorning = h.places[:0], h.rides[:0], nowhere
	if card == 0 || w.isLearning {
		return
	}
	if h.cursors == nil {
		h.cursors = make([]int, len(w.diaries))
	}
	for i, other := range w.diaries {
		if other.date == w.date {
			continue
		}
		first := h.cursors[i]
		for first < len(other.visits) && other.visits[first].card < card {
			first++
		}
		h.cursors[i] = first
		for k := first; k < len(other.visits) && other.visits[k].card == card; k++ {
			v := &other.visits[k]
			if k == first && other.date == w.date+1 {
				h.nextMorning = v.from
			}
			if k == first || !other.visits[k-1].isSoonFollowed {
				h.addPlace(v.from, startWeight)
			}
			if to := h.addPlace(v.to, 0); to != None {
				h.rides = append(h.rides, pastRide{v, to})
			}
		}
	}
}

// addPlace returns the index of a place, or None if it is not kept.
func (h *habits) addPlace(at point, weight float32) int {
	for i := range h.places {
		if h.places[i].at.squaredTo(at) <= samePlaceMeters*samePlaceMeters {
			h.places[i].weight += weight
			return i
		}
	}
	if at == nowhere || len(h.places) == mostPlaces {
		return None
	}
	h.places = append(h.places, haunt{at, weight})
	return len(h.places) - 1
}

// appendHaunts appends the places that a tap is likeliest to be bound for, given the time of the card's next that day.
func (h *habits) appendHaunts(haunts []haunt, t *tap, next int32) []haunt {
	haunts = append(haunts, h.places...)
	isSoonFollowed := next != transit.Absent && next-t.Time < soonSeconds
	for _, past := range h.rides {
		likeness := falloff(past.from.squaredTo(t.at), likeMeters) * falloff(square(float32(past.time-t.Time)), 2*likeSeconds)
		if past.isSoonFollowed != isSoonFollowed {
			likeness *= unlikeSequel
		}
		haunts[past.to].weight += likeness
	}
	// A place that the rider is at already is no goal, and one that only unlike rides led to is none worth the name.
	haunts = slices.DeleteFunc(haunts, func(place haunt) bool {
		return place.weight < leastWeight || place.at.squaredTo(t.at) <= samePlaceMeters*samePlaceMeters
	})
	slices.SortStableFunc(haunts, func(a, b haunt) int { return cmp.Compare(b.weight, a.weight) })
	haunts = haunts[:min(len(haunts), mostHaunts)]
	total := float32(1) // for a place not yet seen
	for _, place := range haunts {
		total += place.weight
	}
	for i := range haunts {
		haunts[i].weight /= total
	}
	return haunts
}

// moveToCentres moves goals to the middle of the stops around them from which the card has set out. A home lies among
// its stops, and the ride there ends near the home, not near the stop of the next ride.
func (h *habits) moveToCentres(goals []haunt) {
	for i, goal := range goals {
		var east, north float32
		count := float32(2) // the goal itself says most
		for _, place := range h.places {
			if place.weight > 0 && place.at.squaredTo(goal.at) <= aroundMeters*aroundMeters {
				east, north, count = east+place.at.x-goal.at.x, north+place.at.y-goal.at.y, count+1
			}
		}
		goals[i].at = point{goal.at.x + east/count, goal.at.y + north/count}
	}
}
