package scan

import "testing"

func TestStoredNumbersNeverChange(t *testing.T) {
	for i, table := range []Table{Journeys, StopBoardings, JourneyLoad, TripLegs, ODCounts, TransferCounts} {
		if int(table) != i+1 {
			t.Errorf("%s is %d, but stores know it as %d", table, table, i+1)
		}
	}
	for i, column := range []Column{
		ServiceDate, Route, Direction, Line, JourneyNo, GTFSTrip, StopPosition, Stop, DepartureTime, DepartureHour, TimeOfDay,
		NextStop, Boardings, Alightings, Load, AlightingStop, AlightingLine, AlightingRoute, AlightingPosition, ArrivalTime,
		TripNo, LegNo, Passengers, RideTime, StopsRidden,
	} {
		if int(column) != i {
			t.Errorf("the column that stores know as %d is now %d", i, column)
		}
	}
}

func TestEveryColumnIsDescribed(t *testing.T) {
	for column, facts := range columnFacts {
		if facts.coding == 0 || facts.names == (names{}) {
			t.Errorf("column %d has no coding, or is in no table", column)
		}
	}
}
