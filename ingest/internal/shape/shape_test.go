package shape

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ridewire/internal/transit"
)

// places reads "east,north" or "east,north,mark", in meters from a point on the equator.
func places(t *testing.T, text string, lon float64) (all []Place) {
	for place := range strings.FieldsSeq(text) {
		numbers := []float64{0, 0, math.NaN()}
		for i, field := range strings.Split(place, ",") {
			number, err := strconv.ParseFloat(field, 64)
			if err != nil {
				t.Fatal(err)
			}
			numbers[i] = number
		}
		all = append(all, Place{transit.Point{Lat: numbers[1] / 111_195, Lon: wrapped(lon + numbers[0]/111_195)}, numbers[2]})
	}
	return all
}

func TestHops(t *testing.T) {
	const square, outAndBack = "0,0 1000,0 1000,1000 0,1000 0,0", "0,0,0 3000,0,3 3000,10,3.01 0,10,6.01"
	nan := math.NaN()
	for _, c := range []struct {
		name, shape, stops string
		want               []float64
	}{
		{"round a corner", square, "0,0 1000,1000", []float64{2000}},
		{"stops beside the street", square, "200,-20 1030,500", []float64{1300}},
		{"outside a corner", square, "0,0 1020,-20 1000,500", []float64{1000, 500}},
		{"a loop", square, "0,0 1000,1000 0,0", []float64{2000, 2000}},
		{"a loop with no other stop", square, "0,0 0,0", []float64{4000}},
		{"a loop whose stop is nearer its end", square, "-5,10 1000,0 -5,10", []float64{1000, 2990}},
		{"two laps", square + " " + square, "0,0 1000,1000 0,0 1000,1000 0,0", []float64{2000, 2000, 2000, 2000}},
		{"stops nearer the other side", outAndBack, "0,9 1000,9 3000,5 1000,1 0,1", []float64{1000, 2005, 2005, 1000}},
		{"only the way out", outAndBack, "1000,9 2000,9", []float64{1000}},
		{"only the way back", outAndBack, "2000,1 1000,1", []float64{1000}},
		{"a mark on the way out", outAndBack, "0,0,0 1000,9,1 0,10,6.01", []float64{1000, 5010}},
		{"a mark on the way back", outAndBack, "0,0,0 1000,1,5 0,10,6.01", []float64{5010, 1000}},
		{"marks in another unit", outAndBack, "0,0,0 1000,1,1000 0,10,6010", []float64{1000, 5010}},
		{"round a block at the end", "0,0 1200,0 1200,200 1000,200 1000,0", "0,0 1000,0", []float64{1800}},
		{"repeated points", "0,0 0,0 500,0 500,0 900,0 900,0", "-10,0 500,5 950,0", []float64{500, 400}},
		{"stops a little out of order", square, "0,0 510,5 500,-5 1000,0", []float64{500, 0, 500}},
		{"neighbours swapped", square, "0,0 600,5 400,5 1000,0", []float64{400, 0, 600}},
		{"a stop without coordinates", square, "0,0 NaN,NaN 1000,0 1000,1000", []float64{nan, nan, 1000}},
		{"far away and back", "0,0 0,9000 10,9000 20,9000 3000,9000 3000,4000 3000,100 3000,0", "0,0 3000,50", []float64{20950}},
		{"backwards", "0,0 1000,0", "900,0 700,0", nil},
		{"elsewhere", square, "0,0 3000,0", nil},
		{"a stray point", "0,0 500,5000000 1000,0", "0,0 1000,0", nil},
		{"one point", "0,0", "0,0 10,0", nil},
		{"no points", "", "0,0 10,0", nil},
	} {
		for _, lon := range []float64{10, 179.995} {
			hops := New(places(t, c.shape, lon)).Hops(places(t, c.stops, lon))
			if !slices.EqualFunc(hops, c.want, func(hop transit.Hop, want float64) bool {
				if math.IsNaN(want) {
					return math.IsNaN(hop.Meters) && hop.Path == nil
				}
				return math.Abs(hop.Meters-want) < 1 && math.Abs(lengthOf(hop.Path)-want) < 1
			}) {
				t.Errorf("%s at %v°: got %v, want %v", c.name, lon, hops, c.want)
			}
		}
	}
}

func lengthOf(path []transit.Point) (meters float64) {
	for i := 1; i < len(path); i++ {
		meters += path[i-1].MetersTo(path[i])
	}
	return meters
}

func TestAShapeThatPassesAStopVeryOftenKeepsItsNearestPasses(t *testing.T) {
	scribble := strings.Repeat("0,300 100,300 ", 2*mostPasses) + "50,0 2000,0"
	if hops := New(places(t, scribble, 0)).Hops(places(t, "50,0 2000,0", 0)); len(hops) != 1 || math.Round(hops[0].Meters) != 1950 {
		t.Errorf("got %v", hops)
	}
}
