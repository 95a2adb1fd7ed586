package system

import (
	"slices"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

func isTrueArray(t *sqltype.Type) bool { return t.Elem != nil && t.Elem.Array == t }

func isPseudo(t *sqltype.Type) bool {
	return t.Category == sqltype.Record.Category || t == sqltype.Unknown || t.Elem == sqltype.Record
}

func byValue(t *sqltype.Type) bool { return t.Len > 0 && t.Len <= 8 }

func alignment(t *sqltype.Type) string {
	switch {
	case isTrueArray(t):
		return pick(alignment(t.Elem) == "d", "d", "i")
	case t.Len == 1, t == sqltype.Name, t == sqltype.Unknown:
		return "c"
	case t.Len == 2:
		return "s"
	case t.Len == 8, t == sqltype.Interval, isPseudo(t) && t.Len < 0:
		return "d"
	}
	return "i"
}

func storage(t *sqltype.Type) string {
	switch {
	case t == sqltype.Numeric:
		return "m"
	case t.Len == -1 && t.FirstSubscript() != 0:
		return "x"
	}
	return "p"
}

var transferSuffixes = []string{"in", "out", "recv", "send"}

// transferFunction names a type's input or output function. Drivers recognise arrays by these names.
func transferFunction(t *sqltype.Type, suffix string) string {
	underscored := []*sqltype.Type{sqltype.JSON, sqltype.JSONB, sqltype.NodeTree, sqltype.Interval, sqltype.Numeric}
	switch {
	case isTrueArray(t):
		return "array_" + suffix
	case t.Category == sqltype.Date.Category, t.Category == sqltype.Record.Category, slices.Contains(underscored, t):
		return t.Name + "_" + suffix
	}
	return t.Name + suffix
}

func typeRows() []row {
	return each(sqltype.All(), func(t *sqltype.Type) row {
		r := row{
			"oid": t.OID, "typname": t.Name, "typnamespace": catalogOID, "typowner": ownerOID, "typlen": t.Len, "typbyval": byValue(t),
			"typtype": pick(isPseudo(t), "p", "b"), "typcategory": pick(t.Elem == sqltype.Record, "P", string(t.Category)),
			"typispreferred": t.Preferred, "typisdefined": true, "typdelim": ",", "typalign": alignment(t), "typstorage": storage(t),
			"typtypmod": -1, "typcollation": collation(t),
		}
		for i, column := range []string{"typinput", "typoutput", "typreceive", "typsend"} {
			r[column] = procsNamed(transferFunction(t, transferSuffixes[i]))[0].oid
		}
		if t.Elem != nil {
			r["typelem"] = t.Elem.OID
		}
		if t.Array != nil {
			r["typarray"] = t.Array.OID
		}
		return r
	})
}

// castRows leaves out, as PostgreSQL does, the casts that follow from others: of arrays, and through text.
func castRows() []row {
	var rows []row
	for _, from := range sqltype.All() {
		for _, to := range sqltype.All() {
			_, context, found := sqlfunc.FindCast(from, to)
			throughText := context != sqlfunc.Implicit && (from.Category == sqltype.Text.Category) != (to.Category == sqltype.Text.Category)
			if found && from != to && from.Elem == nil && !isPseudo(from) && !throughText {
				rows = append(rows, row{
					"oid": 10000 + len(rows), "castsource": from.OID, "casttarget": to.OID, "castcontext": "iae"[context : context+1], "castmethod": "i",
				})
			}
		}
	}
	return rows
}
