package bind

import (
	"slices"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// pseudoTypes is what the two families of pseudo-types stand for in one call; nil where no argument tells.
type pseudoTypes struct {
	element, array *sqltype.Type
	compatible     *sqltype.Type
}

func bindPseudoTypes(declared, args []*sqltype.Type) (bound pseudoTypes, consistent bool) {
	var compatible []*sqltype.Type
	for i, arg := range args {
		t := declared[i]
		switch {
		case t == sqltype.AnyCompatible, t == sqltype.AnyCompatibleArray && arg == sqltype.Unknown:
			compatible = append(compatible, arg)
		case arg == sqltype.Unknown:
		case arg.Elem == nil && (t == sqltype.AnyArray || t == sqltype.AnyCompatibleArray), arg.Elem != nil && t == sqltype.AnyNonArray:
			return bound, false
		case t == sqltype.AnyCompatibleArray:
			compatible = append(compatible, arg.Elem)
		case t == sqltype.AnyArray, t == sqltype.AnyElement, t == sqltype.AnyNonArray:
			if t == sqltype.AnyArray {
				if bound.array != nil && bound.array.OID != arg.OID {
					return bound, false
				}
				bound.array, arg = arg, arg.Elem
			}
			if bound.element != nil && bound.element.OID != arg.OID {
				return bound, false
			}
			bound.element = arg
		}
	}
	if compatible != nil {
		bound.compatible = sharedType(compatible)
	}
	return bound, compatible == nil || bound.compatible != nil
}

// actualType replaces the pseudo-types in a declared type.
func (b *binder) actualType(declared *sqltype.Type, bound pseudoTypes, location int32) *sqltype.Type {
	switch declared {
	case sqltype.AnyCompatible:
		return bound.compatible
	case sqltype.AnyCompatibleArray:
		return b.arrayOf(bound.compatible, location)
	case sqltype.AnyElement, sqltype.AnyNonArray, sqltype.AnyArray:
		switch {
		case bound.element == nil:
			panic(sqlerr.New(sqlerr.DatatypeMismatch, "could not determine polymorphic type because input has type unknown"))
		case declared != sqltype.AnyArray:
			return bound.element
		case bound.array != nil:
			return bound.array
		}
		return b.arrayOf(bound.element, location)
	}
	if !slices.ContainsFunc(declared.Fields, func(f sqltype.Field) bool { return f.Type.Kind == sqltype.PseudoKind }) {
		return declared
	}
	fields := slices.Clone(declared.Fields)
	for i := range fields {
		fields[i].Type = b.actualType(fields[i].Type, bound, location)
	}
	return sqltype.RecordOf(fields)
}

// apply returns the call of a chosen overload, with its arguments converted.
func (b *binder) apply(c candidate, args []operand, location int32) *plan.Expr {
	var bound pseudoTypes
	if slices.ContainsFunc(c.types, func(t *sqltype.Type) bool { return t.Kind == sqltype.PseudoKind }) {
		bound, _ = bindPseudoTypes(c.types, typesOf(args))
	}
	f := c.f
	b.checkCaseFolding(f, args, location)
	exprs := make([]*plan.Expr, max(len(args), len(f.Args)))
	for i, arg := range args {
		place := i
		if c.places != nil {
			place = c.places[i]
		}
		if c.types[i] == sqltype.Any {
			exprs[place] = b.anyValue(arg)
		} else {
			exprs[place] = b.cast(arg, b.actualType(c.types[i], bound, location))
		}
	}
	for i, e := range exprs {
		if e == nil {
			exprs[i] = plan.NewConst(b.actualType(f.Args[i], bound, location), f.Defaults[i-len(f.Args)+len(f.Defaults)])
		}
	}
	if f.Volatile {
		b.volatiles++
	}
	return &plan.Expr{Op: plan.Call, Func: f, Type: b.actualType(f.Returns, bound, location), Args: exprs}
}
