package simulate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"ridewire/internal/transit"
)

// service is a kind of day, with its own timetable.
type service int

const (
	weekday service = iota
	saturday
	sunday
	serviceCount
)

func serviceOn(date transit.Date) service {
	switch date.Time().Weekday() {
	case time.Saturday:
		return saturday
	case time.Sunday:
		return sunday
	default:
		return weekday
	}
}

// hourly holds a value for each hour of a service date, which ends at six the next morning.
type hourly [30]float64

// How often vehicles leave in each hour, and how long they take compared with an empty road.
var (
	weekdayDepartures = hourly{5: 2, 6, 10, 10, 8, 6, 6, 6, 7, 8, 7, 7, 9, 10, 8, 6, 4, 3, 2, 1}
	weekendDepartures = hourly{6: 2, 3, 4, 5, 6, 6, 6, 6, 6, 5, 5, 6, 6, 6, 6, 5, 4, 3, 2}
	nightDepartures   = hourly{23: 1, 3, 3, 2, 2, 2, 1}

	weekdayDelays = hourly{6: 0.1, 0.4, 0.4, 0.3, 0.2, 0.2, 0.2, 0.2, 0.3, 0.2, 0.2, 0.35, 0.35, 0.35, 0.2, 0.1}
	weekendDelays = hourly{9: 0.05, 0.05, 0.15, 0.15, 0.15, 0.15, 0.05, 0.05, 0.15, 0.15, 0.15, 0.15, 0.05}
)

// operation is how a line is run.
type operation struct {
	journeys float64 // on a weekday
	speed    float64 // in metres a second, on an empty road
	night    bool
}

// cityBuilder turns lines into a city with a timetable for each service.
type cityBuilder struct {
	transit.Schedule
	random *rand.Rand
	runs   [serviceCount][]int32
	// variants counts each route's lines, to tell their trip ids apart.
	variants map[int32]int
}

func newCityBuilder(seed uint64) *cityBuilder {
	return &cityBuilder{random: rand.New(rand.NewPCG(seed, 0)), variants: map[int32]int{}}
}

func (b *cityBuilder) addLine(line transit.Line, how operation) {
	b.Lines = append(b.Lines, line)
	variant := 'a' + b.variants[line.Route]
	b.variants[line.Route]++
	profiles := map[float64]int32{}
	for kind := range serviceCount {
		departures, delays, share := &weekdayDepartures, &weekdayDelays, [...]float64{1, 0.72, 0.56}[kind]
		if kind != weekday {
			departures, delays = &weekendDepartures, &weekendDelays
		}
		if how.night {
			departures, share = &nightDepartures, [...]float64{1, 1.5, 0.8}[kind]
		}
		for i, start := range b.spread(int(math.Round(how.journeys*share)), departures) {
			delay := delays[start/hour]
			if _, known := profiles[delay]; !known {
				profiles[delay] = b.addProfile(line.Stops, how.speed/(1+delay))
			}
			b.runs[kind] = append(b.runs[kind], int32(len(b.Runs)))
			b.Runs = append(b.Runs, transit.Run{
				GTFSTripID: fmt.Sprintf("%c%s%c%03d", "WSU"[kind], b.Routes[line.Route].ID, variant, i+1),
				Line:       int32(len(b.Lines) - 1), Profile: profiles[delay], Start: start,
			})
		}
	}
}

// spread returns n departures, on whole minutes, as dense in each hour as its weight.
func (b *cityBuilder) spread(n int, weights *hourly) []int32 {
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	starts, phase := make([]int32, n), 0.99*b.random.Float64()
	for i := range starts {
		h, rest := 0, total*(float64(i)+phase)/float64(n)
		for ; rest >= weights[h]; h++ {
			rest -= weights[h]
		}
		starts[i] = int32(h)*hour + int32(60*rest/weights[h])*minute
	}
	return starts
}

func (b *cityBuilder) addProfile(stops []int32, speed float64) int32 {
	profile := transit.Profile{Arrivals: []int32{0}, Departures: []int32{0}}
	for i := 1; i < len(stops); i++ {
		from, to := b.Stops[stops[i-1]], b.Stops[stops[i]]
		arrival := profile.Departures[i-1] + 15 + int32(distance(from, to)/speed*(0.85+0.3*b.random.Float64()))
		departure := arrival
		if to.ParentStation != "" && i < len(stops)-1 {
			departure += minute
		}
		profile.Arrivals, profile.Departures = append(profile.Arrivals, arrival), append(profile.Departures, departure)
	}
	b.Profiles = append(b.Profiles, profile)
	return int32(len(b.Profiles) - 1)
}

func (b *cityBuilder) city(name, timeZone string) *City {
	b.NameLines(nil)
	for _, runs := range b.runs {
		slices.SortFunc(runs, func(i, j int32) int {
			return cmp.Or(cmp.Compare(b.Runs[i].Start, b.Runs[j].Start), cmp.Compare(b.Runs[i].GTFSTripID, b.Runs[j].GTFSTripID))
		})
	}
	return &City{
		Schedule: &b.Schedule, name: name, timeZone: timeZone,
		Journeys: func(date transit.Date) []int32 { return slices.Clone(b.runs[serviceOn(date)]) },
	}
}

func reversed[T any](s []T) []T {
	s = slices.Clone(s)
	slices.Reverse(s)
	return s
}

// TimeZone returns the name of the zone that the city's feed gives.
func (c *City) TimeZone() string { return c.timeZone }
