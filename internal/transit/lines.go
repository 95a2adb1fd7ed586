package transit

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// StopIDs returns the ids of a line's stops in order.
func (n *Network) StopIDs(line *Line) []string {
	ids := make([]string, len(line.Stops))
	for i, stop := range line.Stops {
		ids[i] = n.Stops[stop].ID
	}
	return ids
}

// NameLines gives every line its id. A stop sequence that known (which may be nil) already has keeps
// its id. The others are numbered after those: longest first, then by their lists of stop ids.
func (n *Network) NameLines(known *Network) {
	ids, lastNumber := map[string]string{}, map[string]int{}
	if known != nil {
		for i := range known.Lines {
			line := &known.Lines[i]
			prefix := known.linePrefix(line)
			ids[sequenceKey(prefix, known.StopIDs(line))] = line.ID
			number, _ := strconv.Atoi(strings.TrimPrefix(line.ID, prefix))
			lastNumber[prefix] = max(lastNumber[prefix], number)
		}
	}
	type sequence struct {
		line  *Line
		stops []string
	}
	sequences := make([]sequence, len(n.Lines))
	for i := range n.Lines {
		sequences[i] = sequence{&n.Lines[i], n.StopIDs(&n.Lines[i])}
	}
	slices.SortFunc(sequences, func(a, b sequence) int {
		return cmp.Or(cmp.Compare(len(b.stops), len(a.stops)), slices.Compare(a.stops, b.stops))
	})
	for _, s := range sequences {
		prefix := n.linePrefix(s.line)
		id, isKnown := ids[sequenceKey(prefix, s.stops)]
		if !isKnown {
			lastNumber[prefix]++
			id = prefix + strconv.Itoa(lastNumber[prefix])
		}
		s.line.ID = id
	}
}

func (n *Network) linePrefix(line *Line) string {
	direction := ""
	if line.Direction != Absent {
		direction = strconv.Itoa(int(line.Direction))
	}
	return n.Routes[line.Route].ID + ":" + direction + ":"
}

func sequenceKey(prefix string, stops []string) string {
	return prefix + "\x00" + strings.Join(stops, "\x00")
}
