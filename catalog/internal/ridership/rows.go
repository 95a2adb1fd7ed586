package ridership

import (
	"math"
	"strconv"

	"ridewire/catalog/internal/relation"
	"ridewire/index"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/transit"
)

type rows = [][]sqltype.Value

type memoKey string

func memoized(table memoKey, compute func(*index.Snapshot) rows) func(*index.Snapshot, *sqltype.Env) rows {
	var key any = table
	return func(snapshot *index.Snapshot, _ *sqltype.Env) rows {
		return snapshot.Memo(key, func() any { return compute(snapshot) }).(rows)
	}
}

func stopRows(snapshot *index.Snapshot) rows {
	network := snapshot.Network()
	result := make(rows, len(network.Stops))
	for i, s := range network.Stops {
		result[i] = []sqltype.Value{s.ID, text(s.Code), text(s.Name), float(s.Lat), float(s.Lon), text(s.ZoneID), text(s.ParentStation)}
	}
	return result
}

func routeRows(snapshot *index.Snapshot) rows {
	network := snapshot.Network()
	result := make(rows, len(network.Routes))
	for i, r := range network.Routes {
		result[i] = []sqltype.Value{r.ID, text(r.AgencyID), text(r.ShortName), text(r.LongName), integer(r.Type)}
	}
	return result
}

func lineRows(snapshot *index.Snapshot) rows {
	network := snapshot.Network()
	result := make(rows, len(network.Lines))
	for i, l := range network.Lines {
		first, last := network.Stops[l.Stops[0]], network.Stops[l.Stops[len(l.Stops)-1]]
		result[i] = []sqltype.Value{l.ID, network.Routes[l.Route].ID, integer(l.Direction), first.ID, last.ID, int64(len(l.Stops))}
	}
	return result
}

func lineStopRows(snapshot *index.Snapshot) rows {
	network := snapshot.Network()
	var result rows
	for _, l := range network.Lines {
		var id sqltype.Value = l.ID
		for position, stop := range l.Stops {
			result = append(result, []sqltype.Value{id, int64(position + 1), network.Stops[stop].ID})
		}
	}
	return result
}

func segmentRows(snapshot *index.Snapshot) rows {
	network := snapshot.Network()
	var result rows
	for line, l := range network.Lines {
		var id sqltype.Value = l.ID
		for position, hop := range snapshot.Hops(line) {
			from, to := network.Stops[l.Stops[position]], network.Stops[l.Stops[position+1]]
			result = append(result, []sqltype.Value{id, int64(position + 1), from.ID, to.ID, float(hop.Meters), lineString(hop.Path)})
		}
	}
	return result
}

// lineString returns GeoJSON, which puts longitude first and wants at least two points.
func lineString(path []transit.Point) sqltype.Value {
	if len(path) == 0 {
		return nil
	}
	b := []byte(`{"type":"LineString","coordinates":[`)
	for i := range max(len(path), 2) {
		point := path[min(i, len(path)-1)]
		b = strconv.AppendFloat(append(b, '['), point.Lon, 'f', -1, 64)
		b = strconv.AppendFloat(append(b, ','), point.Lat, 'f', -1, 64)
		b = append(b, "],"...)
	}
	return string(append(b[:len(b)-1], "]}"...))
}

func text(s string) sqltype.Value {
	if s == "" {
		return nil
	}
	return s
}

func float(x float64) sqltype.Value {
	if math.IsNaN(x) {
		return nil
	}
	return x
}

func integer(n int32) sqltype.Value {
	if n == transit.Absent {
		return nil
	}
	return int64(n)
}

// RowCount returns how many rows a built-in table has.
func RowCount(snapshot *index.Snapshot, table *relation.Table) int64 {
	switch {
	case table.Index != 0:
		return snapshot.RowCount(table.Index)
	case table.Name == "line_segments": // counted without drawing every geometry
		hops := 0
		for _, line := range snapshot.Network().Lines {
			hops += len(line.Stops) - 1
		}
		return int64(hops)
	}
	return int64(len(table.Rows(snapshot, nil)))
}
