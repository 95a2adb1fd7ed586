// Package infer turns fare taps into rides and trips. docs/inference.md has the method in words.
//
// Every choice is made in one way: list what could have happened, weigh each by how well it explains what is known,
// and take the heaviest. For a tap on a vehicle those are the calls that it may have boarded, each with the stops
// after it; between gates they are itineraries. Only where nothing speaks for any stop is one drawn.
//
// Days are taken in order, with a window of other days as the cards' history, so memory does not grow with their
// number. No result depends on the values of Card and Vehicle, but only on which are equal.
package infer

import (
	"context"
	"time"

	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// None stands for a place, trip, set of routes or direction that a tap does not give.
const None = -1

// DayStart is when one day of riders ends and the next begins, as a GTFS time: when the fewest are travelling.
const DayStart = 4 * 3600

// Tap is one person's entry to a vehicle or a station. It holds no pointers.
type Tap struct {
	Card, Vehicle uint64 // 0 for none
	// Time and ExitTime are GTFS times of the tap's day. The second may be transit.Absent.
	Time, ExitTime int32
	Place, Exit    int32
	Lat, Lon       float32 // 0, 0 for none
	Trip           int32   // the first of the feed's with its id
	Routes         int32   // index into Options.RouteSets; given with a trip too
	// Leeway is by how much the clocks changed, on a night when they did. The time may be off by that, either way.
	Leeway    int16
	Direction int8
	IsHistory bool // it is only learnt from
}

// Method is how it is known where a rider got off.
type Method uint8

// The methods, from the surest.
const (
	Tapped Method = iota
	NextTap
	FirstTap
	History
	Drawn
	Methods // their number
)

func (m Method) String() string {
	return [...]string{"tapped", "next_tap", "first_tap", "history", "drawn"}[m]
}

// Fault is why a tap has no ride.
type Fault uint8

// The faults.
const (
	NoPlace      Fault = iota + 1 // nothing says where it was
	NoStopNear                    // of its position
	NotScheduled                  // its trip or route does not run
	NoCall                        // nothing that it names can be boarded there
	TooFar                        // from any departure
	TurnedBack                    // it left by the station that it entered
)

// Outcome is what became of a tap.
type Outcome struct {
	Rides  []routing.Ride // more than one only between gates
	Next   int32          // the tap that goes on with the same trip, or None
	Method Method
	Fault  Fault

	IsTransfer  bool // it is the Next of another
	IsShifted   bool // its time fits only with its Leeway
	IsExitUnmet bool // it has an exit that no ride leads to
}

// Options describe places, routes and riders.
type Options struct {
	// StationOf has, for each place, its station or else itself. The first places are the feed's stops.
	StationOf []int32
	RouteSets [][]int32
	Zone      *time.Location
	MaxGap    int32   // seconds between a tap and its departure
	MaxWait   int32   // seconds, in a transfer
	MaxWalk   float32 // meters, in a transfer; twice as far between trips
}

// Source has the taps.
type Source struct {
	Days []transit.Date // ascending
	Taps int64          // in all, roughly
	// Load returns a day's, always in one order. They need last only until the next call.
	Load func(transit.Date) ([]Tap, error)
	// IsWanted reports whether a day has taps that are not history.
	IsWanted func(transit.Date) bool
}

// The window of other days that serve as history has as many as hold mostVisits, within these bounds.
const (
	fewestHistoryDays, mostHistoryDays = 2, 28
	mostVisits                         = 16 << 20
)

// Run calls emit for each wanted day in order, with an outcome for each of the taps that Load has just returned.
func (n *Network) Run(ctx context.Context, source Source, emit func(transit.Date, []Outcome) error) error {
	days := source.Days
	width := int(min(max(mostVisits*int64(len(days))/max(source.Taps, 1), fewestHistoryDays), mostHistoryDays))
	d := &day{Network: n, crowd: crowd{}, twins: map[uint64]uint32{}}
	learnt := 0
	for i, date := range days {
		if !source.IsWanted(date) {
			continue
		}
		first := max(0, min(i-width/2, len(days)-1-width))
		for learnt = max(learnt, first); learnt < min(len(days), first+width+1); learnt++ {
			if err := d.load(source, days[learnt]); err != nil {
				return err
			}
			if len(d.diaries) > width {
				d.diaries = append(d.diaries[:0], d.diaries[1:]...)
			}
			if err := d.learn(ctx); err != nil {
				return err
			}
		}
		if err := d.load(source, date); err != nil {
			return err
		}
		if err := d.settle(ctx); err != nil {
			return err
		}
		if err := emit(date, d.outcomes); err != nil {
			return err
		}
	}
	return nil
}
