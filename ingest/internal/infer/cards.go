package infer

import (
	"iter"
	"slices"

	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

const (
	// PartySeconds is how soon after each other the taps are of people who share a card.
	PartySeconds = 90
	// mostParties is more than anyone boards in a day. A card with more is a driver's key, or a placeholder.
	mostParties = 40
)

// parties yields a card's taps in groups that boarded together.
func parties(taps []tap) iter.Seq[[]tap] {
	return func(yield func([]tap) bool) {
		for rest := taps; len(rest) > 0; {
			length := 1
			for length < len(rest) && rest[length].isWith(&rest[length-1]) {
				length++
			}
			if !yield(rest[:length]) {
				return
			}
			rest = rest[length:]
		}
	}
}

func (t *tap) isWith(before *tap) bool {
	isSamePlace := t.Place == before.Place || t.gate != None && t.gate == before.gate
	return t.Time-before.Time <= PartySeconds && isSamePlace && t.Routes == before.Routes && t.Trip == before.Trip && t.Vehicle == before.Vehicle
}

// addCard takes the taps of one card, or one without.
func (d *day) addCard(taps []tap) {
	count := 0
	var before []tap
	for party := range parties(taps) {
		for i := range before {
			before[i].toward = party[0].at
		}
		before, count = party, count+1
	}
	for i := 0; count > 1 && i < len(before); i++ {
		before[i].toward = taps[0].at
	}
	if count <= mostParties {
		d.cards = append(d.cards, taps)
		return
	}
	for i := range taps {
		taps[i].Card, taps[i].toward = 0, nowhere
		d.cards = append(d.cards, taps[i:i+1])
	}
}

// followCard finds the rides of a card's day, and joins them into trips. The first of each party is the cardholder,
// and the others ride along unless they have exits of their own.
func (w *worker) followCard(taps []tap) {
	w.parties = slices.AppendSeq(w.parties[:0], parties(taps))
	w.recall(taps[0].Card)
	arrival := int32(transit.Absent)
	for i, party := range w.parties {
		holder := &party[0]
		w.gatherClues(i)
		for k := range party {
			t, outcome := &party[k], &w.outcomes[party[k].index]
			switch {
			case t.IsHistory && !w.isLearning:
			case w.isLearning && (k > 0 || t.Exit == None && len(w.clues.chain) == 0 || !w.teaches(t)):
			case k > 0 && (t.Exit == None || t.Exit == holder.Exit) && !holder.IsHistory:
				*outcome = w.outcomes[holder.index]
			default:
				w.place(t, arrival, outcome)
			}
		}
		if rides := w.outcomes[holder.index].Rides; len(rides) > 0 {
			arrival = rides[len(rides)-1].Arrival()
		}
	}
	if !w.isLearning {
		w.joinTrips()
	}
}

// place finds a tap's rides. The card's ride before was due to arrive at a time, or at transit.Absent.
func (w *worker) place(t *tap, arrival int32, outcome *Outcome) {
	w.placeAsTimed(t, arrival, outcome)
	for _, shift := range [...]int32{int32(t.Leeway), -int32(t.Leeway)} {
		if outcome.Fault != TooFar || shift == 0 {
			return
		}
		shifted := *t
		shifted.Time += shift
		if t.ExitTime != transit.Absent {
			shifted.ExitTime += shift
		}
		w.placeAsTimed(&shifted, arrival, outcome)
		outcome.IsShifted = outcome.Fault == 0
	}
}

func (w *worker) placeAsTimed(t *tap, arrival int32, outcome *Outcome) {
	*outcome = Outcome{Next: None}
	if t.gate != None {
		outcome.Rides, outcome.Method, outcome.Fault = w.rideFromGate(t)
	} else {
		outcome.Rides, outcome.Method, outcome.Fault = w.rideVehicle(t, arrival)
	}
	outcome.IsExitUnmet = t.Exit != None && outcome.Fault == 0 && outcome.Method != Tapped
}

// joinTrips links each person's consecutive taps where the second is a transfer.
func (w *worker) joinTrips() {
	for i, party := range w.parties[1:] {
		for k := range min(len(party), len(w.parties[i])) {
			before, after := &w.parties[i][k], &party[k]
			first := i
			for w.outcomes[w.parties[first][k].index].IsTransfer {
				first--
			}
			if w.isTransfer(&w.parties[first][k], before, after) {
				w.outcomes[before.index].Next, w.outcomes[after.index].IsTransfer = after.index, true
			}
		}
	}
}

const (
	// A wait of over patientSeconds is a transfer's only if the rider let at most one vehicle go by.
	patientSeconds = 20 * 60
	// leastDirectness is the least part of the way by a change that a trip's ends are apart.
	leastDirectness = 0.3
)

// isTransfer reports whether a tap goes on with the trip of the one before, which began with the tap first.
func (w *worker) isTransfer(first, before, after *tap) bool {
	ridden, next := w.outcomes[before.index].Rides, w.outcomes[after.index].Rides
	if len(ridden) == 0 || len(next) == 0 {
		return false
	}
	left, boarded := ridden[len(ridden)-1], next[0]
	walk := w.Meters(left.To(), boarded.From())
	arrival := before.ExitTime
	if arrival == transit.Absent {
		arrival = left.Arrival() + max(0, before.Time-ridden[0].Departure())
	}
	ready := arrival + int32(walk/walkingSpeed)
	wait := after.Time - ready
	letGo := boarded.Journey - routing.FirstFrom(boarded.Pattern.Departures(boarded.On), ready)
	if walk > w.MaxWalk || wait > w.MaxWait || wait > patientSeconds && letGo > 1 {
		return false
	}
	// Who takes the same line again has broken the ride, unless it ended; who takes the route the other way is going back.
	if left.Pattern.Line == boarded.Pattern.Line && left.Off < left.Pattern.Last() ||
		left.Pattern.Route == boarded.Pattern.Route && left.Pattern.Direction != boarded.Pattern.Direction && before.gate == None {
		return false
	}
	origin, destination := w.outcomes[first.index].Rides[0].From(), next[len(next)-1].To()
	return w.Meters(origin, destination) > leastDirectness*(w.Meters(origin, left.To())+w.Meters(boarded.From(), destination))
}
