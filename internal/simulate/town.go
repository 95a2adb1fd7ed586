package simulate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"ridewire/internal/transit"
)

// GTFS route types.
const (
	tram = 0
	bus  = 3
)

// townPlaces are in kilometres east and north of the centre.
var townPlaces = []struct {
	id, name    string
	east, north float64
}{
	{"central", "Central Station", 0, 0},
	{"market", "Market Square", -0.6, 0.2},
	{"university", "University", 2.1, 0.9},
	{"town-hall", "Town Hall", -0.2, 0.7},
	{"cathedral", "Cathedral", 0.5, 0.4},
	{"museum", "Museum", 1.1, 0.5},
	{"library", "Library", 1.6, 0.8},
	{"science-park", "Science Park", 2.9, 1.2},
	{"exhibition", "Exhibition Centre", 3.9, 1.7},
	{"airport", "Airport", 5.6, 2.3},
	{"old-bridge", "Old Bridge", -1.2, 0.1},
	{"rope-walk", "Rope Walk", -1.8, -0.1},
	{"fish-quay", "Fish Quay", -2.4, -0.3},
	{"harbour", "Harbour", -3.1, -0.4},
	{"lighthouse", "Lighthouse Road", -3.8, -1.0},
	{"theatre", "Theatre", -0.1, 1.2},
	{"hospital", "General Hospital", 0.1, 1.9},
	{"botanic", "Botanic Garden", 0.2, 2.6},
	{"elm-avenue", "Elm Avenue", 0.1, 3.3},
	{"northfield", "Northfield", 0.3, 4.1},
	{"corn-exchange", "Corn Exchange", 0.1, -0.6},
	{"gasworks", "Gasworks Lane", 0.3, -1.3},
	{"stadium", "Stadium", 0.4, -2.0},
	{"retail-park", "Retail Park", 0.7, -2.8},
	{"south-meadows", "South Meadows", 0.8, -3.7},
	{"castle", "Castle Hill", -1.0, 0.9},
	{"high-school", "High School", -1.6, 1.5},
	{"orchard", "Orchard Close", -2.2, 2.1},
	{"windmill", "Windmill Green", -2.9, 2.8},
	{"canal", "Canal Basin", 0.8, -0.5},
	{"foundry", "Foundry Street", 1.5, -1.0},
	{"brewery", "Brewery Yard", 2.2, -1.4},
	{"business-park", "Business Park", 3.0, -1.9},
	{"eastwood", "Eastwood", 3.8, -2.3},
	{"baths", "Public Baths", -0.9, -0.7},
	{"allotments", "Allotments", -1.5, -1.4},
	{"chapel", "Chapel Fields", -2.0, -2.2},
	{"beach", "West Beach", -2.8, -2.9},
	{"observatory", "Observatory", 1.2, 1.7},
	{"halls", "Student Halls", 2.3, 1.9},
	{"lakeside", "Lakeside", 2.7, 2.8},
	{"sports-centre", "Sports Centre", 2.0, -0.1},
}

// townStations have a platform for trams and another for buses.
var townStations = []string{"central", "market", "university"}

var townRoutes = []struct {
	id, name  string
	routeType int32
	journeys  float64 // each way on a weekday
	places    string
}{
	{"T1", "Harbour - Airport", tram, 110,
		"harbour fish-quay rope-walk old-bridge market central cathedral museum library university science-park exhibition airport"},
	{"T2", "Northfield - South Meadows", tram, 90,
		"northfield elm-avenue botanic hospital theatre town-hall central corn-exchange gasworks stadium retail-park south-meadows"},
	{"10", "Windmill Green - Eastwood", bus, 64,
		"windmill orchard high-school castle market central canal foundry brewery business-park eastwood"},
	{"11", "West Beach - Lakeside", bus, 56,
		"beach chapel allotments baths market town-hall cathedral museum library university halls lakeside"},
	{"12", "Lighthouse Road - Student Halls", bus, 36,
		"lighthouse harbour fish-quay rope-walk castle theatre hospital observatory halls"},
	{"14", "Retail Park - Science Park", bus, 30, "retail-park stadium gasworks foundry sports-centre university science-park"},
	{"C", "City Circle", bus, 48, "central canal sports-centre university observatory hospital castle old-bridge baths corn-exchange central"},
	{"N1", "Night bus", bus, 10, "harbour old-bridge market central cathedral museum university halls"},
}

// Town returns a small made-up town with two tram and six bus routes, three fare zones and three stations.
// People commute to its centre on weekday mornings and back in the evening.
func Town() *City {
	b := newCityBuilder(1)
	stops := b.addTownStops()
	for i, route := range townRoutes {
		b.Routes = append(b.Routes, transit.Route{ID: route.id, AgencyID: "town", ShortName: route.id, LongName: route.name, Type: route.routeType})
		var out []int32
		for place := range strings.FieldsSeq(route.places) {
			out = append(out, stops[platformID(place, route.routeType)])
		}
		how := operation{journeys: route.journeys, speed: 8, night: route.id[0] == 'N'}
		for direction, stops := range [][]int32{out, reversed(out)} {
			b.addLine(transit.Line{Route: int32(i), Direction: int32(direction), Stops: stops}, how)
		}
		if route.routeType == tram { // extra trams turn short of the suburbs
			how.journeys /= 6
			b.addLine(transit.Line{Route: int32(i), Stops: out[3 : len(out)-2]}, how)
		}
	}
	town := b.city("Wexcombe Transit", "Europe/London")
	town.habits = newHabits(b.Stops)
	return town
}

func platformID(place string, routeType int32) string {
	switch {
	case !slices.Contains(townStations, place):
		return place
	case routeType == tram:
		return place + "-tram"
	default:
		return place + "-bus"
	}
}

// addTownStops returns the stops' indexes by id. The first is the centre.
func (b *cityBuilder) addTownStops() map[string]int32 {
	indexes := map[string]int32{}
	for _, place := range townPlaces {
		add := func(id, parent string, north float64) {
			stop := transit.Stop{ID: id, Code: fmt.Sprint(1001 + len(b.Stops)), Name: place.name, ParentStation: parent}
			stop.Lat, stop.Lon = offset(52.75, 0.42, 1000*place.east, 1000*place.north+north)
			stop.ZoneID = string("ABC"[min(2, int(math.Hypot(place.east, place.north)/1.5))])
			indexes[id] = int32(len(b.Stops))
			b.Stops = append(b.Stops, stop)
		}
		add(place.id, "", 0)
		if slices.Contains(townStations, place.id) {
			add(platformID(place.id, tram), place.id, 25)
			add(platformID(place.id, bus), place.id, -25)
		}
	}
	return indexes
}
