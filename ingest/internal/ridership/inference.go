package ridership

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"ridewire/ingest/internal/infer"
	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// MethodAttribute is the attribute that says how the end of a tap's leg is known.
const MethodAttribute = "alighting_method"

// Inference says how sure the legs are that taps became.
type Inference struct {
	Legs, Transfers int64
	ByMethod        [infer.Methods]int64
	// LeastSure has the routes with the largest shares of guesses: legs that end by history or a draw.
	LeastSure []RouteGuesses
}

// RouteGuesses counts one route's legs.
type RouteGuesses struct {
	ID            string
	Legs, Guesses int64
}

// inferredLeg is one of the rides of a tap.
type inferredLeg struct {
	routing.Ride
	day    transit.Date // that its times count from
	record *tapRecord
	trip   uint64 // counts the trips from 1, by day and then the row of the first tap
	number int32  // in its trip, from 1
	method infer.Method
	// isTapped is false for a change between gates.
	isTapped bool
}

func (l *inferredLeg) journey() routing.Journey { return l.Pattern.Journeys[l.Journey] }

func errTooManyRiders(day transit.Date) error {
	return fmt.Errorf("the taps of %s add up to more than the limit of %d riders on one date", day, maxLegsOnDate)
}

// TapDays returns how many days have taps to infer from, once Match is done.
func (r *Reader) TapDays() int { return len(r.taps.Keys()) }

func (r *Reader) newInference() *infer.Network {
	n, o := r.network, &r.options
	stationOf := make([]int32, len(n.isStation))
	for place := range stationOf {
		stationOf[place] = n.stationOrSelf(int32(place))
	}
	for place, station := range stationOf { // a boarding area's parent is a platform
		stationOf[place] = stationOf[station]
	}
	return infer.NewNetwork(n.feed, infer.Options{
		StationOf: stationOf, RouteSets: n.routeSets, Zone: n.zoneOrUTC(), MaxWalk: float32(o.MaxWalk),
		MaxGap: r.newMatcher().maxGap, MaxWait: int32(min(o.MaxWait.Seconds(), secondsPerDay)),
	})
}

// tapSource loads days into d.
func (r *Reader) tapSource(d *tapDay) infer.Source {
	wanted := r.taps.Keys()
	return infer.Source{
		Days: slices.Compact(slices.Sorted(slices.Values(slices.Concat(wanted, r.history.Keys())))), Taps: r.tapRows,
		IsWanted: func(day transit.Date) bool {
			_, isWanted := slices.BinarySearch(wanted, day)
			return isWanted
		},
		Load: func(day transit.Date) ([]infer.Tap, error) {
			err := r.loadTaps(d, day)
			return d.taps, err
		},
	}
}

// inferLegs yields each trip's legs in order, accounts for every row of taps, and calls done after each day.
func (r *Reader) inferLegs(ctx context.Context, done func(), yield func(*inferredLeg) error) error {
	var d tapDay
	leg := &inferredLeg{}
	r.routeGuesses = make([]RouteGuesses, len(r.network.schedule.Routes))
	err := r.newInference().Run(ctx, r.tapSource(&d), func(day transit.Date, outcomes []infer.Outcome) error {
		defer done()
		if err := r.accountForTaps(&d, outcomes); err != nil {
			return err
		}
		for first := range outcomes {
			if len(outcomes[first].Rides) == 0 || outcomes[first].IsTransfer {
				continue
			}
			leg.day, leg.trip, leg.number = day, leg.trip+1, 0
			for i := int32(first); i != infer.None; i = outcomes[i].Next {
				for k, ride := range outcomes[i].Rides {
					leg.Ride, leg.record, leg.method, leg.isTapped, leg.number = ride, &d.records[i], outcomes[i].Method, k == 0, leg.number+1
					r.countLeg(leg)
					if err := yield(leg); err != nil {
						return err
					}
				}
			}
		}
		return nil
	})
	return cmp.Or(err, r.tally.rejects.Flush())
}

var faultReasons = [...]reason{
	infer.NoPlace: noTapPlace, infer.NoStopNear: noStopNear, infer.NotScheduled: routeNotScheduled, infer.NoCall: tapNotOnRoute, infer.TooFar: tapTooFar,
}

// accountForTaps goes by the first rider of each row.
func (r *Reader) accountForTaps(d *tapDay, outcomes []infer.Outcome) error {
	t := r.tally
	t.Repeated, t.joinedExits = t.Repeated+int64(len(d.repeats)), t.joinedExits+d.joinedExits
	for _, row := range d.repeats {
		t.repeatedRows.noteRow(row)
	}
	for i := range outcomes {
		record, outcome := &d.records[i], &outcomes[i]
		switch {
		case record.IsHistory || i > 0 && d.records[i-1].row == record.row:
		case outcome.Fault == infer.TurnedBack:
			t.NoRides++
			t.turnedBack.noteRow(record.row)
		case outcome.Fault != 0:
			why := faultReasons[outcome.Fault]
			if why == routeNotScheduled && record.Trip != none {
				why = notScheduled
			}
			if err := t.rejectLater(record.row, why); err != nil {
				return err
			}
		default:
			t.LegRows++
			t.noteDoubts(record, outcome)
		}
	}
	return nil
}

func (t *tally) noteDoubts(record *tapRecord, outcome *infer.Outcome) {
	if outcome.IsShifted {
		t.readings[byWallClock].noteRow(record.row)
	}
	if outcome.IsExitUnmet {
		t.unmetExits.noteRow(record.row)
	}
	if record.Place == none && record.Lat == 0 && record.Lon == 0 {
		t.placelessTaps.noteRow(record.row)
	}
}

func (r *Reader) countLeg(leg *inferredLeg) {
	route := &r.routeGuesses[leg.Pattern.Route]
	route.Legs++
	r.inference.Legs++
	r.inference.ByMethod[leg.method]++
	if leg.method >= infer.History {
		route.Guesses++
	}
	if leg.number > 1 {
		r.inference.Transfers++
	}
}

// leastSure passes over routes with too few legs for a share to mean much, unless all are such.
func (r *Reader) leastSure() (routes []RouteGuesses) {
	const mostListed, enoughLegs = 5, 30
	busiest := int64(0)
	for _, route := range r.routeGuesses {
		busiest = max(busiest, route.Legs)
	}
	for i, route := range r.routeGuesses {
		if route.Guesses > 0 && (route.Legs >= enoughLegs || busiest < enoughLegs) {
			route.ID = r.network.schedule.Routes[i].ID
			routes = append(routes, route)
		}
	}
	slices.SortStableFunc(routes, func(a, b RouteGuesses) int { return cmp.Compare(b.Guesses*a.Legs, a.Guesses*b.Legs) })
	return routes[:min(len(routes), mostListed)]
}

// FileInferred files the legs of the taps beside those that were read as legs, for Day to find.
func (r *Reader) FileInferred(ctx context.Context, done func()) error {
	writer, method := r.legs.newWriter(), r.methodAttribute()
	err := r.inferLegs(ctx, done, func(leg *inferredLeg) error {
		const spread = 0x9e3779b97f4a7c15 // odd, so no two trips share a key
		journey, extras := leg.journey(), legExtras{leg.record.codes, onePerson}
		extras.codes[method] = r.methodCodes[leg.method]
		record := legRecord{
			keyLow: leg.trip * spread, grouping: byInference, row: leg.record.row, order: leg.number, seconds: transit.Absent,
			run: journey.Run, boarding: uint16(leg.On), alighting: uint16(leg.Off), day: leg.record.calendarDay,
		}
		if record.day != transit.WholeDate {
			record.day += transit.CalendarDay(leg.day - journey.Date)
		}
		return writer.add(journey.Date, record, &extras)
	})
	return cmp.Or(err, writer.flush())
}

func (r *Reader) methodAttribute() int {
	return slices.IndexFunc(r.attributes, func(list *valueList) bool { return list.Name == MethodAttribute })
}

// nameMethods makes the methods values of their attribute.
func (r *Reader) nameMethods() (err error) {
	for method := range infer.Methods {
		if r.methodCodes[method], err = r.attributes[r.methodAttribute()].codeOf(method.String()); err != nil {
			return err
		}
	}
	return nil
}

func (r *Reader) warnOfUnusedHistory(in *input, t *tally) {
	for why, rows := range t.rejections {
		if rows.count > 0 {
			r.options.Warnings.CountMany("rows of history that were not used ("+reasonTexts[why]+")", rows.count, rows.example(in))
		}
	}
}
