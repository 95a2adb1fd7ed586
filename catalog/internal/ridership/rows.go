package ridership

import (
	"math"

	"ridewire/catalog/internal/relation"
	"ridewire/index"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/transit"
)

type rows = [][]sqltype.Value

type memoKey string

func memoized(table memoKey, compute func(*transit.Network) rows) func(*index.Snapshot, *sqltype.Env) rows {
	var key any = table
	return func(snapshot *index.Snapshot, _ *sqltype.Env) rows {
		return snapshot.Memo(key, func() any { return compute(snapshot.Network()) }).(rows)
	}
}

func stopRows(network *transit.Network) rows {
	result := make(rows, len(network.Stops))
	for i, s := range network.Stops {
		result[i] = []sqltype.Value{s.ID, text(s.Code), text(s.Name), degrees(s.Lat), degrees(s.Lon), text(s.ZoneID), text(s.ParentStation)}
	}
	return result
}

func routeRows(network *transit.Network) rows {
	result := make(rows, len(network.Routes))
	for i, r := range network.Routes {
		result[i] = []sqltype.Value{r.ID, text(r.AgencyID), text(r.ShortName), text(r.LongName), integer(r.Type)}
	}
	return result
}

func lineRows(network *transit.Network) rows {
	result := make(rows, len(network.Lines))
	for i, l := range network.Lines {
		first, last := network.Stops[l.Stops[0]], network.Stops[l.Stops[len(l.Stops)-1]]
		result[i] = []sqltype.Value{l.ID, network.Routes[l.Route].ID, integer(l.Direction), first.ID, last.ID, int64(len(l.Stops))}
	}
	return result
}

func lineStopRows(network *transit.Network) rows {
	var result rows
	for _, l := range network.Lines {
		var id sqltype.Value = l.ID
		for position, stop := range l.Stops {
			result = append(result, []sqltype.Value{id, int64(position + 1), network.Stops[stop].ID})
		}
	}
	return result
}

func text(s string) sqltype.Value {
	if s == "" {
		return nil
	}
	return s
}

func degrees(x float64) sqltype.Value {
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

// RowCount returns how many rows one of the ten tables has.
func RowCount(snapshot *index.Snapshot, table *relation.Table) int64 {
	if table.Index != 0 {
		return snapshot.RowCount(table.Index)
	}
	return int64(len(table.Rows(snapshot, nil)))
}
