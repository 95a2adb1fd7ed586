package reference

import (
	"encoding/json"

	"ridewire/internal/sql/sqltype"
	"ridewire/internal/transit"
)

func (r rowsByTable) addSegments(network *transit.Network, line *transit.Line) {
	stops, hops := network.StopIDs(line), line.Hops
	if hops == nil {
		hops = network.StraightHops(line)
	}
	for i, hop := range hops {
		r.add("line_segments", line.ID, int64(i+1), stops[i], stops[i+1], float(hop.Meters), geometry(hop.Path))
	}
}

func geometry(path []transit.Point) sqltype.Value {
	if len(path) == 0 {
		return nil
	}
	var coordinates [][2]float64
	for _, point := range path {
		coordinates = append(coordinates, [2]float64{point.Lon, point.Lat})
	}
	list, err := json.Marshal(coordinates)
	if err != nil {
		panic(err)
	}
	return `{"type":"LineString","coordinates":` + string(list) + "}"
}
