package system

import (
	"slices"
	"strings"
	"sync"

	"ridewire/catalog/internal/names"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

// proc is a row of pg_proc.
type proc struct {
	*sqlfunc.Func
	oid    int64
	schema string
}

const firstProcOID = 7000

// procs lists every function that can be called, then the types' input and output functions, which cannot.
var procs = sync.OnceValue(func() []proc {
	var all []proc
	for _, f := range slices.Concat(sqlfunc.All(), declared, transferFunctions()) {
		all = append(all, proc{f, firstProcOID + int64(len(all)), schemaOf(f.Name)})
	}
	return all
})

func transferFunctions() []*sqlfunc.Func {
	var all []*sqlfunc.Func
	for _, t := range sqltype.All() {
		value := pick(isTrueArray(t), sqltype.AnyArray, t)
		for _, suffix := range transferSuffixes {
			f := &sqlfunc.Func{Name: transferFunction(t, suffix), Args: []*sqltype.Type{value}, Returns: sqltype.Text}
			if suffix == "in" || suffix == "recv" {
				f.Args[0], f.Returns = f.Returns, value
			}
			if !slices.ContainsFunc(all, func(other *sqlfunc.Func) bool { return other.Name == f.Name }) {
				all = append(all, f)
			}
		}
	}
	return all
}

func procsNamed(name string) []proc {
	var found []proc
	for _, p := range procs() {
		if p.Name == name {
			found = append(found, p)
		}
	}
	return found
}

func procByOID(oid int64) (proc, bool) {
	if i := oid - firstProcOID; i >= 0 && i < int64(len(procs())) {
		return procs()[i], true
	}
	return proc{}, false
}

func (p proc) aggregates() bool { return p.Kind == sqlfunc.Aggregate || p.Kind == sqlfunc.OrderedSet }

func (p proc) result() string {
	return pick(p.Kind == sqlfunc.SetReturning, "SETOF ", "") + p.Returns.SQLName
}

// arguments returns the list between the parentheses of the function's declaration.
func (p proc) arguments(withDefaults bool, env *sqltype.Env) string {
	var list strings.Builder
	for i, t := range p.Args {
		switch {
		case p.Kind == sqlfunc.OrderedSet && i == p.DirectArgs:
			list.WriteString(pick(i > 0, " ", "") + "ORDER BY ")
		case i > 0:
			list.WriteString(", ")
		}
		if p.Variadic && i == len(p.Args)-1 {
			list.WriteString("VARIADIC ")
		}
		if i < len(p.ArgNames) {
			list.WriteString(p.ArgNames[i] + " ")
		}
		list.WriteString(names.FormatType(t, -1))
		if j := i - len(p.Args) + len(p.Defaults); withDefaults && j >= 0 && p.Defaults[j] != nil {
			list.WriteString(" DEFAULT " + sqltype.Format(t, p.Defaults[j], env))
		}
	}
	return list.String()
}

func procRows() []row {
	return each(procs(), func(p proc) row {
		argTypes := make([]uint32, len(p.Args))
		for i, t := range p.Args {
			argTypes[i] = t.OID
		}
		r := row{
			"oid": p.oid, "proname": p.Name, "pronamespace": names.Schemas[p.schema], "proowner": ownerOID, "prolang": internalLanguageOID,
			"procost": 1.0, "prorows": pick(p.Kind == sqlfunc.SetReturning, 1000.0, 0), "prosrc": p.Name,
			"prokind": pick(p.aggregates(), "a", pick(p.Kind == sqlfunc.Window, "w", "f")), "proretset": p.Kind == sqlfunc.SetReturning,
			"proisstrict": !p.CalledOnNull, "provolatile": pick(p.Volatile, "v", "s"), "proparallel": "s",
			"pronargs": len(p.Args), "pronargdefaults": len(p.Defaults), "prorettype": p.Returns.OID, "proargtypes": array(argTypes...),
			"proargnames": when(p.ArgNames != nil, array(p.ArgNames...)),
		}
		if p.Variadic {
			r["provariadic"] = argTypes[len(argTypes)-1]
		}
		return r
	})
}

func aggregateRows() []row {
	return each(slices.DeleteFunc(slices.Clone(procs()), func(p proc) bool { return !p.aggregates() }), func(p proc) row {
		return row{
			"aggfnoid": p.oid, "aggkind": pick(p.Kind == sqlfunc.OrderedSet, "o", "n"), "aggnumdirectargs": p.DirectArgs,
			"aggfinalmodify": "r", "aggmfinalmodify": "r",
		}
	})
}

func operatorRows() []row {
	var rows []row
	for i, f := range allOperators() {
		r := row{
			"oid": firstProcOID + i, "oprname": f.Name, "oprnamespace": catalogOID, "oprowner": ownerOID, "oprkind": "l",
			"oprright": f.Args[len(f.Args)-1].OID, "oprresult": f.Returns.OID,
		}
		if len(f.Args) == 2 {
			r["oprkind"], r["oprleft"] = "b", f.Args[0].OID
		}
		rows = append(rows, r)
	}
	return append(rows, row{ // the one comparison that other rows of the catalog refer to
		"oid": textEqualOID, "oprname": "=", "oprnamespace": catalogOID, "oprowner": ownerOID, "oprkind": "b",
		"oprleft": sqltype.Text.OID, "oprright": sqltype.Text.OID, "oprresult": sqltype.Bool.OID,
	})
}

func allOperators() []*sqlfunc.Func {
	var all []*sqlfunc.Func
	for symbol := range strings.FieldsSeq("+ - * / % ^ |/ ||/ @ & | # ~ << >> || ^@ ~~ !~~ ~~* !~~* ~* !~ !~* @> <@ && -> ->> #> #>> #- ? ?| ?&") {
		all = append(all, sqlfunc.Operators(symbol)...)
	}
	return all
}
