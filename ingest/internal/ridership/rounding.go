package ridership

import (
	"slices"

	"ridewire/ingest/internal/flow"
)

// roundCells makes the day's counts whole, so that each of these totals goes to a whole number next to it: those of
// the date, each line, each of a line's stops and positions, and each journey. A journey that balanced still does.
//
// Each total is an edge of one circulation. Boardings flow from a hub through their line, stop and position into
// their journey, and alightings back from the journey in the same steps. What a journey is out of balance goes straight
// to the hub.
func (a *assembler) roundCells() {
	if !slices.ContainsFunc(a.cells, func(c cell) bool { return c.boardings.fraction()+c.alightings.fraction() != 0 }) {
		return
	}
	type node struct {
		level       int8 // negative on the side of alightings
		line, place int32
	}
	var graph flow.Graph[node]
	hub, edges := node{}, make([][2]int, len(a.cells))
	for i, c := range a.cells {
		line, vehicle := a.schedule.Runs[a.runs[c.journey]].Line, node{0, -1, c.journey}
		stop := a.schedule.Lines[line].Stops[c.position]
		for side, amount := range [2]people{c.boardings, c.alightings} {
			// Whole people change no fraction, and leaving them out keeps the sums small.
			sign := int8(1 - 2*side)
			signed := int64(sign) * int64(amount.fraction())
			path := [...]node{hub, {sign, 0, 0}, {2 * sign, line, 0}, {3 * sign, line, stop}, {4 * sign, line, int32(c.position)}, {5 * sign, 0, c.journey}, vehicle, hub}
			for step := range len(path) - 1 {
				const cellStep = 4
				edge := graph.Add(path[step], path[step+1], signed)
				if step == cellStep {
					edges[i][side] = edge
				}
			}
		}
	}
	rounded := graph.Round(int64(onePerson))
	for i := range a.cells {
		c := &a.cells[i]
		c.boardings += people(rounded[edges[i][0]]) - c.boardings.fraction()
		c.alightings += people(-rounded[edges[i][1]]) - c.alightings.fraction()
	}
}
