package pushdown

import (
	"slices"

	"ridewire/internal/scan"
)

// maxBoxes bounds the boxes of one scan. A condition that needs more is checked on the scan's rows instead.
const maxBoxes = 1024

// intersectBoxes returns the rows in both of two lists of disjoint boxes, as such a list.
func intersectBoxes(a, b []scan.Box) ([]scan.Box, bool) {
	var boxes []scan.Box
	for _, first := range a {
		for _, second := range b {
			if box, overlap := intersectBox(first, second); overlap {
				if boxes = append(boxes, box); len(boxes) > maxBoxes {
					return nil, false
				}
			}
		}
	}
	return boxes, true
}

// uniteBoxes returns the rows in either of two lists of disjoint boxes, as such a list.
func uniteBoxes(a, b []scan.Box) ([]scan.Box, bool) {
	if len(a) == 1 && len(b) == 1 && len(a[0]) == 1 && len(b[0]) == 1 && a[0][0].Column == b[0][0].Column {
		return []scan.Box{{{Column: a[0][0].Column, In: a[0][0].In.Union(b[0][0].In)}}}, true
	}
	rest, ok := subtractBoxes(b, a)
	return slices.Concat(a, rest), ok && len(a)+len(rest) <= maxBoxes
}

// subtractBoxes returns the rows of some disjoint boxes that are in none of the others.
func subtractBoxes(boxes, others []scan.Box) ([]scan.Box, bool) {
	for _, taken := range others {
		var rest []scan.Box
		for _, box := range boxes {
			rest = appendDifference(rest, box, taken)
		}
		if boxes = rest; len(boxes) > maxBoxes {
			return nil, false
		}
	}
	return boxes, true
}

func intersectBox(a, b scan.Box) (box scan.Box, overlap bool) {
	box = append(make(scan.Box, 0, len(a)+len(b)), a...)
	for _, condition := range b {
		at := slices.IndexFunc(a, func(c scan.Condition) bool { return c.Column == condition.Column })
		if at < 0 {
			box = append(box, condition)
		} else if box[at].In = box[at].In.Intersect(condition.In); len(box[at].In) == 0 {
			return nil, false
		}
	}
	return box, true
}

// appendDifference appends the rows of box that are not in taken: for each of taken's conditions, those that
// fail it and meet the ones before.
func appendDifference(boxes []scan.Box, box, taken scan.Box) []scan.Box {
	if _, overlap := intersectBox(box, taken); !overlap {
		return append(boxes, box)
	}
	for _, condition := range taken {
		if outside := condition.In.Complement(); len(outside) > 0 {
			if piece, overlap := intersectBox(box, scan.Box{{Column: condition.Column, In: outside}}); overlap {
				boxes = append(boxes, piece)
			}
		}
		box, _ = intersectBox(box, scan.Box{condition})
	}
	return boxes
}
