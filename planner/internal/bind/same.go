package bind

import (
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// same reports whether two expressions are written alike. Unlike plan.Same, it compares subqueries by their text.
func (b *binder) same(x, y *plan.Expr) bool {
	b.search(1)
	switch {
	case x == y:
		return true
	case x == nil || y == nil || x.Op != y.Op || x.Column != y.Column || x.Func != y.Func || x.Comparison != y.Comparison ||
		x.Index != y.Index || x.Type.OID != y.Type.OID || !b.sameAll(x.Args, y.Args):
		return false
	case x.Op == plan.Const:
		return sqltype.Identical(x.Value, y.Value)
	case x.Query == y.Query:
		return true
	}
	b.search(1000) // reflection is slow
	xText, yText := b.subqueries[x.Query], b.subqueries[y.Query]
	return xText != nil && yText != nil && sameSyntax(xText.ProtoReflect(), yText.ProtoReflect())
}

func (b *binder) sameAll(x, y []*plan.Expr) bool { return slices.EqualFunc(x, y, b.same) }

func (b *binder) sameOrder(x, y []plan.SortKey) bool {
	return slices.EqualFunc(x, y, func(x, y plan.SortKey) bool {
		return x.Descending == y.Descending && x.NullsFirst == y.NullsFirst && b.same(x.Expr, y.Expr)
	})
}

func (b *binder) sameAggregate(x, y *plan.AggregateCall) bool {
	return x.Func == y.Func && x.Distinct == y.Distinct && b.sameAll(x.Args, y.Args) && b.sameAll(x.Direct, y.Direct) &&
		b.same(x.Filter, y.Filter) && b.sameOrder(x.Order, y.Order)
}

func (b *binder) sameWindowCall(x, y *plan.WindowCall) bool {
	sameBound := func(x, y plan.Bound) bool { return x.Kind == y.Kind && b.same(x.Offset, y.Offset) }
	return x.Func == y.Func && b.sameAll(x.Args, y.Args) && b.same(x.Filter, y.Filter) &&
		b.sameAll(x.Partition, y.Partition) && b.sameOrder(x.Order, y.Order) &&
		x.Frame.Unit == y.Frame.Unit && x.Frame.Exclude == y.Frame.Exclude &&
		sameBound(x.Frame.Start, y.Frame.Start) && sameBound(x.Frame.End, y.Frame.End)
}

// sameSyntax reports whether two parse trees of one type differ only in their locations.
func sameSyntax(x, y protoreflect.Message) bool {
	same := true
	compare := func(field protoreflect.FieldDescriptor, _ protoreflect.Value) bool {
		same = field.Name() == "location" || x.Has(field) && y.Has(field) && sameField(field, x.Get(field), y.Get(field))
		return same
	}
	if x.Range(compare); same {
		y.Range(func(field protoreflect.FieldDescriptor, _ protoreflect.Value) bool {
			same = field.Name() == "location" || x.Has(field)
			return same
		})
	}
	return same
}

func sameField(field protoreflect.FieldDescriptor, x, y protoreflect.Value) bool {
	switch {
	case field.Message() == nil:
		return x.Equal(y)
	case !field.IsList():
		return sameSyntax(x.Message(), y.Message())
	case x.List().Len() != y.List().Len():
		return false
	}
	for i := range x.List().Len() {
		if !sameSyntax(x.List().Get(i).Message(), y.List().Get(i).Message()) {
			return false
		}
	}
	return true
}
