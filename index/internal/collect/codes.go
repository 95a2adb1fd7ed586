package collect

import (
	"math"
	"sort"

	"ridewire/internal/scan"
)

// Mapping gives the snapshot's code for each of a segment's codes. Both are in id order, so it ascends.
// A nil Mapping says that the codes are the same.
type Mapping []int32

// Global returns the snapshot's code for one of the segment's.
func (m Mapping) Global(code int) int64 {
	if m == nil {
		return int64(code)
	}
	return int64(m[code])
}

// Codes translates between one segment's codes and the snapshot's.
type Codes struct {
	Stops, Routes, Lines, GTFSTrips Mapping
	Attributes                      [scan.MaxAttributes]Mapping
	// FirstTripNo is the snapshot's number for the segment's trip 0.
	FirstTripNo int64
}

func (c *Codes) mapping(column scan.Column) Mapping {
	switch column.Coding() {
	case scan.StopID:
		return c.Stops
	case scan.RouteID:
		return c.Routes
	case scan.LineID:
		return c.Lines
	case scan.GTFSTripID:
		return c.GTFSTrips
	case scan.AttributeValue:
		return c.Attributes[column.AttributeNumber()]
	default:
		return nil
	}
}

func (c *Codes) differ(column scan.Column) bool {
	return column == scan.TripNo || c.mapping(column) != nil
}

// Local returns a box in the segment's codes, or false if it names only ids that the segment lacks.
func (c *Codes) Local(box scan.Box) (scan.Box, bool) {
	local, shared := box, true
	for i, condition := range box {
		if !c.differ(condition.Column) {
			continue
		}
		if shared {
			local, shared = append(scan.Box(nil), box...), false
		}
		if local[i].In = c.localSet(condition); len(local[i].In) == 0 {
			return nil, false
		}
	}
	return local, true
}

func (c *Codes) localSet(condition scan.Condition) (local scan.Set) {
	if condition.Column == scan.TripNo {
		for _, r := range condition.In.Intersect(scan.Between(c.FirstTripNo, math.MaxInt64)) {
			local = append(local, scan.Range{First: r.First - c.FirstTripNo, Last: r.Last - c.FirstTripNo})
		}
		return local
	}
	if condition.Column.Nullable() && condition.In.Contains(scan.Null) {
		local = scan.SetOf(scan.Null)
	}
	codes := c.mapping(condition.Column)
	for _, r := range condition.In {
		start := sort.Search(len(codes), func(i int) bool { return int64(codes[i]) >= r.First })
		end := sort.Search(len(codes), func(i int) bool { return int64(codes[i]) > r.Last })
		if start < end {
			local = local.Append(scan.Range{First: int64(start), Last: int64(end) - 1})
		}
	}
	return local
}

// global writes to dst the snapshot's codes for the values of a column whose codes differ.
func (c *Codes) global(dst, values []int64, column scan.Column) {
	dst = dst[:len(values)]
	if column == scan.TripNo {
		for i, value := range values {
			dst[i] = value + c.FirstTripNo
		}
		return
	}
	codes := c.mapping(column)
	for i, value := range values {
		if value != scan.Null {
			value = int64(codes[value])
		}
		dst[i] = value
	}
}
