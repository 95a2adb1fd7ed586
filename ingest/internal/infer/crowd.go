package infer

import (
	"slices"
	"time"

	"ridewire/internal/transit"
)

// crowd counts where riders got off, in the rides whose ends are tapped or chained. Its size is bounded by the network's.
type crowd map[source][]flow

// source is a station or None for all, and a route or None for gates.
type source struct{ station, route int32 }

type flow struct {
	station  int32
	all      float32
	byPeriod [periods]float32
}

// A weekday has four periods, and a weekend two.
const periods = 6

func periodOf(date transit.Date, seconds int32) int {
	const thursday = 4 // the weekday of date 0
	hour := seconds / 3600
	switch weekday := time.Weekday((date + thursday) % 7); {
	case (weekday == time.Saturday || weekday == time.Sunday) && hour < 15:
		return 4
	case weekday == time.Saturday || weekday == time.Sunday:
		return 5
	case hour < 10:
		return 0
	case hour < 15:
		return 1
	case hour < 19:
		return 2
	}
	return 3
}

// teaches reports whether the crowd learns from a tap. A sample of a large day says as much, for less work.
func (d *day) teaches(t *tap) bool {
	const enough = 100_000
	return t.seed%uint64(1+len(d.taps)/enough) == 0
}

func (c crowd) learn(d *day, t *tap) {
	if !d.teaches(t) {
		return
	}
	outcome, from, to := &d.outcomes[t.index], source{t.gate, None}, t.Exit
	if len(outcome.Rides) > 0 && outcome.Method <= FirstTap {
		to = outcome.Rides[len(outcome.Rides)-1].To()
		if t.gate == None {
			from = source{d.StationOf[outcome.Rides[0].From()], outcome.Rides[0].Pattern.Route}
		}
	}
	if from.station == None || to == None {
		return
	}
	for _, key := range [...]source{from, {None, from.route}} {
		flows := c[key]
		i, isKnown := slices.BinarySearchFunc(flows, d.StationOf[to], func(f flow, station int32) int { return int(f.station - station) })
		if !isKnown {
			flows = slices.Insert(flows, i, flow{station: d.StationOf[to]})
			c[key] = flows
		}
		flows[i].all++
		flows[i].byPeriod[periodOf(d.date, t.Time)]++
	}
}

const (
	// otherPeriods is what a ride at another time of the week counts for.
	otherPeriods = 0.2
	// routeRides is how many rides from a stop count as much as what riders from all the route's stops do.
	routeRides = 30
)

// weighByCrowd gives ends their first weights. While the crowd is being learnt, they are all alike.
func (w *worker) weighByCrowd(ends []end, origin, route, seconds int32) {
	for i := range ends {
		ends[i].weight = 1
	}
	if w.isLearning {
		return
	}
	period := periodOf(w.date, seconds)
	total := w.addFlows(ends, w.crowd[source{None, route}], period)
	for i := range ends {
		ends[i].weight *= routeRides / total
	}
	w.addFlows(ends, w.crowd[source{w.StationOf[origin], route}], period)
}

// addFlows returns the sum of the new weights.
func (w *worker) addFlows(ends []end, flows []flow, period int) (total float32) {
	for i := range flows {
		w.byStation[flows[i].station] = flows[i].byPeriod[period] + otherPeriods*flows[i].all
	}
	for i := range ends {
		ends[i].weight += w.byStation[w.StationOf[ends[i].stop]]
		total += ends[i].weight
	}
	for i := range flows {
		w.byStation[flows[i].station] = 0
	}
	return total
}
