package segment

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/transit"
)

// shapesSection is in the schedules that have a line with a shape.
const shapesSection = "shapes"

// unitsPerDegree keeps a point to about 10 cm.
const unitsPerDegree = 1e6

// shapes has the hops of each line of a schedule, still packed, as few queries want them.
// A line that follows no shape has no bytes.
type shapes [][]byte

// encodeShapes returns the section for some lines, or nil if none has a shape.
func encodeShapes(lines []transit.Line) ([]byte, error) {
	if !slices.ContainsFunc(lines, func(line transit.Line) bool { return line.Hops != nil }) {
		return nil, nil
	}
	var w pack.Writer
	for _, line := range slices.SortedFunc(slices.Values(lines), func(a, b transit.Line) int { return strings.Compare(a.ID, b.ID) }) {
		if line.Hops != nil && len(line.Hops) != len(line.Stops)-1 {
			return nil, fmt.Errorf("line %s has %d stops but %d hops", line.ID, len(line.Stops), len(line.Hops))
		}
		pack.WriteSlice(&w, encodeHops(line.Hops))
	}
	return w.Bytes(), nil
}

func encodeHops(hops []transit.Hop) (data []byte) {
	var last [2]int64
	for _, hop := range hops {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(hop.Meters))
		data = binary.AppendVarint(data, int64(len(hop.Path)))
		for _, point := range hop.Path {
			next := [2]int64{int64(math.Round(point.Lat * unitsPerDegree)), int64(math.Round(point.Lon * unitsPerDegree))}
			data = binary.AppendVarint(binary.AppendVarint(data, next[0]-last[0]), next[1]-last[1])
			last = next
		}
	}
	return data
}

// decodeHops returns nil for a line without a shape, and for bytes that encodeHops did not write.
func decodeHops(data []byte) (hops []transit.Hop) {
	sound := true
	varint := func() int64 {
		value, size := binary.Varint(data)
		sound, data = sound && size > 0, data[max(size, 0):]
		return value
	}
	var lat, lon int64
	for sound && len(data) > 8 {
		hop := transit.Hop{Meters: math.Float64frombits(binary.LittleEndian.Uint64(data))}
		data = data[8:]
		for points := varint(); points > 0 && sound; points-- {
			lat += varint()
			lon += varint()
			hop.Path = append(hop.Path, transit.Point{Lat: float64(lat) / unitsPerDegree, Lon: float64(lon) / unitsPerDegree})
		}
		hops = append(hops, hop)
	}
	if !sound || len(data) > 0 {
		return nil
	}
	return hops
}

// readShapes copies the shapes out of the mapped file, so that using them later cannot fail.
func (s *Schedule) readShapes() error {
	s.shapes = make(shapes, len(s.Network.Lines))
	if s.SectionSize(shapesSection) == 0 {
		return nil
	}
	data, err := s.Section(shapesSection)
	if err != nil {
		return err
	}
	r := pack.NewReader(slices.Clone(data))
	for line := range s.shapes {
		s.shapes[line] = pack.ReadSlice[byte](r)
	}
	return r.Finish()
}

// Hops returns the hops of a line, in the schedule's codes, or nil if it follows no shape.
func (s *Schedule) Hops(line int) []transit.Hop { return decodeHops(s.shapes[line]) }

func (s *Schedule) verifyShapes() error {
	for i, line := range s.Network.Lines {
		if len(s.shapes[i]) > 0 && len(s.Hops(i)) != len(line.Stops)-1 {
			return fmt.Errorf("the shape of line %s does not have a piece for each hop", line.ID)
		}
	}
	return nil
}
