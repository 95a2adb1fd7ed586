package sqlfunc

import (
	"slices"

	"ridewire/internal/sql/sqltype"
)

// A standing is where a value would fall among a group's rows.
type standing struct{ before, distinctBefore, equal, total int64 }

func init() {
	for signature, rank := range map[string]func(standing) value{
		"rank(any...) int8":           func(s standing) value { return s.before + 1 },
		"dense_rank(any...) int8":     func(s standing) value { return s.distinctBefore + 1 },
		"percent_rank(any...) float8": func(s standing) value { return float64(s.before) / float64(max(s.total, 1)) },
		"cume_dist(any...) float8":    func(s standing) value { return float64(s.before+s.equal+1) / float64(s.total+1) },
	} {
		orderedSet(signature, func(c *Call, direct []value, rows []WeightedRow) (value, error) {
			// Only the rows themselves show whether NULLs sort first, and they do not when all are NULL.
			if len(direct) > 1 || direct[0] == nil || len(rows) > 0 && rows[0].Args[0] == nil && rows[len(rows)-1].Args[0] == nil {
				return nil, errUnsupported("ranking WITHIN GROUP by several keys, of NULL or among only NULLs is not supported").
					WithHint("Count the rows that come first with count(*) FILTER (WHERE ...).")
			}
			return rank(standingOf(direct[0], rows, c.Descending)), nil
		})
	}
}

func standingOf(v value, rows []WeightedRow, descending bool) (s standing) {
	leadingNulls := slices.IndexFunc(rows, func(row WeightedRow) bool { return row.Args[0] != nil })
	for i, row := range rows {
		s.total += row.Weight
		switch order := sqltype.Compare(row.Args[0], v); {
		case order == 0:
			s.equal += row.Weight
		case i < leadingNulls || row.Args[0] != nil && (order > 0) == descending:
			s.before += row.Weight
			s.distinctBefore += boolInt(i == 0 || sqltype.Compare(rows[i-1].Args[0], row.Args[0]) != 0)
		}
	}
	return s
}
