package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// The bits of WindowDef.FrameOptions. Each bit for a frame's start has the one for its end just above it.
const (
	frameWritten            = 0x1
	frameRows               = 0x4
	frameGroups             = 0x8
	startUnboundedPreceding = 0x20
	startUnboundedFollowing = 0x80
	startOffsetPreceding    = 0x800
	startOffsetFollowing    = 0x2000
	excludeCurrentRow       = 0x8000
	excludeGroup            = 0x10000
	excludeTies             = 0x20000
)

var frameClauses = [...]*clause{
	plan.RangeFrame:  {name: "window RANGE", construct: "RANGE"},
	plan.RowsFrame:   {name: "window ROWS", construct: "ROWS"},
	plan.GroupsFrame: {name: "window GROUPS", construct: "GROUPS"},
}

func (b *binder) namedWindows(nodes []*pg.Node) []*pg.WindowDef {
	var windows []*pg.WindowDef
	for _, node := range nodes {
		window := node.GetWindowDef()
		b.search(len(windows))
		if slices.ContainsFunc(windows, func(w *pg.WindowDef) bool { return w.Name == window.Name }) {
			panic(b.errorAt(window.Location, sqlerr.WindowingError, `window "%s" is already defined`, window.Name))
		}
		windows = append(windows, window)
	}
	return windows
}

// checkNamedWindows finds the faults in windows that no call uses.
func (b *binder) checkNamedWindows(s *scope) {
	for i, window := range s.level.windows {
		b.window(s, window, s.level.windows[:i])
	}
}

func (b *binder) findWindow(known []*pg.WindowDef, name string, location int32) int {
	b.search(len(known))
	i := slices.IndexFunc(known, func(w *pg.WindowDef) bool { return w.Name == name })
	if i < 0 {
		panic(b.errorAt(location, sqlerr.UndefinedObject, `window "%s" does not exist`, name))
	}
	return i
}

func (b *binder) windowCall(s *scope, syntax *pg.FuncCall, e *plan.Expr, filter *plan.Expr, start progress) operand {
	l := s.level
	b.refuseSets(l, start.calls, "window function calls cannot contain set-returning function calls")
	if inner := l.firstCall(windowCall, start.calls); inner != nil {
		panic(b.errorAt(inner.location, sqlerr.WindowingError, "window function calls cannot be nested"))
	}
	if !l.clause.windows {
		panic(b.notAllowed(windowCall, l.clause, syntax.Location))
	}
	b.arbitrary++
	definition, known := syntax.Over, l.windows
	if definition.Name != "" {
		i := b.findWindow(known, definition.Name, definition.Location)
		definition, known = known[i], known[:i]
	}
	call := b.window(s, definition, known)
	call.Func, call.Args, call.Filter = e.Func, e.Args, filter
	i := slices.IndexFunc(l.windowed, func(other plan.WindowCall) bool { return b.sameWindowCall(&other, &call) })
	if i < 0 || b.volatiles > start.volatiles {
		call.Column = &plan.Column{Name: e.Func.Name, Type: e.Type}
		i, l.windowed = len(l.windowed), append(l.windowed, call)
	}
	return b.mention(l, windowCall, l.windowed[i].Column, syntax.Location)
}

// window returns a call that has only its partition, order and frame. It may build on one of the known windows.
func (b *binder) window(s *scope, syntax *pg.WindowDef, known []*pg.WindowDef) plan.WindowCall {
	outer := s.level.clause
	var call plan.WindowCall
	if syntax.Refname != "" {
		i := b.findWindow(known, syntax.Refname, syntax.Location)
		b.descend(1)
		call = b.window(s, known[i], known[:i])
		b.depth--
		b.checkExtension(syntax, known[i], call.Order != nil)
	}
	s.level.clause = windowClause
	if syntax.OrderClause != nil {
		call.Order = b.sortKeys(s, syntax.OrderClause)
	}
	for _, key := range b.exprs(s, syntax.PartitionClause) {
		key = b.typed(key)
		b.checkComparable(key.Type, "an equality", key.location())
		call.Partition = append(call.Partition, key.Expr)
	}
	call.Frame = b.frame(s, syntax, call.Order)
	s.level.clause = outer
	return call
}

func (b *binder) checkExtension(syntax, base *pg.WindowDef, baseIsOrdered bool) {
	switch {
	case syntax.PartitionClause != nil:
		panic(b.errorAt(syntax.Location, sqlerr.WindowingError, `cannot override PARTITION BY clause of window "%s"`, base.Name))
	case syntax.OrderClause != nil && baseIsOrdered:
		panic(b.errorAt(syntax.Location, sqlerr.WindowingError, `cannot override ORDER BY clause of window "%s"`, base.Name))
	case base.FrameOptions&frameWritten != 0:
		panic(b.errorAt(syntax.Location, sqlerr.WindowingError, `cannot copy window "%s" because it has a frame clause`, base.Name))
	}
}

func (b *binder) frame(s *scope, syntax *pg.WindowDef, order []plan.SortKey) plan.Frame {
	options := syntax.FrameOptions
	frame := plan.Frame{Start: plan.Bound{Kind: boundKind(options)}, End: plan.Bound{Kind: boundKind(options >> 1)}}
	switch {
	case options&frameRows != 0:
		frame.Unit = plan.RowsFrame
	case options&frameGroups != 0:
		if frame.Unit = plan.GroupsFrame; order == nil {
			panic(b.errorAt(syntax.Location, sqlerr.WindowingError, "GROUPS mode requires an ORDER BY clause"))
		}
	case (syntax.StartOffset != nil || syntax.EndOffset != nil) && len(order) != 1:
		panic(b.errorAt(syntax.Location, sqlerr.WindowingError, "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column"))
	}
	switch {
	case options&excludeCurrentRow != 0:
		frame.Exclude = plan.ExcludeCurrentRow
	case options&excludeGroup != 0:
		frame.Exclude = plan.ExcludeGroup
	case options&excludeTies != 0:
		frame.Exclude = plan.ExcludeTies
	}
	frame.Start.Offset = b.frameOffset(s, syntax.StartOffset, frame.Unit, order)
	frame.End.Offset = b.frameOffset(s, syntax.EndOffset, frame.Unit, order)
	return frame
}

func boundKind(options int32) plan.BoundKind {
	switch {
	case options&startUnboundedPreceding != 0:
		return plan.UnboundedPreceding
	case options&startUnboundedFollowing != 0:
		return plan.UnboundedFollowing
	case options&startOffsetPreceding != 0:
		return plan.Preceding
	case options&startOffsetFollowing != 0:
		return plan.Following
	default:
		return plan.CurrentRow
	}
}

func (b *binder) frameOffset(s *scope, node *pg.Node, unit plan.FrameUnit, order []plan.SortKey) *plan.Expr {
	if node == nil {
		return nil
	}
	offset := b.fixedArgument(s, node, frameClauses[unit], func(value operand) *sqltype.Type {
		if unit != plan.RangeFrame {
			return sqltype.Int8
		}
		return b.rangeOffsetType(order[0].Expr.Type, value)
	})
	if plan.IsInteger(offset.Type) {
		return b.cast(plain(offset), sqltype.Int8)
	}
	return offset
}

func (b *binder) rangeOffsetType(key *sqltype.Type, offset operand) *sqltype.Type {
	const refusal = "RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s"
	var t *sqltype.Type
	switch {
	case plan.IsInteger(key) && offset.Type == sqltype.Unknown, key == sqltype.Numeric:
		t = key
	case plan.IsInteger(key):
		t = sqltype.Int8
	case key.Kind == sqltype.FloatKind:
		t = sqltype.Float8
	case key.Category == sqltype.Date.Category, key == sqltype.Interval:
		t = sqltype.Interval
	default:
		panic(b.errorAt(offset.location(), sqlerr.FeatureNotSupported, refusal, key))
	}
	if !convertsImplicitly(offset.Type, t) {
		panic(b.errorAt(offset.location(), sqlerr.FeatureNotSupported, refusal+" and offset type %s", key, offset.Type).
			WithHint("Cast the offset value to an appropriate type."))
	}
	return t
}
