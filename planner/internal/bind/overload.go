package bind

import (
	"slices"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

// candidate is an overload with the declared type of each of a call's arguments.
type candidate struct {
	f     *sqlfunc.Func
	types []*sqltype.Type
	// places, for a call with named arguments, holds each one's position among the function's.
	places []int
}

// choose picks an overload by the rules of PostgreSQL's chapter on type conversion. It returns none when none
// fits, and several when the call is ambiguous. It reorders its argument.
func choose(candidates []candidate, args []*sqltype.Type) []candidate {
	for i, c := range candidates {
		if slices.Equal(c.types, args) {
			return candidates[i : i+1]
		}
	}
	candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return !accepts(c.types, args) })
	candidates = keepBest(candidates, args, func(declared, arg *sqltype.Type) bool { return declared.OID == arg.OID })
	candidates = keepBest(candidates, args, func(declared, arg *sqltype.Type) bool {
		return declared.OID == arg.OID || declared.Preferred && declared.Category == arg.Category
	})
	if len(candidates) > 1 {
		candidates = byCategoryOfUnknowns(candidates, args)
	}
	if len(candidates) > 1 {
		candidates = byTypeOfKnowns(candidates, args)
	}
	return candidates
}

func accepts(declared, args []*sqltype.Type) bool {
	polymorphic := false
	for i, t := range declared {
		if t.Kind == sqltype.PseudoKind {
			polymorphic = true
		} else if !convertsImplicitly(args[i], t) {
			return false
		}
	}
	if polymorphic {
		_, consistent := bindPseudoTypes(declared, args)
		return consistent
	}
	return true
}

// keepBest keeps the candidates for which most of the arguments of known type pass a test.
func keepBest(candidates []candidate, args []*sqltype.Type, test func(declared, arg *sqltype.Type) bool) []candidate {
	kept, best := candidates[:0], 0
	for _, c := range candidates {
		score := 0
		for i, arg := range args {
			if arg != sqltype.Unknown && test(c.types[i], arg) {
				score++
			}
		}
		if score > best {
			kept, best = kept[:0], score
		}
		if score == best {
			kept = append(kept, c)
		}
	}
	return kept
}

// byCategoryOfUnknowns takes each untyped argument to be a string if any candidate allows it, or else of the one
// category that all expect, and favours that category's preferred type.
func byCategoryOfUnknowns(candidates []candidate, args []*sqltype.Type) []candidate {
	kept := slices.Clone(candidates)
	for i, arg := range args {
		if arg != sqltype.Unknown {
			continue
		}
		category := candidates[0].types[i].Category
		if slices.ContainsFunc(candidates, func(c candidate) bool { return c.types[i].Category == sqltype.Text.Category }) {
			category = sqltype.Text.Category
		} else if slices.ContainsFunc(candidates, func(c candidate) bool { return c.types[i].Category != category }) {
			return candidates
		}
		preferred := slices.ContainsFunc(candidates, func(c candidate) bool { return c.types[i].Category == category && c.types[i].Preferred })
		kept = slices.DeleteFunc(kept, func(c candidate) bool { return c.types[i].Category != category || preferred && !c.types[i].Preferred })
	}
	if len(kept) == 0 {
		return candidates
	}
	return kept
}

// byTypeOfKnowns takes untyped arguments to have the type of the others, when those all have one.
func byTypeOfKnowns(candidates []candidate, args []*sqltype.Type) []candidate {
	known := slices.Compact(slices.DeleteFunc(slices.Clone(args), func(t *sqltype.Type) bool { return t == sqltype.Unknown }))
	if len(known) != 1 {
		return candidates
	}
	assumed := slices.Repeat(known, len(args))
	if kept := slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return !accepts(c.types, assumed) }); len(kept) == 1 {
		return kept
	}
	return candidates
}
