package scantest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// AttributeNames are those that AddAttributes uses. No leg gets a value of the second.
var AttributeNames = []string{"fare", "unused", "medium"}

// AddAttributes gives random values to the legs of most days, each of which has some values of its own.
func AddAttributes(days []*transit.Day, random *rand.Rand) {
	for _, day := range days[1:] {
		for number, name := range AttributeNames {
			a := transit.Attribute{Name: name, Codes: make([]uint16, len(day.Legs))}
			for _, value := range random.Perm(7)[:[]int{4, 0, 1}[number]] {
				a.Values = append(a.Values, fmt.Sprint(name, value))
			}
			for i := range a.Codes {
				a.Codes[i] = uint16(random.IntN(len(a.Values) + 1))
			}
			day.Attributes = append(day.Attributes, a)
		}
	}
}

// addAttributes gives the legs their attributes' codes, and counts the trips and transfers again at that finer grain.
func addAttributes(tables map[scan.Table]*Table, days []*transit.Day) {
	values := make([][]string, len(AttributeNames))
	var texts [][]string // for each leg
	for _, day := range days {
		for leg := range day.Legs {
			own := make([]string, len(AttributeNames))
			for _, a := range day.Attributes {
				if number := slices.Index(AttributeNames, a.Name); a.Codes[leg] > 0 {
					own[number] = a.Values[a.Codes[leg]-1]
					values[number] = append(values[number], own[number])
				}
			}
			texts = append(texts, own)
		}
	}
	legs := tables[scan.TripLegs].Rows
	for number := range values {
		sorted := slices.Compact(slices.Sorted(slices.Values(values[number])))
		for i := range legs {
			legs[i][scan.Attribute(number)] = scan.Null
			if code, found := slices.BinarySearch(sorted, texts[i][number]); found {
				legs[i][scan.Attribute(number)] = int64(code)
			}
		}
		for _, table := range []scan.Table{scan.TripLegs, scan.ODCounts, scan.TransferCounts} {
			tables[table].Columns = append(tables[table].Columns, scan.Attribute(number))
		}
	}
	var trips, transfers [][2]Row
	for i, leg := range legs {
		if leg[scan.LegNo] > 1 {
			transfers = append(transfers, [2]Row{leg, legs[i-1]})
		}
		if i+1 == len(legs) || legs[i+1][scan.LegNo] == 1 {
			trips = append(trips, [2]Row{legs[i+1-int(leg[scan.LegNo])], leg})
		}
	}
	tables[scan.ODCounts].countLinks(trips)
	tables[scan.TransferCounts].countLinks(transfers)
}

// countLinks replaces the table's rows with those of some pairs of a leg boarded and a leg left.
func (t *Table) countLinks(links [][2]Row) {
	places := map[Row]int{}
	t.Rows = nil
	for _, link := range links {
		var row Row
		for _, column := range t.Columns {
			row[column] = link[0][column]
		}
		row[scan.DepartureHour] = row[scan.TimeOfDay] / 3600
		row[scan.AlightingStop], row[scan.AlightingLine], row[scan.AlightingRoute] = link[1][scan.AlightingStop], link[1][scan.Line], link[1][scan.Route]
		if _, met := places[row]; !met {
			places[row], t.Rows = len(t.Rows), append(t.Rows, row)
		}
		t.Rows[places[row]][scan.Passengers]++
	}
}
