package vehicles

import (
	"ridewire/index/internal/network"
	"ridewire/internal/scan"
)

// sumRanges aggregates the selected line as windows of consecutive journeys by consecutive positions.
func (w *worker) sumRanges() {
	p, positions := w.plan, w.selection.positions
	apart := p.keys.Meets(positionColumns) || p.filter.DependsOnTime()
	var journeys []network.Span
	for i := 0; i < len(positions); {
		end := i + 1
		for !apart && end < len(positions) && positions[end] == positions[end-1]+1 {
			end++
		}
		if i == 0 || p.filter.DependsOnTime() {
			journeys = w.journeysAt(positions[i])
		}
		columns := network.Span{Start: int(positions[i]), End: int(positions[end-1]) + 1}
		for _, rows := range journeys {
			w.sumDays(w.grid.slotOffset(i), rows, columns)
		}
		i = end
	}
}

// sumDays cuts a window at the ends of days, if the grid tells days apart.
func (w *worker) sumDays(offset int, rows, columns network.Span) {
	if len(w.grid.runs) == 1 {
		w.sumWindow(offset, rows, columns)
		return
	}
	firstRows := w.net.FirstRows(w.selection.line)
	for day := w.net.DayOf(w.selection.line, rows.Start); rows.Len() > 0; day++ {
		end := min(rows.End, int(firstRows[day+1]))
		w.sumWindow(offset+w.grid.dayOffset(day), network.Span{Start: rows.Start, End: end}, columns)
		rows.Start = end
	}
}

func (w *worker) sumWindow(cell int, rows, columns network.Span) {
	journeys := rows.Len()
	if existing := w.tableRows(); existing != nil {
		journeys = existing.count(rows.Start, rows.End) // the others have only zeros
	}
	if journeys == 0 {
		return
	}
	w.grid.counts[cell] += int64(journeys*columns.Len()) * w.selection.weight
	for i, measure := range w.plan.Measures {
		if measure.Function == scan.Sum {
			w.grid.measures[i][cell] += w.countRange(measure.Column, rows, columns)
		}
	}
}

func (w *worker) countRange(column scan.Column, rows, columns network.Span) (sum int64) {
	if column == scan.Load {
		for position := columns.Start; position < columns.End; position++ {
			sum += w.matrices.SumLoads(rows.Start, rows.End, position)
		}
		w.counts[scan.CountRange] += 2 * int64(columns.Len())
		return sum
	}
	m := &w.matrices.Boardings
	if column == scan.Alightings {
		m = &w.matrices.Alightings
	}
	w.counts[scan.CountRange]++
	return m.CountRange(rows.Start, rows.End, columns.Start, columns.End)
}
