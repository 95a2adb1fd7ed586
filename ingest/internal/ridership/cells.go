package ridership

import (
	"cmp"
	"slices"

	"ridewire/internal/transit"
)

// cell is all that was counted at one call, before rounding.
type cell struct {
	journey                     int32
	position                    uint16
	boardings, alightings, load people
	rows                        []countRecord
}

// addCounts adds up the date's rows of counts.
func (a *assembler) addCounts() (err error) {
	if a.countRecords.items, err = a.reader.counts.Load(a.date.Date, a.countRecords.items); err != nil {
		return err
	}
	a.countRecords.items = withoutRepeatedInputs(a, a.countRecords.items, func(c *countRecord) (rowID, bool) { return c.row, true })
	a.matchRuns(a.countRecords.items)
	records := a.countRecords.sort(len(a.runs), func(c *countRecord) int { return int(a.journeyOf[c.run]) },
		func(x, y countRecord) int {
			return cmp.Or(cmp.Compare(x.position, y.position), cmp.Compare(x.row, y.row))
		})
	a.cells = a.cells[:0]
	for journey := range stretches(records, func(x, y *countRecord) bool { return x.run == y.run }) {
		if err := a.addJourney(a.withoutOverlap(journey)); err != nil {
			return err
		}
	}
	a.storeCells()
	return nil
}

// withoutOverlap drops a journey's rows that an earlier file has too, with every value equal. Files that also differ
// at a call are no overlapping exports but, say, those of two doors, and all their rows add up. It also drops
// the passenger events of a vehicle whose totals another table has.
func (a *assembler) withoutOverlap(rows []countRecord) []countRecord {
	if !slices.ContainsFunc(rows, func(c countRecord) bool { return c.row.input() != rows[0].row.input() }) {
		return rows
	}
	isRepeat, differs := a.findTwins(rows)
	isEvent, hasTotals := func(c countRecord) bool { return a.reader.inputs[c.row.input()].isEvents }, map[uint32]bool{}
	for _, c := range rows {
		hasTotals[c.vehicle] = hasTotals[c.vehicle] || !isEvent(c)
	}
	return slices.DeleteFunc(rows, func(c countRecord) bool {
		goes := isRepeat[c.row] && !differs[c.row.input()] || isEvent(c) && hasTotals[c.vehicle]
		if goes {
			a.noteRepeat(c.row, c.day)
		}
		return goes
	})
}

// findTwins returns the rows that an earlier file has too, and the inputs that differ from an earlier one at some call.
func (a *assembler) findTwins(rows []countRecord) (isRepeat map[rowID]bool, differs map[int]bool) {
	isRepeat, differs = map[rowID]bool{}, map[int]bool{}
	for call := range stretches(rows, sameCall) {
		for i, c := range call {
			twins, rivals, own := 0, 0, 0
			for _, earlier := range call[:i] {
				isAlike := earlier.boardings == c.boardings && earlier.alightings == c.alightings && earlier.load == c.load && earlier.seconds == c.seconds
				switch {
				case earlier.vehicle != c.vehicle:
				case earlier.row.input() != c.row.input() && isAlike && !isRepeat[earlier.row]:
					twins++
				case earlier.row.input() != c.row.input():
					rivals++
				case isAlike:
					own++
				}
			}
			isRepeat[c.row] = own < twins
			if twins == 0 && rivals > 0 && !a.reader.inputs[c.row.input()].isEvents {
				differs[c.row.input()] = true
			}
		}
	}
	return isRepeat, differs
}

func sameCall(x, y *countRecord) bool { return x.position == y.position }

// vehicleLoad follows one vehicle along a journey.
type vehicleLoad struct {
	vehicle   uint32
	load, net people // the second has no regard for reported loads
	// reported is the last load that its rows give for the current call, and rows counts those.
	reported people
	rows     int
}

// addJourney makes the cells of one journey's rows. A load is that of all its vehicles together.
func (a *assembler) addJourney(rows []countRecord) error {
	tally := a.reader.tally
	var vehicles []vehicleLoad
	for call := range stretches(rows, sameCall) {
		c := cell{journey: a.journeyOf[call[0].run], position: call[0].position, rows: call[:0]}
		for _, row := range call {
			if max(c.boardings+row.boardings, c.alightings+row.alightings) > maxPassengers*onePerson {
				if err := tally.rejectLater(row.row, hugeCount); err != nil {
					return err
				}
				continue
			}
			i := slices.IndexFunc(vehicles, func(v vehicleLoad) bool { return v.vehicle == row.vehicle })
			if i < 0 {
				i, vehicles = len(vehicles), append(vehicles, vehicleLoad{vehicle: row.vehicle, reported: noLoad})
			}
			a.addRow(&vehicles[i], &row)
			row.day = a.calendarDay(row.row, row.day, c.journey, c.position)
			a.own(row.row, row.day)
			c.boardings, c.alightings, c.rows = c.boardings+row.boardings, c.alightings+row.alightings, append(c.rows, row)
		}
		if len(c.rows) > 0 {
			c.load = leave(vehicles)
			a.cells = append(a.cells, c)
		}
	}
	return nil
}

func (a *assembler) addRow(v *vehicleLoad, row *countRecord) {
	tally, in, change := a.reader.tally, a.reader.inputs[row.row.input()], row.boardings-row.alightings
	tally.CountRows++
	if v.rows > 0 && !in.isEvents {
		tally.repeatedCalls.noteRow(row.row)
	}
	v.rows, v.load, v.net = v.rows+1, v.load+change, v.net+change
	if row.load != noLoad {
		v.reported = row.load
	}
	// An assumed load has had the change added, so one that was on leaving has it twice.
	if row.isLoadAssumed && change != 0 && row.load == v.net {
		in.loadsOnArriving++
	} else if row.isLoadAssumed && change != 0 && row.load == v.net+change {
		in.loadsOnLeaving++
	}
}

// leave ends a call, and returns the load on leaving it, if any vehicle reported its own.
func leave(vehicles []vehicleLoad) people {
	total, isReported := people(0), false
	for i := range vehicles {
		v := &vehicles[i]
		if v.reported != noLoad {
			v.load, isReported = v.reported, true
		}
		total, v.reported, v.rows = total+v.load, noLoad, 0
	}
	if !isReported {
		return noLoad
	}
	const most = 2 * maxPassengers * 1000 * onePerson // fits a Count
	return min(max(total, -most), most)
}

// storeCells gives the day its counts, in whole people.
func (a *assembler) storeCells() {
	day, tally := a.date, a.reader.tally
	var before [2]people
	for i := range a.cells {
		c := &a.cells[i]
		before[0], before[1] = before[0]+c.boardings, before[1]+c.alightings
		tally.hasFractions = tally.hasFractions || c.boardings.fraction()+c.alightings.fraction() != 0
	}
	a.roundCells()
	var after [2]int64
	for i := range a.cells {
		c := &a.cells[i]
		count := transit.Count{Journey: c.journey, Position: c.position, Boardings: int32(c.boardings.nearest()), Alightings: int32(c.alightings.nearest()), Load: transit.Absent}
		if c.load != noLoad {
			count.Load = int32(c.load.nearest())
		}
		day.Counts, after[0], after[1] = append(day.Counts, count), after[0]+int64(count.Boardings), after[1]+int64(count.Alightings)
		a.addStrays(count, c.rows)
	}
	tally.boardings.add(before[0], after[0])
	tally.alightings.add(before[1], after[1])
	for journey := range stretches(day.Counts, func(x, y *transit.Count) bool { return x.Journey == y.Journey }) {
		a.checkLoads(journey)
	}
}

// addStrays notes the parts of a count that were recorded on other days than that of the call.
func (a *assembler) addStrays(left transit.Count, rows []countRecord) {
	scheduled := a.scheduledDay(left.Journey, left.Position)
	isOwn := func(c countRecord) bool { return c.day == scheduled || c.day == transit.WholeDate }
	hasOwn := slices.ContainsFunc(rows, isOwn)
	rows = slices.DeleteFunc(rows, isOwn)
	for i, row := range rows {
		stray := transit.StrayCount{Journey: left.Journey, Position: left.Position, Day: row.day, Boardings: left.Boardings, Alightings: left.Alightings}
		if hasOwn || i < len(rows)-1 {
			stray.Boardings, stray.Alightings = min(left.Boardings, int32(row.boardings.nearest())), min(left.Alightings, int32(row.alightings.nearest()))
		}
		left.Boardings, left.Alightings = left.Boardings-stray.Boardings, left.Alightings-stray.Alightings
		a.date.StrayCounts = append(a.date.StrayCounts, stray)
	}
}

// checkLoads follows the load along one journey.
func (a *assembler) checkLoads(counts []transit.Count) {
	tally, hops := a.reader.tally, len(a.stopsOf(a.runs[counts[0].Journey]))-1
	net, load, belowZero := int64(0), int64(0), false
	for _, count := range counts {
		change := int64(count.Boardings - count.Alightings)
		net, load = net+change, load+change
		if count.Load != transit.Absent {
			load = int64(count.Load)
		}
		belowZero = belowZero || load < 0 && int(count.Position) < hops
	}
	tally.CountedJourneys++
	if net != 0 {
		tally.Unbalanced++
	}
	if belowZero {
		tally.BelowZero++
	}
}
