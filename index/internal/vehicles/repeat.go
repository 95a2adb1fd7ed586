package vehicles

import (
	"slices"

	"ridewire/internal/scan"
)

// canRepeatDays reports whether a large plan reads only the schedule, so that days with the same timetables have
// the same groups but for their dates and times.
func (p *plan) canRepeatDays() bool {
	return p.method == byCells && p.cost > workerCost && p.Top == nil && p.keys.Meets(dayColumns) && !p.filter.CutsDays() &&
		!(p.reads() | p.conditions).Meets(matrixColumns)
}

// repeatDays scans one of each set of like days, and writes its groups out for each day of the set.
func (s *scanner) repeatDays(p *plan) {
	var sets [][]int
	for _, days := range p.days {
		for day := days.Start; day < days.End; day++ {
			if i := slices.IndexFunc(sets, func(set []int) bool { return s.areAlike(p, set[0], day) }); i >= 0 {
				sets[i] = append(sets[i], day)
			} else {
				sets = append(sets, []int{day})
			}
		}
	}
	s.flushOutputs()
	for _, s.likeDays = range sets {
		s.share(p.narrowed(p.lines, s.likeDays[0]), len(p.lines), (*worker).groupLine)
		s.flushOutputs()
	}
	s.likeDays = nil
}

func (x *Index) areAlike(p *plan, day, other int) bool {
	if p.Table != scan.Journeys && (x.HasCounts(day) || x.HasCounts(other)) {
		return false
	}
	return !slices.ContainsFunc(p.lines, func(line int32) bool {
		return x.net.TimetableID(int(line), day) != x.net.TimetableID(int(line), other)
	})
}
