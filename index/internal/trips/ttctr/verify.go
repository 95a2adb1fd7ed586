package ttctr

import "errors"

// Verify checks each structure, and that the rows make whole trips on journeys of the network.
func (x *Index) Verify() error {
	if err := errors.Join(x.used.Verify(), x.csa.Verify(), x.days.Verify(), x.verifyAttributes()); err != nil {
		return err
	}
	days := x.decodeDays()
	for role := range roleCount {
		if err := x.verifySteps(role, days); err != nil {
			return err
		}
	}
	return x.verifyTrips()
}

const verifyBatch = 1 << 14

func (x *Index) decodeDays() []uint16 {
	var r Reader
	r.Reset(x)
	days := make([]uint16, 0, x.csa.Len())
	for len(days) < cap(days) {
		r.begin([]Span{{Start: len(days), End: min(len(days)+verifyBatch, cap(days))}}, nil)
		r.findDays(nil)
		days = append(days, r.Day...)
	}
	return days
}

// verifySteps checks where Ψ leads from the rows of a role.
func (x *Index) verifySteps(role Role, days []uint16) error {
	alightings := Span{Start: x.firstRows[Change], End: x.csa.Len()}
	targets := [...]Span{Origin: alightings, Reboarding: alightings, Change: x.Rows(Reboarding), Destination: x.Rows(Origin)}[role]
	selection := Selection{Fields: BoardingField | AlightingField}
	if !role.Boards() {
		selection.Fields |= NumberField
	}
	var r Reader
	r.Reset(x)
	n, all := x.Network, x.Rows(role)
	for start := all.Start; start < all.End; start += verifyBatch {
		r.Step(role, []Span{{Start: start, End: min(start+verifyBatch, all.End)}}, &selection)
		for i, partner := range r.partners {
			day := int(days[start+i])
			line, _ := n.Slot(int(r.Boarding[i]))
			switch {
			case int(partner) < targets.Start || int(partner) >= targets.End:
				return errors.New("a trip's boardings and alightings do not alternate")
			case day >= n.DayCount() || int(days[partner]) != day:
				return errors.New("a trip is not on one of the segment's dates")
			case role.Boards() && (r.Alighting[i] <= r.Boarding[i] || int(r.Alighting[i]) >= n.FirstSlot(line+1)):
				return errors.New("a leg does not alight further along its line")
			case !role.Boards() && uint(r.Number[i]) >= uint(len(n.Timetable(line, day))):
				return errors.New("a leg is on a journey that does not run")
			}
		}
	}
	return nil
}

// verifyTrips checks that each walk from an origin comes back to it, and that the walks cover every row.
func (x *Index) verifyTrips() error {
	var found shape
	legs, strays := 0, 0
	x.eachBatchOfLegs(nil, func(r *Reader) {
		legs += r.Len
		r.follow(r.partners, r.partners)
		for i, leg := range r.Leg {
			if i+1 == r.Len || r.Leg[i+1] == 0 {
				found.add(int(leg) + 1)
				if r.partners[i] != uint32(r.Trip[i]) {
					strays++
				}
			}
		}
	})
	if strays > 0 || legs != x.LegCount() || found != x.shape {
		return errors.New("the cycles of Ψ are not the trips")
	}
	return nil
}
