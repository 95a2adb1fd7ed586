package pushdown

import (
	"testing"

	"pgregory.net/rapid"

	"ridewire/internal/scan"
)

const sides = 3 // columns, and values in each

type point [sides]int64

// drawBoxes combines random conditions, and returns the result with a plain test of the same points.
func drawBoxes(t *rapid.T, depth int) ([]scan.Box, func(point) bool) {
	if depth == 0 {
		column := rapid.IntRange(0, sides-1).Draw(t, "column")
		set := scan.SetOf(rapid.SliceOfN(rapid.Int64Range(0, sides-1), 1, sides).Draw(t, "values")...)
		return []scan.Box{{{Column: scan.Column(column), In: set}}}, func(p point) bool { return set.Contains(p[column]) }
	}
	a, inA := drawBoxes(t, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	b, inB := drawBoxes(t, depth-1)
	combine, holds := intersectBoxes, func(p point) bool { return inA(p) && inB(p) }
	if rapid.Bool().Draw(t, "or") {
		combine, holds = uniteBoxes, func(p point) bool { return inA(p) || inB(p) }
	}
	boxes, ok := combine(a, b)
	if !ok {
		t.Fatalf("too many boxes from %v and %v", a, b)
	}
	return boxes, holds
}

func TestEachMatchingPointIsInExactlyOneBox(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		boxes, holds := drawBoxes(t, 4)
		for n := range int64(sides * sides * sides) {
			p, found := point{n % sides, n / sides % sides, n / sides / sides}, 0
			for _, box := range boxes {
				inside := true
				for _, condition := range box {
					inside = inside && condition.In.Contains(p[condition.Column])
				}
				if inside {
					found++
				}
			}
			if found > 1 || (found == 1) != holds(p) {
				t.Fatalf("%v is in %d of %v; matches: %v", p, found, boxes, holds(p))
			}
		}
	})
}
