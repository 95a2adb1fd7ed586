package bind

import (
	"slices"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// sameType reports whether two types hold the same values. Records may name their fields differently.
func sameType(a, b *sqltype.Type) bool {
	switch {
	case a == b:
		return true
	case a.OID != b.OID:
		return false
	case a.Elem != nil:
		return sameType(a.Elem, b.Elem)
	}
	return slices.EqualFunc(a.Fields, b.Fields, func(x, y sqltype.Field) bool { return sameType(x.Type, y.Type) })
}

func converts(from, to *sqltype.Type, context sqlfunc.CastContext) bool {
	if from.OID == to.OID || from == sqltype.Unknown {
		return true
	}
	_, needs, found := sqlfunc.FindCast(from, to)
	return found && needs <= context
}

func convertsImplicitly(from, to *sqltype.Type) bool { return converts(from, to, sqlfunc.Implicit) }

// cast converts an operand to a type that it is known to convert to.
func (b *binder) cast(o operand, to *sqltype.Type) *plan.Expr {
	switch {
	case o.Type == sqltype.Unknown:
		return b.giveType(o, to)
	case sameType(o.Type, to), o.Type.OID == to.OID && (to == sqltype.Record || to == sqltype.Record.Array):
		return o.Expr
	case o.Type.OID == to.OID:
		return b.reshape(o, to)
	case o.Op == plan.Const && plan.IsInteger(o.Type) && plan.IsInteger(to) && o.Type.Len < to.Len:
		return plan.NewConst(to, o.Value)
	}
	f, _, _ := sqlfunc.FindCast(o.Type, to)
	return &plan.Expr{Op: plan.Call, Func: f, Type: to, Args: []*plan.Expr{o.Expr}}
}

// giveType reads a literal as a type, or settles a parameter's type.
func (b *binder) giveType(o operand, to *sqltype.Type) *plan.Expr {
	switch {
	case o.Op == plan.Const && o.Value == nil:
		return plan.NewConst(to, nil)
	case o.Op == plan.Const && to == sqltype.Text:
		return plan.NewConst(to, o.Value)
	case to.OID == sqltype.Record.OID || to.OID == sqltype.Record.Array.OID:
		panic(b.errorAt(o.location(), sqlerr.FeatureNotSupported, "input of anonymous composite types is not implemented"))
	case o.Op == plan.Const:
		return b.parse(to, o.Value.(string), o.location())
	}
	if known := b.params[o.Index]; known != nil && known != sqltype.Unknown && known != to {
		err := b.errorAt(o.location(), sqlerr.AmbiguousParameter, "inconsistent types deduced for parameter $%d", o.Index+1)
		err.Detail = known.SQLName + " versus " + to.SQLName
		panic(err)
	}
	b.params[o.Index] = to
	return &plan.Expr{Op: plan.Param, Index: o.Index, Type: to}
}

// reshape converts a record to one whose fields have other types. PostgreSQL lets such rows share a column
// but we cannot, so only a conversion that shows in no value will do.
func (b *binder) reshape(o operand, to *sqltype.Type) *plan.Expr {
	if o.Op == plan.MakeList && o.Type.Kind == sqltype.RecordKind && len(o.Args) == len(to.Fields) {
		args := slices.Clone(o.Args)
		for i, arg := range args {
			if arg.Op == plan.Const && arg.Value == nil {
				args[i] = plan.NewConst(to.Fields[i].Type, nil)
			}
		}
		if slices.EqualFunc(args, to.Fields, func(arg *plan.Expr, f sqltype.Field) bool { return sameType(arg.Type, f.Type) }) {
			return &plan.Expr{Op: plan.MakeList, Type: to, Args: args}
		}
	}
	panic(b.unsupported(o.location(), "mixing rows whose fields have different types", "Cast their fields to the same types."))
}

// typed gives an operand the type text if it has none.
func (b *binder) typed(o operand) operand {
	if o.Type == sqltype.Unknown {
		o.Expr = b.giveType(o, sqltype.Text)
	}
	return o
}

// anyValue returns an operand for a place that takes any type, and so tells a parameter nothing.
func (b *binder) anyValue(o operand) *plan.Expr {
	if o.Op == plan.Param && o.Type == sqltype.Unknown {
		b.untyped = append(b.untyped, o)
		return plan.NewConst(sqltype.Text, nil) // checkParams will refuse the statement
	}
	return b.typed(o).Expr
}

// argumentOf converts the argument of a construct such as WHERE or LIMIT to the type that it needs.
func (b *binder) argumentOf(construct string, o operand, to *sqltype.Type) *plan.Expr {
	if !converts(o.Type, to, sqlfunc.Assignment) {
		panic(b.errorAt(o.location(), sqlerr.DatatypeMismatch, "argument of %s must be type %s, not type %s", construct, to, o.Type))
	}
	return b.cast(o, to)
}

// commonType returns the type that values listed together take, or else the index of the first that fits no
// type so far.
func commonType(count int, typeOf func(int) *sqltype.Type) (common *sqltype.Type, misfit int) {
	common = sqltype.Unknown
	for i := range count {
		switch t := typeOf(i); {
		case t == sqltype.Unknown || t.OID == common.OID:
		case common == sqltype.Unknown:
			common = t
		case t.Category != common.Category:
			return common, i
		case !common.Preferred && convertsImplicitly(common, t) && !convertsImplicitly(t, common):
			common = t
		}
	}
	if common == sqltype.Unknown {
		common = sqltype.Text
	}
	return common, -1
}

// sharedType returns the common type of some types if all convert to it, or nil.
func sharedType(types []*sqltype.Type) *sqltype.Type {
	common, misfit := commonType(len(types), func(i int) *sqltype.Type { return types[i] })
	if misfit >= 0 || slices.ContainsFunc(types, func(t *sqltype.Type) bool { return !convertsImplicitly(t, common) }) {
		return nil
	}
	return common
}

// unify converts the values of a construct such as CASE or UNION to their common type.
func (b *binder) unify(construct string, values []operand) (exprs []*plan.Expr, common *sqltype.Type, modifier int32) {
	common, misfit := commonType(len(values), func(i int) *sqltype.Type { return values[i].Type })
	if misfit >= 0 {
		panic(b.errorAt(values[misfit].location(), sqlerr.DatatypeMismatch, "%s types %s and %s cannot be matched", construct, common, values[misfit].Type))
	}
	exprs, modifier = make([]*plan.Expr, len(values)), values[0].modifier
	for i, value := range values {
		exprs[i] = b.convertCommon(construct, value, common)
		if value.Type != common || value.modifier != modifier {
			modifier = noModifier
		}
	}
	return exprs, common, modifier
}

func (b *binder) convertCommon(construct string, o operand, common *sqltype.Type) *plan.Expr {
	if !convertsImplicitly(o.Type, common) {
		panic(b.errorAt(o.location(), sqlerr.CannotCoerce, "%s could not convert type %s to %s", construct, o.Type, common))
	}
	return b.cast(o, common)
}

func typesOf(operands []operand) []*sqltype.Type {
	types := make([]*sqltype.Type, len(operands))
	for i, o := range operands {
		types[i] = o.Type
	}
	return types
}
