package routing

import "ridewire/internal/transit"

// Modes is a set of kinds of vehicle.
type Modes uint8

// The kinds.
const (
	Bus Modes = 1 << iota
	tram
	metro
	railway
	other
	AllModes = other<<1 - 1
)

// ModeOf goes by route_type, basic or extended. A route without one is a bus's.
func ModeOf(route transit.Route) Modes {
	switch kind, family := route.Type, route.Type/100; {
	case kind == 3, kind == 11, kind == transit.Absent, family == 2, family == 7, family == 8:
		return Bus
	case kind == 0, kind == 5, family == 9:
		return tram
	case kind == 1, kind == 12, family >= 4 && family <= 6:
		return metro
	case kind == 2, family == 1, family == 3:
		return railway
	}
	return other
}
