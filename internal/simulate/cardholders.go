package simulate

import (
	"math"
	"slices"
	"sort"

	"ridewire/internal/transit"
)

// How cardholders behave, as chances.
const (
	isStranger     = 0.08 // travels on one day only
	paysCash       = 0.4  // of strangers
	staysHome      = 0.25
	goesElsewhere  = 0.12 // than usual, that day
	goesOneWay     = 0.1
	bringsSomeone  = 0.02 // on the same card
	usesNearbyStop = 0.15 // one stop earlier or later
)

// cardholder has a usual trip, and the way back.
type cardholder struct {
	card        int // 0 for cash
	outing      outing
	leave, stay int32
}

// outing has no way back where the network offers none.
type outing struct{ out, back []stage }

// stage is a ride on whichever journey of a line comes.
type stage struct{ line, on, off int32 }

// madeTap is a tap with the truth about it.
type madeTap struct {
	card, trip     int
	time, exitTime int32
	legs           []transit.Leg // more than one only between gates
}

// population is the cardholders, who stay the same from day to day, with the day that they are living.
type population struct {
	*riders
	trains       *trains // or nil, where riders tap on board
	bars         func(run, position int32) (pickup, dropOff bool)
	regulars     []cardholder
	cards, trips int

	delays    []delay // by journey
	taps      []madeTap
	tripsLeft int
}

// delay has a journey start a minute late on average, and lose up to 8% of its time on the way.
type delay struct{ atStart, rate float64 }

// allows reports whether riders may board a journey at one position, and whether they may alight at another.
func (p *population) allows(j journey, on, off int32) (boarding, alighting bool) {
	if p.bars == nil {
		return true, true
	}
	noPickup, _ := p.bars(p.day.Journeys[j.index], on)
	_, noDropOff := p.bars(p.day.Journeys[j.index], off)
	return !noPickup, !noDropOff
}

// liveDay makes the taps of so many trips, in order of time.
func (p *population) liveDay(trips int) []madeTap {
	p.taps, p.delays, p.tripsLeft = p.taps[:0], p.delays[:0], trips
	for range p.journeys {
		p.delays = append(p.delays, delay{minute * p.random.ExpFloat64(), 0.08 * p.random.Float64()})
	}
	// On a feed where hardly any trip can be made, fewer are better than none ever.
	for next, failures := 0, 0; p.tripsLeft > 0 && failures < 10_000+len(p.regulars); failures++ {
		before := p.tripsLeft
		if p.random.Float64() < isStranger {
			stranger := p.newCardholder()
			if p.random.Float64() < paysCash {
				stranger.card = 0
			}
			p.goOut(stranger)
		} else {
			if next == len(p.regulars) {
				p.regulars = append(p.regulars, p.newCardholder())
			}
			if p.random.Float64() >= staysHome {
				p.goOut(p.regulars[next])
			}
			next++
		}
		if p.tripsLeft < before {
			failures = 0
		}
	}
	slices.SortStableFunc(p.taps, func(a, b madeTap) int { return int(a.time - b.time) })
	return p.taps
}

// newCardholder prefers someone who sets out by early afternoon, and can get back.
func (p *population) newCardholder() (c cardholder) {
	for range 6 {
		j, position := p.firstCall()
		c = cardholder{outing: p.outingFrom(j, position), leave: j.departure(position), stay: int32(2*hour + p.random.IntN(7*hour))}
		if c.outing.back != nil && c.leave < 14*hour {
			break
		}
	}
	p.cards++
	c.card = p.cards
	return c
}

func (p *population) outingFrom(j journey, position int) (o outing) {
	if p.trains != nil {
		there, off := p.firstCall()
		// Between gates only the two ends count, so each is a stage of no length.
		home, away := stage{j.line, int32(position), int32(position)}, stage{there.line, int32(off), int32(off)}
		return outing{[]stage{home, away}, []stage{away, home}}
	}
	p.day.Legs = p.day.Legs[:0]
	p.travel(j, position)
	stops, furthest := p.city.Schedule.Stops, 0.0
	for _, leg := range p.day.Legs {
		s := stage{p.journeys[leg.Journey].line, int32(leg.Boarding), int32(leg.Alighting)}
		meters := distance(stops[p.stop(j.line, int32(position))], stops[p.stop(s.line, s.off)])
		if meters < furthest { // someone with a goal does not change to ride back
			break
		}
		o.out, furthest = append(o.out, s), meters
	}
	last := o.out[len(o.out)-1]
	at := p.stop(last.line, last.off)
	for _, s := range slices.Backward(o.out) {
		back, isFound := p.stageTowards(at, p.stop(s.line, s.on))
		if !isFound {
			return outing{out: o.out}
		}
		o.back, at = append(o.back, back), p.stop(back.line, back.off)
	}
	return o
}

func (p *population) stop(line, position int32) int32 {
	return p.city.Schedule.Lines[line].Stops[position]
}

// stageTowards returns a ride from near one stop to the nearest to another that its line has, if that is a walk away.
func (p *population) stageTowards(from, goal int32) (best stage, isFound bool) {
	const longestWalkHome = 500
	schedule, options := p.city.Schedule, p.connections.from(from)
	first := p.random.IntN(len(options) + 1)
	for i := range options {
		option, nearest := options[(first+i)%len(options)], min(longestWalkHome, distance(schedule.Stops[from], schedule.Stops[goal]))
		for off, stop := range schedule.Lines[option.line].Stops {
			isFar := math.Abs(schedule.Stops[stop].Lat-schedule.Stops[goal].Lat) > longestWalkHome/float64(metresPerDegree) // and cheap to tell
			if isFar || off <= int(option.position) || len(p.byLine[option.line]) == 0 {
				continue
			}
			if meters := distance(schedule.Stops[stop], schedule.Stops[goal]); meters < nearest || stop == goal && !isFound {
				best, nearest, isFound = stage{option.line, option.position, int32(off)}, meters, true
			}
		}
		if isFound {
			break
		}
	}
	return best, isFound
}

func (p *population) goOut(c cardholder) {
	now, people := c.leave+int32(p.random.NormFloat64()*15*minute), 1
	if home := c.outing.out[0]; p.random.Float64() < goesElsewhere && len(p.byLine[home.line]) > 0 {
		journeys := p.byLine[home.line]
		j := journeys[p.random.IntN((len(journeys)+1)/2)]
		c.outing, now = p.outingFrom(j, int(home.on)), j.departure(int(home.on))
	}
	if p.random.Float64() < bringsSomeone {
		people = 2
	}
	now, isThere := p.makeTrip(c.card, people, c.outing.out, max(now, 0))
	if isThere && p.random.Float64() >= goesOneWay {
		p.makeTrip(c.card, people, c.outing.back, now+c.stay+int32(p.random.IntN(hour)))
	}
}

// makeTrip returns when the riders arrive, if they can get going.
func (p *population) makeTrip(card, people int, stages []stage, now int32) (arrival int32, isMade bool) {
	if len(stages) == 0 || p.tripsLeft == 0 {
		return 0, false
	}
	first := len(p.taps)
	if p.trains != nil {
		arrival = p.passGates(p.stop(stages[0].line, stages[0].on), p.stop(stages[1].line, stages[1].on), now)
	} else {
		arrival = p.board(stages, now)
	}
	made := p.taps[first:]
	for person := 0; len(made) > 0 && person < people && p.tripsLeft > 0; person++ {
		p.trips, p.tripsLeft = p.trips+1, p.tripsLeft-1
		for i, t := range made {
			t.card, t.trip, t.time, t.exitTime = card, p.trips, t.time+4*int32(person), t.exitTime+4*int32(person)
			if person == 0 {
				made[i] = t
			} else {
				p.taps = append(p.taps, t)
			}
		}
	}
	return arrival, len(made) > 0
}

// board taps on the next vehicle of each stage. A rider whose connection does not come ends the trip there.
func (p *population) board(stages []stage, now int32) int32 {
	for i, s := range stages {
		if on := s.on + 1 - 2*p.random.Int32N(2); i == 0 && on >= 0 && on < s.off && p.random.Float64() < usesNearbyStop {
			s.on = on
		}
		journeys := p.byLine[s.line]
		k := sort.Search(len(journeys), func(k int) bool { return journeys[k].departure(int(s.on)) >= now-longestTransfer })
		for ; k < len(journeys); k++ {
			mayBoard, mayAlight := p.allows(journeys[k], s.on, s.off)
			if mayBoard && mayAlight && journeys[k].departure(int(s.on))+p.delay(journeys[k], s.on) >= now {
				break
			}
		}
		if k == len(journeys) || journeys[k].departure(int(s.on)) > now+longestTransfer {
			break
		}
		j := journeys[k]
		time := j.departure(int(s.on)) + p.delay(j, s.on) - p.random.Int32N(20)
		p.taps = append(p.taps, madeTap{time: time, legs: []transit.Leg{{Journey: j.index, Boarding: uint16(s.on), Alighting: uint16(s.off)}}})
		now = j.start + j.times.Arrivals[s.off] + p.delay(j, s.off) + 2*shortestTransfer
	}
	return now
}

// delay is how late a journey is at a position.
func (p *population) delay(j journey, position int32) int32 {
	d := p.delays[j.index]
	return int32(d.atStart + d.rate*float64(j.times.Departures[position]))
}

// passGates taps in and out at two stops' stations.
func (p *population) passGates(from, to, now int32) int32 {
	legs := p.trains.between(from, to, now+30+p.random.Int32N(2*minute))
	if len(legs) == 0 || p.journeys[legs[0].Journey].departure(int(legs[0].Boarding)) > now+longestTransfer {
		return now
	}
	last := legs[len(legs)-1]
	j := p.journeys[last.Journey]
	exit := j.start + j.times.Arrivals[last.Alighting] + p.delay(j, 0)/3 + 30 + p.random.Int32N(2*minute)
	p.taps = append(p.taps, madeTap{time: now, exitTime: exit, legs: legs})
	return exit
}
