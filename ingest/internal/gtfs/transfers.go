package gtfs

import (
	"cmp"
	"slices"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

var transfersFile = &file{name: "transfers", Schema: tabular.Schema{Fields: []string{
	"from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", "from_route_id", "to_route_id", "from_trip_id", "to_trip_id",
}}}

// transferRow is a row of transfers.txt. Its ids have the feed's prefix, and may be stations'.
type transferRow struct {
	from, to string
	transit.Transfer
	isForSome bool // routes or trips
}

// readTransfers keeps the rows about stops. One for certain routes or trips only shows that there is a way between two.
func (r *reader) readTransfers() error {
	const from, to, kind, seconds, firstCondition = 0, 1, 2, 3, 4
	const timed, forbidden = 1, 3
	return r.scan(transfersFile, func(row *tabular.Row) error {
		v := values{row: row}
		t := transferRow{from: r.prefix + row.Text(from), to: r.prefix + row.Text(to)}
		transferType := v.optionalInt(kind)
		t.Seconds, t.IsForbidden = v.optionalInt(seconds), transferType == forbidden
		for field := tabular.Field(firstCondition); int(field) < len(transfersFile.Fields); field++ {
			t.isForSome = t.isForSome || len(row.Bytes(field)) > 0
		}
		if transferType == timed {
			t.Seconds = 0
		}
		switch {
		case v.err != nil, t.Seconds != transit.Absent && (t.Seconds < 0 || t.Seconds > transit.SecondsPerDay):
			r.warnings.Count("rows of transfers.txt that cannot be read, and were skipped", row.Place())
		case transferType > forbidden, t.isForSome && (t.IsForbidden || t.from == t.to):
		default:
			r.part.transfers = append(r.part.transfers, t)
		}
		return nil
	})
}

// assembleTransfers gives each pair of stops the most particular row about it: a platform's wins over its station's.
func (f *Feed) assembleTransfers() {
	type member struct{ stop, vagueness int32 }
	members := map[string][]member{}
	for i, stop := range f.Schedule.Stops {
		members[stop.ID] = append(members[stop.ID], member{int32(i), 0})
		if stop.ParentStation != "" {
			members[stop.ParentStation] = append(members[stop.ParentStation], member{int32(i), 1})
		}
	}
	type ranked struct {
		transit.Transfer
		vagueness int32
	}
	var all []ranked
	for _, part := range f.Parts {
		for _, row := range part.transfers {
			for _, from := range members[row.from] {
				for _, to := range members[row.to] {
					t := ranked{row.Transfer, from.vagueness + to.vagueness}
					t.From, t.To = from.stop, to.stop
					if row.isForSome {
						t.vagueness += 3
					}
					if t.IsForbidden {
						t.Seconds = transit.SecondsPerDay
					}
					all = append(all, t)
				}
			}
		}
	}
	slices.SortFunc(all, func(a, b ranked) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.vagueness, b.vagueness), cmp.Compare(b.Seconds, a.Seconds))
	})
	for _, t := range slices.CompactFunc(all, func(a, b ranked) bool { return a.From == b.From && a.To == b.To }) {
		f.Transfers = append(f.Transfers, t.Transfer)
	}
}
