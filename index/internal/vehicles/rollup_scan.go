package vehicles

import (
	"slices"

	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/scan"
)

// rollUpRead is the part of a roll-up that answers a plan.
type rollUpRead struct {
	*rollUp
	layers []layer
	// places has the selected places, and slots a slot of each to take the keys from.
	places, slots []int32
	chunk         int // places a task
}

// layer is a selected day, time and value: a cell for each place.
type layer struct {
	cell           int
	day            int
	seconds, value int64
}

// chooseRollUp switches a plan to the cheapest roll-up that answers it, if that beats its method.
func (x *Index) chooseRollUp(p *plan, slots float64) {
	type candidate struct {
		*rollUp
		cost float64
	}
	var candidates []candidate
	for _, r := range x.rollUps {
		if r.table != p.Table || !r.hasColumnsOf(p) {
			continue
		}
		places := [...]float64{everywhere: 1, eachLine: float64(len(p.lines)), eachStop: min(slots, float64(r.places)), eachSlot: slots}[r.place]
		layers := float64(min(r.dayBins, p.dayCount) * r.times.count * r.values.count)
		// A layer costs about as much as a few places, for the cache line that it starts.
		if cost := layers * (places + 4) * float64(len(p.Measures)+1) * rollUpCellCost; cost < p.cost {
			candidates = append(candidates, candidate{r, cost})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return int(a.cost - b.cost) })
	for _, c := range candidates {
		if layers, exact := x.selectLayers(p, c.rollUp); exact {
			p.method, p.cost = byRollUp, c.cost
			p.rollUp = &rollUpRead{rollUp: c.rollUp, layers: layers}
			x.selectPlaces(p, p.rollUp)
			return
		}
	}
}

// hasColumnsOf reports whether the roll-up has the plan's keys and measures, and the columns of its conditions.
func (r *rollUp) hasColumnsOf(p *plan) bool {
	known := placeColumns[r.place] | dayColumns | timeColumns
	if r.value != noValue {
		known |= 1 << r.value
	}
	switch {
	case (p.keys|p.conditions)&^known != 0:
		return false
	case r.days != eachDay && (p.keys.Meets(dayColumns) || p.filter.CutsDays()):
		return false
	case r.timeUnit == 0 && (p.timeUnit > 0 || p.filter.DependsOnTime()):
		return false
	case r.timeUnit > 0 && p.timeUnit%r.timeUnit != 0:
		return false
	}
	return !slices.ContainsFunc(p.Measures, func(m scan.Measure) bool {
		return r.totalsOf(m) == nil && (r.value == noValue || m.Column != r.value)
	})
}

// selectLayers reports exact as false if the conditions cut through some of the roll-up's cells.
func (x *Index) selectLayers(p *plan, r *rollUp) (layers []layer, exact bool) {
	days, exact := x.selectDayBins(p, r)
	if !exact {
		return nil, false
	}
	allowed := scan.Everything
	if r.value != noValue {
		allowed, _ = p.box.Allowed(r.value)
	}
	var times []int
	for i, day := range days {
		if i == 0 || p.filter.CutsDays() {
			if times, exact = selectTimes(times[:0], p, r, day); !exact {
				return nil, false
			}
			layers = slices.Grow(layers, (len(days)-i)*len(times)*r.values.count)
		}
		bin := x.dayBin(r.days, day)
		for _, time := range times {
			for value := range r.values.count {
				if cell := r.cell(bin, time, value); r.value == noValue || allowed.Contains(r.values.at(value)) {
					layers = append(layers, layer{cell, day, r.times.at(time), r.values.at(value)})
				}
			}
		}
	}
	return layers, true
}

// selectDayBins returns a day for each selected bin.
func (x *Index) selectDayBins(p *plan, r *rollUp) (days []int, exact bool) {
	var selected [dayTypes]bool
	for _, span := range p.days {
		for day := span.Start; day < span.End; day++ {
			if r.days == eachDay {
				days = append(days, day)
			} else if bin := x.dayBin(r.days, day); !selected[bin] {
				days, selected[bin] = append(days, day), true
			}
		}
	}
	if r.days == eachDay {
		return days, true
	}
	covered := 0
	for day := range x.net.DayCount() {
		if selected[x.dayBin(r.days, day)] {
			covered++
		}
	}
	return days, covered == p.dayCount
}

func selectTimes(times []int, p *plan, r *rollUp, day int) ([]int, bool) {
	for time := range r.times.count {
		all, some := true, true
		if p.filter.DependsOnTime() {
			all, some = p.filter.AllowsTimes(day, scan.Range{First: r.times.at(time), Last: r.times.at(time+1) - 1})
		}
		if all != some {
			return nil, false
		}
		if all {
			times = append(times, time)
		}
	}
	return times, true
}

func (x *Index) selectPlaces(p *plan, read *rollUpRead) {
	add := func(place, slot int) {
		read.places, read.slots = append(read.places, int32(place)), append(read.slots, int32(slot))
	}
	switch read.place {
	case everywhere:
		add(0, 0)
	case eachStop:
		stops, _ := p.box.Allowed(scan.Stop)
		for _, r := range stops.Intersect(scan.Set{x.Bounds(scan.Stop)}) {
			read.reserve(int(r.Last - r.First + 1))
			for stop := int(r.First); stop <= int(r.Last); stop++ {
				if slots := x.net.SlotsAt(stop); len(slots) > 0 {
					add(stop, int(slots[0]))
				}
			}
		}
	case eachLine:
		read.reserve(len(p.lines))
		for _, line := range p.lines {
			add(int(line), x.net.FirstSlot(int(line)))
		}
	default:
		var positions []int32
		for _, line := range p.lines {
			first := x.net.FirstSlot(int(line))
			positions = p.filter.Positions(positions[:0], int(line), positionCount(p.Table, len(x.net.Stops(int(line)))))
			for _, position := range positions {
				add(first+int(position), first+int(position))
			}
		}
	}
	// A task's grid should stay in the cache.
	perPlace := p.groupedDays().Len() * x.timeAxis(p).count * x.valueAxis(p.shape).count
	read.chunk = min(max(16384/perPlace, 1), 1024)
}

func (r *rollUpRead) reserve(more int) {
	r.places, r.slots = slices.Grow(r.places, more), slices.Grow(r.slots, more)
}

func (r *rollUpRead) chunkCount() int { return (len(r.places) + r.chunk - 1) / r.chunk }

// readRollUp aggregates one chunk of the places.
func (w *worker) readRollUp(chunk int) {
	p, g, r := w.plan, &w.grid, w.plan.rollUp
	start, end := chunk*r.chunk, min((chunk+1)*r.chunk, len(r.places))
	g.setDays(p)
	g.times, g.values = w.timeAxis(p), w.valueAxis(p.shape)
	places, offsets := r.places[start:end], w.groupPlaces(r.slots[start:end])
	g.allocate()

	var totals []*pack.Ints
	for _, measure := range p.Measures {
		totals = append(totals, r.totalsOf(measure))
	}
	// The roll-up's times may reach further than those of the selected days, but have no rows there.
	clock, timed := g.clock(), g.times.count > 1 && p.keys.Has(scan.DepartureTime)
	for _, layer := range r.layers {
		if timed && (layer.seconds < g.times.first || layer.seconds >= g.times.at(g.times.count)) {
			continue
		}
		cell := g.dayOffset(layer.day) + clock.offset(layer.seconds)
		if len(p.valueKeys) > 0 {
			cell += int(layer.value - g.values.first)
		}
		gather(scan.Sum, g.counts[cell:], offsets, &r.totals[0], layer.cell, places)
		for i, measure := range p.Measures {
			if totals[i] == nil {
				gatherValue(measure.Function, g.measures[i][cell:], offsets, &r.totals[0], layer, places)
			} else if measure.Function != scan.Count {
				gather(measure.Function, g.measures[i][cell:], offsets, totals[i], layer.cell, places)
			}
		}
	}
	w.counts[scan.RollUpRead] += int64(len(r.layers) * len(places))
	w.flushGrid()
	g.reset(p.shape) // cells with no rows have taken a Min and a Max too
}

// groupPlaces sets the grid's slots, and returns each place's offset. Neighbours with the same keys share one.
func (w *worker) groupPlaces(slots []int32) []int32 {
	g, keys := &w.grid, w.plan.keys&(lineColumns|positionColumns)
	offsets := resized(w.cells.steps, len(slots))
	w.cells.steps, g.slots = offsets, g.slots[:0]
	for i, slot := range slots {
		if i == 0 || keys != 0 && (keys.Meets(positionColumns) || !w.sameLineKeys(slots[i-1], slot)) {
			g.slots = append(g.slots, slot)
		}
		offsets[i] = int32((len(g.slots) - 1) * g.slotStride())
	}
	return offsets
}

func (w *worker) sameLineKeys(slot, other int32) bool {
	a, _ := w.net.Slot(int(slot))
	b, _ := w.net.Slot(int(other))
	return a == b || w.plan.keys&lineColumns == 1<<scan.Route && w.net.Route(a) == w.net.Route(b)
}

// gatherValue is gather for a measure of the column that the roll-up counts rows by.
func gatherValue(function scan.Function, totals []int64, offsets []int32, counts *pack.Ints, from layer, places []int32) {
	for i, place := range places {
		if count := int64(counts.Get(from.cell + int(place))); function == scan.Sum {
			totals[offsets[i]] += count * from.value
		} else if count > 0 {
			totals[offsets[i]] = combine(function, totals[offsets[i]], from.value)
		}
	}
}

// gather combines the source's cell for each place into the totals at its offset.
func gather(function scan.Function, totals []int64, offsets []int32, source *pack.Ints, cell int, places []int32) {
	packed := *source // a copy stays in registers
	offsets = offsets[:len(places)]
	switch function {
	case scan.Min:
		for i, place := range places {
			totals[offsets[i]] = min(totals[offsets[i]], int64(packed.Get(cell+int(place))))
		}
	case scan.Max:
		for i, place := range places {
			totals[offsets[i]] = max(totals[offsets[i]], int64(packed.Get(cell+int(place))))
		}
	default:
		for i, place := range places {
			totals[offsets[i]] += int64(packed.Get(cell + int(place)))
		}
	}
}
